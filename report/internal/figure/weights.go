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

func weightsOf(offline []instance.Vertex) (weights Extent) {
	for _, vertex := range offline {
		weights.Include(vertex.Weight)
	}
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
	weights := make([]float64, len(in.Offline))
	for u, vertex := range in.Offline {
		weights[u] = vertex.Weight
	}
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

// weightsNote says how to read the bars of the weights, or is empty if that is plain.
func weightsNote(offline []instance.Vertex) string {
	spread, merged := weightsOf(offline).spread(), len(offline) > maxGroups
	switch {
	case spread > farApart && merged:
		return "Weights are on a logarithmic scale, and a bar is the largest among neighbouring vertices."
	case spread > farApart:
		return "Weights are on a logarithmic scale."
	case spread > 1 && merged:
		return "Weights are averaged over neighbouring vertices."
	}
	return ""
}

// weights draws the vertices' weights as bars above the panel.
func (p panel) weights(offline []instance.Vertex) {
	groups := group(offline, func(v instance.Vertex) (float64, float64) { return v.Weight, 0 })
	var scale Extent
	for _, g := range groups {
		scale.Include(0, g.mean)
	}
	share := func(g vertexGroup) float64 { return g.mean / scale.High }
	if weights := weightsOf(offline); weights.spread() > farApart {
		// A mean would understate a lone heavy vertex. The lightest keeps a low bar.
		scale = weights
		share = func(g vertexGroup) float64 { return 0.06 + 0.94*scale.logPosition(g.span.High) }
	}
	base, height := p.Max.Y+10, vg.Length(weightsHeight-12)
	outline := []vg.Point{{X: p.Max.X, Y: base}, {X: p.Min.X, Y: base}}
	for _, g := range groups {
		y := base + height*vg.Length(share(g))
		outline = append(outline, vg.Point{X: p.x(g.first - 0.5), Y: y}, vg.Point{X: p.x(g.last + 0.5), Y: y})
	}
	p.FillPolygon(grey, outline)
	p.StrokeLine2(frameLine, p.Min.X, base, p.Min.X, base+height)
	style := lettering(smallSize)
	style.XAlign, style.YAlign = text.XRight, text.YCenter
	p.FillText(style, vg.Point{X: p.Min.X - 3, Y: base + height}, strconv.FormatFloat(scale.High, 'g', 3, 64))
	p.FillText(style, vg.Point{X: p.Min.X - 3, Y: base + 2}, strconv.FormatFloat(scale.Low, 'g', 3, 64))
	p.FillText(style, vg.Point{X: p.Min.X - 3, Y: base + height/2 + 1}, "weight")
}
