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

// roundTicks marks multiples of 1, 2 or 5 times a power of ten.
type roundTicks struct {
	most  float64
	whole bool
}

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

// An extent is the range of the numbers that it was shown.
type extent struct {
	low, high float64
	seen      bool
}

func (e *extent) include(values ...float64) {
	for _, value := range values {
		if !e.seen {
			*e = extent{value, value, true}
		}
		e.low, e.high = min(e.low, value), max(e.high, value)
	}
}

// padded returns an axis's range for ratios, with room for the marks at its ends.
func (e extent) padded() (low, high float64) {
	if !e.seen {
		return 0, 1
	}
	room := max(0.05*(e.high-e.low), 0.001)
	return e.low - room, e.high + room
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
	level := 0.7 * pageWidth / vg.Length(n)
	ticks := make(plot.ConstantTicks, n)
	for i, vertex := range offline {
		label := s.fit(vertex.Name, 72)
		if label == "" {
			label = strconv.Itoa(i + 1)
		}
		ticks[i] = plot.Tick{Value: float64(i + 1), Label: "\u00a0" + label + "\u00a0"} // padded to clear the tick
		if style := &p.X.Tick.Label; style.Width(label) > level {
			style.Rotation, style.XAlign, style.YAlign = math.Pi/2, text.XRight, text.YCenter
		}
	}
	p.X.Tick.Marker = ticks
}

// A panel is the area within a plot's axes.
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

// level draws a line across the panel at y.
func (p panel) level(style draw.LineStyle, y float64) {
	p.StrokeLine2(style, p.Min.X, p.y(y), p.Max.X, p.y(y))
}

// grid draws a faint line at each inner tick of the y axis.
func (p panel) grid(y plot.Axis) {
	for _, tick := range y.Tick.Marker.Ticks(y.Min, y.Max) {
		if tick.Value > y.Min {
			p.level(gridLine, tick.Value)
		}
	}
}

// errorBar joins two points, level or upright, and caps both ends.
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
