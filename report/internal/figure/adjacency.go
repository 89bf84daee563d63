package figure

import (
	"cmp"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/stochmatch/stochmatch/instance"
)

const (
	adjacencyTitle  = "Which arrivals are adjacent to which offline vertices"
	adjacencyHeight = 4.2 * vg.Inch
	// These are the room for the heavy vertices at the right, and for the weights on top.
	stripWidth    = 24
	weightsHeight = 48
)

// Adjacency draws a valid instance's arrivals, from the top down, against its
// offline vertices. A batch is as tall as it is large. Edges are shaded by
// their value, and weights drawn above, if those differ. Where weights make up for the values, the shade is that of
// their product. A few very heavy vertices among many are drawn again, enlarged.
func Adjacency(in *instance.Instance) Figure {
	r, heavy := newRaster(in, weightsOffsetValues(in)), heavyPart(in)
	value := valueName(in.Regime == instance.Finite, r.weighBy != nil)
	notes := slices.Concat(adjacencyNotes(r, len(in.Batches), value),
		weightsNotes(weightsOf(in.Offline), len(in.Offline)))
	if heavy != nil {
		notes = append(notes, heavyNote(len(heavy.Offline)))
	}
	return Figure{
		Name: "adjacency", Title: adjacencyTitle, Notes: notes, height: adjacencyHeight,
		paint: func(s sheet) { paintAdjacency(s, in, heavy, r, value) },
	}
}

func paintAdjacency(s sheet, in, heavy *instance.Instance, r *raster, value string) {
	arrivals, weighted := "arrivals so far", in.Class().Weighted
	if in.Regime == instance.Vanishing {
		arrivals = "mass of arrivals so far"
	}
	if in.RandomOrder {
		arrivals = "arrivals as listed (they come in random order)"
	}
	p := newPlot("", arrivals)
	s.vertexAxis(p, in.Offline)
	p.Y.Min, p.Y.Max = 0, cmp.Or(r.arrivals, 1)
	p.Y.Scale = plot.InvertedScale{Normalizer: plot.LinearScale{}}
	p.Y.Tick.Marker = roundTicks{most: 8, whole: in.Regime == instance.Finite}

	if r.unequal() {
		s.Max.X -= keyWidth
	}
	if weighted {
		s.Max.Y -= weightsHeight
	}
	if heavy != nil {
		s.Max.X -= stripWidth
	}
	area := s.axes(p)
	area.DrawImage(area.Rectangle, r.image())
	area.separate(in)
	area.frame(area.Rectangle)
	if weighted {
		area.weights(weightRun{area.Min.X, area.Max.X, weightList(in.Offline)})
	}
	if heavy != nil {
		enlarged := newRaster(heavy, r.weighBy != nil)
		enlarged.values = r.values
		area.Min.X, area.Max.X = area.Max.X+stripWidth/3, area.Max.X+stripWidth
		area.DrawImage(area.Rectangle, enlarged.image())
		style := lettering(smallSize)
		style.XAlign = text.XCenter
		area.FillText(style, vg.Point{X: area.X(0.5), Y: area.Max.Y + 4}, "heavy")
		area.frame(area.Rectangle)
	}
	if r.unequal() {
		area.key(r.shading, value)
	}
}

// adjacencyNotes say how to read the shades. Value is the word for an edge's number.
func adjacencyNotes(r *raster, batches int, value string) []string {
	notes := []string{r.note(value)}
	switch merged := r.values.seen && (r.vertices > rasterWidth || batches > rasterHeight); {
	case merged && r.unequal():
		notes = append(notes, "Edges that share a pixel are shown by their mean "+value+".")
	case merged:
		notes = append(notes, "A pixel that is only partly edges is paler.")
	}
	if len(r.lone) > 0 {
		notes = append(notes, "Edges that stand alone, as on a diagonal, are drawn bolder than their share.")
	}
	return notes
}

func (p panel) frame(area vg.Rectangle) {
	p.SetLineStyle(frameLine)
	p.Stroke(area.Path())
}

// separate draws white lines between the vertices and between the batches, if both are few. It draws none beside a
// batch so thin that the line would hide it.
func (p panel) separate(in *instance.Instance) {
	if len(in.Offline) > maxNamed || len(in.Batches) > maxNamed {
		return
	}
	rule := draw.LineStyle{Color: paper, Width: 0.6}
	for i := 1; i < len(in.Offline); i++ {
		x := p.x(float64(i) + 0.5)
		p.StrokeLine2(rule, x, p.Min.Y, x, p.Max.Y)
	}
	var arrived float64
	for i := 1; i < len(in.Batches); i++ {
		before, after := in.Batches[i-1].Size, in.Batches[i].Size
		arrived += before
		if p.y(0)-p.y(min(before, after)) > 2*rule.Width {
			p.horizontal(rule, arrived)
		}
	}
}
