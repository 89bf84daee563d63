package figure

import (
	"fmt"
	"slices"
	"strconv"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"

	"github.com/stochmatch/stochmatch/instance"
)

// maxHeavy is the most vertices that the strip beside an adjacency matrix has room for.
const maxHeavy = 8

func weightList(offline []instance.Vertex) []float64 {
	weights := make([]float64, len(offline))
	for u, vertex := range offline {
		weights[u] = vertex.Weight
	}
	return weights
}

func weightsOf(offline []instance.Vertex) (weights Extent) {
	weights.Include(weightList(offline)...)
	return weights
}

// weightsOffsetValues reports whether the weights are far apart, and bring the edges' values closer together when they
// multiply them. Shades of the values alone would then say little but which vertices are heavy.
func weightsOffsetValues(in *instance.Instance) bool {
	if weightsOf(in.Offline).spread() <= farApart {
		return false
	}
	var values, products Extent
	for _, batch := range in.Batches {
		for _, edge := range batch.Edges {
			values.Include(edge.P)
			products.Include(edge.P * in.Offline[edge.To].Weight)
		}
	}
	return products.spread() < values.spread()
}

// heavyPart returns the instance without all but its heaviest vertices, if those are far above the median weight, and
// so few among so many that they would be hard to see. Otherwise it returns nil.
func heavyPart(in *instance.Instance) *instance.Instance {
	if len(in.Offline) <= maxNamed {
		return nil
	}
	weights := weightList(in.Offline)
	slices.Sort(weights)
	part, place := &instance.Instance{}, make([]int, len(in.Offline))
	for u, vertex := range in.Offline {
		if place[u] = -1; vertex.Weight > farApart*weights[len(weights)/2] {
			place[u], part.Offline = len(part.Offline), append(part.Offline, vertex)
		}
	}
	if len(part.Offline) == 0 || len(part.Offline) > maxHeavy {
		return nil
	}
	for _, batch := range in.Batches {
		var edges []instance.Edge
		for _, edge := range batch.Edges {
			if place[edge.To] >= 0 {
				edges = append(edges, instance.Edge{To: place[edge.To], P: edge.P})
			}
		}
		part.Batches = append(part.Batches, instance.Batch{Size: batch.Size, Edges: edges})
	}
	return part
}

func heavyNote(vertices int) string {
	if vertices == 1 {
		return "The strip beside the matrix enlarges the heaviest vertex."
	}
	return fmt.Sprintf("The strip beside the matrix enlarges the %d heaviest vertices.", vertices)
}

// weightsNotes say how to read the bars of the weights of some vertices, unless that is plain.
func weightsNotes(weights Extent, vertices int) []string {
	switch spread, merged := weights.spread(), vertices > maxGroups; {
	case spread > farApart && merged:
		return []string{"Weights are on a logarithmic scale, and a bar is the largest among neighbouring vertices."}
	case spread > farApart:
		return []string{"Weights are on a logarithmic scale."}
	case spread > 1 && merged:
		return []string{"Weights are averaged over neighbouring vertices."}
	}
	return nil
}

// A weightRun is the weights of the vertices that share a stretch of the x axis evenly.
type weightRun struct {
	left, right vg.Length
	weights     []float64
}

// weights draws the vertices' weights as bars above the panel.
func (p panel) weights(runs ...weightRun) {
	var scale, all Extent
	groups := make([][]vertexGroup, len(runs))
	for i, run := range runs {
		all.Include(run.weights...)
		groups[i] = group(run.weights, func(weight float64) (float64, float64) { return weight, 0 })
		for _, g := range groups[i] {
			scale.Include(0, g.mean)
		}
	}
	label := "weight"
	share := func(g vertexGroup) float64 { return g.mean / scale.High }
	if all.spread() > farApart {
		// A mean would understate a lone heavy vertex. The lightest keeps a low bar.
		scale, label = all, "weight\n(log)"
		share = func(g vertexGroup) float64 { return 0.06 + 0.94*scale.logPosition(g.span.High) }
	}
	base, height := p.Max.Y+10, vg.Length(weightsHeight-12)
	outline := []vg.Point{{X: p.Max.X, Y: base}, {X: p.Min.X, Y: base}}
	for i, run := range runs {
		width := (run.right - run.left) / vg.Length(len(run.weights))
		for _, g := range groups[i] {
			y := base + height*vg.Length(share(g))
			outline = append(outline, vg.Point{X: run.left + width*vg.Length(g.first-1), Y: y},
				vg.Point{X: run.left + width*vg.Length(g.last), Y: y})
		}
	}
	p.FillPolygon(grey, outline)
	p.StrokeLine2(frameLine, p.Min.X, base, p.Min.X, base+height)
	style := lettering(smallSize)
	style.XAlign, style.YAlign = text.XRight, text.YCenter
	p.FillText(style, vg.Point{X: p.Min.X - 3, Y: base + height}, strconv.FormatFloat(scale.High, 'g', 3, 64))
	p.FillText(style, vg.Point{X: p.Min.X - 3, Y: base + 2}, strconv.FormatFloat(scale.Low, 'g', 3, 64))
	p.FillText(style, vg.Point{X: p.Min.X - 3, Y: base + height/2 + 1}, label)
}
