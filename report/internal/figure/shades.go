package figure

import (
	"fmt"
	"image/color"
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

const (
	// shades are few, so that a noisy picture still compresses.
	shades = 32
	// farApart is the factor between two values beyond which a linear scale cannot show both.
	farApart = 50
	// keyWidth is the room for the key at the right.
	keyWidth = 62
)

// A shading gives colours to the values of edges, whose range it holds.
type shading struct{ values Extent }

// unequal overlooks the rounding error of a product.
func (s shading) unequal() bool { return s.values.spread() > 1+1e-12 }

// logarithmic reports whether the values are so far apart that a linear scale would give most of them one shade.
func (s shading) logarithmic() bool { return s.values.spread() > farApart }

// position places an edge's value in the key, from 0 to 1.
func (s shading) position(value float64) float64 {
	switch {
	case !s.unequal():
		return 1
	case s.logarithmic():
		return s.values.logPosition(value)
	}
	return (value - s.values.Low) / (s.values.High - s.values.Low)
}

// shadeOf returns the index in the palette for an edge's value, or for 0, which is no edge.
func (s shading) shadeOf(value float64) uint8 {
	if value == 0 {
		return 0
	}
	return shade(s.position(value))
}

// shade returns the index in the palette for a depth from 0 to 1. Index 0 is the white of no edge.
func shade(depth float64) uint8 { return 1 + uint8(min(max(depth*shades, 0), shades-1)) }

// palette is white and then a ramp that darkens steadily, so it also reads in grey.
func (s shading) palette() color.Palette {
	stops := [3]color.NRGBA{{190, 216, 236, 255}, {60, 145, 197, 255}, blue}
	if s.unequal() {
		stops = [3]color.NRGBA{{240, 220, 120, 255}, {50, 150, 160, 255}, {15, 25, 90, 255}}
	}
	palette := color.Palette{paper}
	for i := range shades {
		along := 2 * float64(i) / (shades - 1)
		leg := min(int(along), 1)
		from, to := stops[leg], stops[leg+1]
		mix := func(a, b uint8) uint8 { return uint8(float64(a) + (float64(b)-float64(a))*(along-float64(leg))) }
		palette = append(palette, color.NRGBA{mix(from.R, to.R), mix(from.G, to.G), mix(from.B, to.B), 255})
	}
	return palette
}

// valueName is the word for what the shades show.
func valueName(finite, timesWeight bool) string {
	name := "rate"
	if finite {
		name = "probability"
	}
	if timesWeight {
		return "weight × " + name
	}
	return name
}

// note says how to read the shades, for a caption.
func (s shading) note(value string) string {
	switch {
	case !s.values.seen:
		return "The instance has no edges."
	case s.unequal():
		return "White is no edge, and the shade of an edge is its " + value + "."
	}
	return fmt.Sprintf("Blue is an edge, of %s %.12g.", value, s.values.Low)
}

// key draws the scale of the shades to the right of the panel.
func (p panel) key(s shading, label string) {
	bar := vg.Rectangle{Min: vg.Point{X: p.Max.X + 10, Y: p.Min.Y}, Max: vg.Point{X: p.Max.X + 19, Y: p.Max.Y}}
	// Each shade runs to the top, under the later ones, so that no seams show.
	for i, colour := range s.palette()[1:] {
		p.SetColor(colour)
		p.Fill(vg.Rectangle{Min: vg.Point{X: bar.Min.X, Y: p.Y(float64(i) / shades)}, Max: bar.Max}.Path())
	}
	p.frame(bar)

	style := lettering(smallSize)
	style.YAlign = text.YCenter
	if s.logarithmic() {
		label += " (logarithmic)"
	}
	for _, tick := range s.ticks() {
		y := p.Y(s.position(tick.Value))
		p.StrokeLine2(frameLine, bar.Max.X, y, bar.Max.X+2, y)
		p.FillText(style, vg.Point{X: bar.Max.X + 4, Y: y}, tick.Label)
	}
	style = lettering(labelSize)
	style.Rotation, style.XAlign, style.YAlign = math.Pi/2, text.XCenter, text.YCenter
	p.FillText(style, vg.Point{X: p.Max.X + keyWidth + 2, Y: p.Y(0.5)}, label)
}

// ticks marks round values. A logarithmic key has powers of ten, and their triples if those are few.
func (s shading) ticks() (ticks []plot.Tick) {
	if !s.logarithmic() {
		return roundTicks{most: 6}.Ticks(s.values.Low, s.values.High)
	}
	low, high := math.Log10(s.values.Low), math.Log10(s.values.High)
	for _, factor := range []float64{1, 3} {
		if factor > 1 && high-low > 4 {
			break
		}
		shift := math.Log10(factor)
		for _, tick := range (roundTicks{most: 6, whole: true}).Ticks(low-shift, high-shift) {
			value := factor * math.Pow10(int(math.Round(tick.Value)))
			ticks = append(ticks, plot.Tick{Value: value, Label: strconv.FormatFloat(value, 'g', 3, 64)})
		}
	}
	return ticks
}
