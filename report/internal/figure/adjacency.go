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
	// These are the room for the colour scale and the heavy vertices at the right, and for the weights on top.
	keyWidth      = 62
	stripWidth    = 24
	weightsHeight = 48
)

// Adjacency draws a valid instance's arrivals, from the top down, against its
// offline vertices. A batch is as tall as it is large. Edges are shaded by
// their value, and weights drawn above, if those differ. Where weights make up for the values, the shade is that of
// their product. A few very heavy vertices among many are drawn again, enlarged.
func Adjacency(in *instance.Instance) Figure {
	return Figure{
		Name:   "adjacency",
		Title:  "Which arrivals are adjacent to which offline vertices",
		height: 4.2 * vg.Inch,
		paint:  func(s sheet) { paintAdjacency(s, in) },
	}
}

func paintAdjacency(s sheet, in *instance.Instance) {
	timesWeight, heavy := weightsOffsetValues(in), heavyPart(in)
	r, weighted := newRaster(in, timesWeight), in.Class().Weighted
	arrivals, value := "arrivals so far", "probability"
	if in.Regime == instance.Vanishing {
		arrivals, value = "mass of arrivals so far", "rate"
	}
	if timesWeight {
		value = "weight × " + value
	}
	if in.RandomOrder {
		arrivals = "arrivals as listed (they come in random order)"
	}
	p := newPlot("", arrivals)
	s.vertexAxis(p, in.Offline)
	p.Y.Min, p.Y.Max = 0, cmp.Or(r.arrivals, 1)
	p.Y.Scale = plot.InvertedScale{Normalizer: plot.LinearScale{}}
	p.Y.Tick.Marker = roundTicks{most: 8, whole: in.Regime == instance.Finite}

	if note := weightsNote(in.Offline); note != "" {
		s = s.note(note)
	}
	if heavy != nil {
		s = s.note(heavyNote(len(heavy.Offline)))
	}
	s = s.note(adjacencyNote(r, len(in.Batches), value))
	if r.unequal() {
		s.Max.X -= keyWidth
	}
	if weighted {
		s.Max.Y -= weightsHeight
	}
	if heavy != nil {
		s.Max.X -= stripWidth
	}
	matrix := s.axes(p)
	matrix.DrawImage(matrix.Rectangle, r.image())
	matrix.separate(in)
	matrix.frame(matrix.Rectangle)
	if weighted {
		matrix.weights(in.Offline)
	}
	if heavy != nil {
		enlarged := newRaster(heavy, timesWeight)
		enlarged.values = r.values
		matrix.Min.X, matrix.Max.X = matrix.Max.X+stripWidth/3, matrix.Max.X+stripWidth
		matrix.DrawImage(matrix.Rectangle, enlarged.image())
		matrix.frame(matrix.Rectangle)
	}
	if r.unequal() {
		matrix.key(r, value)
	}
}

// adjacencyNote says how to read the shades. Value is the word for an edge's number.
func adjacencyNote(r *raster, batches int, value string) string {
	if !r.values.seen {
		return "The instance has no edges."
	}
	note := fmt.Sprintf("Blue is an edge, of %s %.12g.", value, r.values.Low)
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
