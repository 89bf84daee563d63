package figure

import (
	"cmp"
	"fmt"
	"image"
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/stochmatch/stochmatch/instance"
)

const (
	// These are the room for the colour scale at the right, and for the bars of the weights on top.
	keyWidth      = 62
	weightsHeight = 48
)

// Adjacency draws a valid instance's arrivals, from the top down, against its
// offline vertices. A batch is as tall as it is large. Edges are shaded by
// their value, and weights drawn above, if those differ.
func Adjacency(in *instance.Instance) Figure {
	return Figure{
		Name:   "adjacency",
		Title:  "Which arrivals are adjacent to which offline vertices",
		height: 4.2 * vg.Inch,
		paint:  func(s sheet) { paintAdjacency(s, in) },
	}
}

func paintAdjacency(s sheet, in *instance.Instance) {
	r, weighted := newRaster(in), in.Class().Weighted
	arrivals, value := "arrivals so far", "probability"
	if in.Regime == instance.Vanishing {
		arrivals, value = "mass of arrivals so far", "rate"
	}
	p := newPlot("", arrivals)
	s.vertexAxis(p, in.Offline)
	p.Y.Min, p.Y.Max = 0, cmp.Or(r.arrivals, 1)
	p.Y.Scale = plot.InvertedScale{Normalizer: plot.LinearScale{}}
	p.Y.Tick.Marker = roundTicks{most: 8, whole: in.Regime == instance.Finite}

	if weighted && len(in.Offline) > maxGroups {
		s = s.note("Weights are averaged over neighbouring vertices.")
	}
	s = s.note(adjacencyNote(r, len(in.Batches), value))
	if r.unequal() {
		s.Max.X -= keyWidth
	}
	if weighted {
		s.Max.Y -= weightsHeight
	}
	matrix := s.axes(p)
	matrix.DrawImage(matrix.Rectangle, r.image())
	matrix.separate(in)
	matrix.frame(matrix.Rectangle)
	if r.unequal() {
		matrix.key(r, value)
	}
	if weighted {
		matrix.weights(in.Offline)
	}
}

// adjacencyNote says how to read the shades. Value is the word for an edge's number.
func adjacencyNote(r *raster, batches int, value string) string {
	if !r.values.seen {
		return "The instance has no edges."
	}
	note := fmt.Sprintf("Blue is an edge, of %s %v.", value, r.values.Low)
	ifMerged := " A pixel that is only partly edges is paler."
	if r.unequal() {
		note, ifMerged = "White is no edge.", " Edges that share a pixel are shown by their mean "+value+"."
	}
	if r.vertices > rasterWidth || batches > rasterHeight {
		note += ifMerged
	}
	return note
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

// key draws the scale of the shades to the right of the panel.
func (p panel) key(r *raster, label string) {
	bar := vg.Rectangle{Min: vg.Point{X: p.Max.X + 10, Y: p.Min.Y}, Max: vg.Point{X: p.Max.X + 19, Y: p.Max.Y}}
	ramp := image.NewPaletted(image.Rect(0, 0, 24, rasterHeight), r.palette())
	for i := range ramp.Pix {
		ramp.Pix[i] = shade(1 - float64(i/ramp.Stride)/rasterHeight)
	}
	p.DrawImage(bar, ramp)
	p.frame(bar)

	style := lettering(smallSize)
	style.YAlign = text.YCenter
	ticks := roundTicks{most: 6}.Ticks(r.values.Low, r.values.High)
	if r.logarithmic() {
		label += " (logarithmic)"
		ticks = roundTicks{most: 6, whole: true}.Ticks(math.Log10(r.values.Low), math.Log10(r.values.High))
		for i, tick := range ticks {
			power := math.Pow10(int(math.Round(tick.Value)))
			ticks[i] = plot.Tick{Value: power, Label: strconv.FormatFloat(power, 'g', 3, 64)}
		}
	}
	for _, tick := range ticks {
		y := p.Y(r.position(tick.Value))
		p.StrokeLine2(frameLine, bar.Max.X, y, bar.Max.X+2, y)
		p.FillText(style, vg.Point{X: bar.Max.X + 4, Y: y}, tick.Label)
	}
	style = lettering(labelSize)
	style.Rotation, style.XAlign, style.YAlign = math.Pi/2, text.XCenter, text.YCenter
	p.FillText(style, vg.Point{X: p.Max.X + keyWidth + 2, Y: p.Y(0.5)}, label)
}

// weights draws the vertices' weights as bars above the panel.
func (p panel) weights(offline []instance.Vertex) {
	groups := group(offline, func(v instance.Vertex) (float64, float64) { return v.Weight, 0 })
	var means Extent
	for _, g := range groups {
		means.Include(g.mean)
	}
	base, height := p.Max.Y+10, vg.Length(weightsHeight-12)
	outline := []vg.Point{{X: p.Max.X, Y: base}, {X: p.Min.X, Y: base}}
	for _, g := range groups {
		y := base + height*vg.Length(g.mean/means.High)
		outline = append(outline, vg.Point{X: p.x(g.first - 0.5), Y: y}, vg.Point{X: p.x(g.last + 0.5), Y: y})
	}
	p.FillPolygon(grey, outline)
	p.StrokeLine2(frameLine, p.Min.X, base, p.Min.X, base+height)
	style := lettering(smallSize)
	style.XAlign, style.YAlign = text.XRight, text.YCenter
	p.FillText(style, vg.Point{X: p.Min.X - 3, Y: base + height}, strconv.FormatFloat(means.High, 'g', 3, 64))
	p.FillText(style, vg.Point{X: p.Min.X - 3, Y: base + 2}, "0")
	p.FillText(style, vg.Point{X: p.Min.X - 3, Y: base + height/2 + 1}, "weight")
}
