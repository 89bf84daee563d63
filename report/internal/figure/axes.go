package figure

import (
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/stochmatch/stochmatch/instance"
)

// maxNamed is the most vertices whose names fit along an axis.
const maxNamed = 40

// newPlot returns empty axes in the style that all the figures share.
func newPlot(xLabel, yLabel string) *plot.Plot {
	p := plot.New()
	p.BackgroundColor = nil
	p.X.Label.Text, p.Y.Label.Text = xLabel, yLabel
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font = lettering(labelSize).Font
		axis.Label.Padding = 4
		axis.Tick.Label.Font = lettering(smallSize).Font
		axis.Tick.Length = 3
		axis.Tick.Marker = roundTicks{most: 8}
		axis.Padding = 0
	}
	p.X.Tick.Label.YAlign = -1.25 // clear of the ticks
	return p
}

// roundTicks marks multiples of 1, 2 or 5 times a power of ten, at no more than most intervals. If whole is set, it
// marks only whole numbers.
type roundTicks struct {
	most  float64
	whole bool
}

// Ticks implements plot.Ticker. The allowances of 1e-9 keep rounding from dropping a tick at either end.
func (r roundTicks) Ticks(low, high float64) []plot.Tick {
	least := (high - low) / r.most
	if r.whole {
		least = max(least, 1)
	}
	power := math.Floor(math.Log10(least))
	var step float64
	for _, factor := range []float64{1, 2, 5, 10} {
		if step = factor * math.Pow(10, power); step >= least {
			break
		}
	}
	decimals := max(0, -int(math.Floor(math.Log10(step)+1e-9)))
	var ticks []plot.Tick
	first := math.Ceil(low/step - 1e-9)
	for i := 0.0; i <= r.most && first+i <= high/step+1e-9; i++ {
		value := (first + i) * step
		label := strconv.FormatFloat(value, 'f', decimals, 64)
		if len(label) > 8 {
			label = strconv.FormatFloat(value, 'g', 10, 64)
		}
		ticks = append(ticks, plot.Tick{Value: min(max(value, low), high), Label: label})
	}
	return ticks
}

// An Extent is the least and the greatest of some numbers. The zero value holds none.
type Extent struct {
	Low, High float64
	seen      bool
}

// Include widens the extent to hold the values.
func (e *Extent) Include(values ...float64) {
	for _, value := range values {
		if !e.seen {
			*e = Extent{value, value, true}
		}
		e.Low, e.High = min(e.Low, value), max(e.High, value)
	}
}

// spread is the factor between the ends of an extent of positive values.
func (e Extent) spread() float64 { return e.High / e.Low }

// logPosition places a value in such an extent, from 0 to 1, on a logarithmic scale.
func (e Extent) logPosition(value float64) float64 {
	return (math.Log(value) - math.Log(e.Low)) / (math.Log(e.High) - math.Log(e.Low))
}

// padded returns an axis's range for ratios, with room for the marks at its ends.
func (e Extent) padded() (low, high float64) {
	if !e.seen {
		return 0, 1
	}
	room := max(0.05*(e.High-e.Low), 0.001)
	return e.Low - room, e.High + room
}

// vertexAxis makes the x axis the offline vertices, at 1 to n, by name if those fit.
func (s sheet) vertexAxis(p *plot.Plot, offline []instance.Vertex) {
	n := len(offline)
	p.X.Label.Text = "offline vertex"
	p.X.Min, p.X.Max = 0.5, float64(n)+0.5
	p.X.Tick.Marker = roundTicks{most: 8, whole: true}
	if n > maxNamed {
		return
	}
	// A name that is wider than its share of the axis turns all the names upright.
	share := 0.7 * pageWidth / vg.Length(n)
	ticks := make(plot.ConstantTicks, n)
	for i, vertex := range offline {
		label := s.fit(vertex.Name, 72)
		if label == "" {
			label = strconv.Itoa(i + 1)
		}
		// The spaces keep an upright label clear of its tick.
		ticks[i] = plot.Tick{Value: float64(i + 1), Label: "\u00a0" + label + "\u00a0"}
		if style := &p.X.Tick.Label; style.Width(label) > share {
			style.Rotation, style.XAlign, style.YAlign = math.Pi/2, text.XRight, text.YCenter
		}
	}
	p.X.Tick.Marker = ticks
}

// A panel is the area within a plot's axes. Its functions x and y place data on the canvas.
type panel struct {
	draw.Canvas
	x, y func(float64) vg.Length
}

// axes draws the plot's axes, and returns the panel for its data.
func (s sheet) axes(p *plot.Plot) panel {
	p.Draw(s.Canvas)
	area := p.DataCanvas(s.Canvas)
	x, y := p.Transforms(&area)
	return panel{area, x, y}
}

func (p panel) at(x, y float64) vg.Point { return vg.Point{X: p.x(x), Y: p.y(y)} }

func (p panel) segment(style draw.LineStyle, from, to vg.Point) {
	p.StrokeLines(style, []vg.Point{from, to})
}

// horizontal draws a line across the panel at y.
func (p panel) horizontal(style draw.LineStyle, y float64) {
	p.StrokeLine2(style, p.Min.X, p.y(y), p.Max.X, p.y(y))
}

// grid draws a faint line at each inner tick of the y axis.
func (p panel) grid(y plot.Axis) {
	for _, tick := range y.Tick.Marker.Ticks(y.Min, y.Max) {
		if tick.Value > y.Min {
			p.horizontal(gridLine, tick.Value)
		}
	}
}

// errorBar joins two points, horizontally or vertically, and caps both ends.
func (p panel) errorBar(style draw.LineStyle, from, to vg.Point) {
	if from == to {
		return
	}
	half := vg.Point{X: 2}
	if from.Y == to.Y {
		half = vg.Point{Y: 4}
	}
	style.Dashes, style.Width = nil, 0.7
	p.StrokeLines(style, []vg.Point{from, to},
		[]vg.Point{from.Sub(half), from.Add(half)}, []vg.Point{to.Sub(half), to.Add(half)})
}
