package figure

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/stochmatch/stochmatch/internal/digits"
	"github.com/stochmatch/stochmatch/internal/series"
	"github.com/stochmatch/stochmatch/primaldual"
)

// The curves of a sweep are solid, which leaves dashes to the floors and dots to the limits.
var floorDashes, limitDots = []vg.Length{5, 2.5}, []vg.Length{1, 1.8}

// The hollow marks come first, so that error bars and curves that coincide show through. A plus would pass for a bar.
var sweepMarks = []draw.GlyphDrawer{
	draw.RingGlyph{}, draw.SquareGlyph{}, draw.TriangleGlyph{}, draw.CrossGlyph{},
	draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{},
}

// Sweep draws the ratios of a chart, which has at least one curve, with their errors, floors and limits.
func Sweep(chart series.Chart) Figure {
	d := sweepDrawing{Chart: chart, xs: slices.Sorted(slices.Values(chart.Along.Values))}
	for i, curve := range chart.Curves {
		d.addCurve(i, curve)
	}
	key := d.key()
	return Figure{
		Name:   "sweep",
		Title:  "The ratio against " + chart.Along.Name,
		height: 3.2*vg.Inch + key.height(),
		paint:  func(s sheet) { d.paint(key.draw(s)) },
	}
}

// A sweepDrawing is a chart with what is drawn of it.
type sweepDrawing struct {
	series.Chart
	xs     []float64
	traces []trace
	floors []floorTrace
	ratios Extent
	// simulated and bracketed say that some point has an error, or an open bracket.
	simulated, bracketed bool
}

// A trace is one curve. It is level if its algorithm does not use the parameter on the axis.
type trace struct {
	legendEntry
	points []tracePoint
	level  bool
	// floor is a place among the drawing's floors, or -1.
	floor int
	limit *reference
}

// A tracePoint has a ratio from low to high, which are equal if the benchmark is closed.
type tracePoint struct{ x, low, high, stdErr float64 }

// A floorTrace has the floor at each value of the axis, or 0 where none is proved.
type floorTrace struct {
	pen    pen
	ratios []float64
}

func (d *sweepDrawing) addCurve(i int, curve series.Curve) {
	line, _ := seriesPens(i)
	colour := line.line.Color
	mark := marker(colour, 3, sweepMarks[i%len(sweepMarks)])
	t := trace{legendEntry: legendEntry{curve.Label, pen{stroke(colour, 1).line, mark.mark}}}
	floors := make([]float64, len(d.xs))
	for _, row := range curve.Rows {
		x, placed := d.Along.Of(row)
		t.level = !placed
		if low, high, ok := bracketOf(row.Ratio); ok {
			t.points = append(t.points, tracePoint{x, low, high, row.RatioStdErr})
			d.ratios.Include(low-row.RatioStdErr, high+row.RatioStdErr)
			d.simulated, d.bracketed = d.simulated || row.RatioStdErr > 0, d.bracketed || low < high
		}
		for j := range floors {
			if row.Floor != nil && (t.level || d.xs[j] == x) {
				floors[j] = row.Floor.Ratio
				d.ratios.Include(row.Floor.Ratio)
			}
		}
	}
	t.floor = slices.IndexFunc(d.floors, func(f floorTrace) bool { return slices.Equal(f.ratios, floors) })
	if t.floor >= 0 {
		// A floor that several curves share takes the colour of none.
		d.floors[t.floor].pen = stroke(ink, 0.8, floorDashes...)
	} else if slices.Max(floors) > 0 {
		t.floor, d.floors = len(d.floors), append(d.floors, floorTrace{stroke(colour, 0.8, floorDashes...), floors})
	}
	if limit := curve.Limit; limit != nil {
		// A smaller error would ask for more decimals than a legend has room for.
		label := "n → ∞: " + digits.Estimate(limit.Ratio, max(limit.RatioStdErr, 1e-5))
		t.limit = &reference{legendEntry{label, stroke(colour, 1, limitDots...)}, limit.Ratio}
		d.ratios.Include(limit.Ratio)
	}
	d.traces = append(d.traces, t)
}

// entry gives the floor's value if it has only one.
func (f floorTrace) entry() legendEntry {
	label, most := "proved floor", slices.Max(f.ratios)
	if !slices.ContainsFunc(f.ratios, func(ratio float64) bool { return ratio != 0 && ratio != most }) {
		label += fmt.Sprintf(" %v", primaldual.Figure{Ratio: most}.RoundedDown())
	}
	return legendEntry{label, f.pen}
}

// A sweepKey is a legend in columns, each as wide as its entries.
type sweepKey [][]legendEntry

// key has a line for each curve, with its floor and its limit beside it.
func (d *sweepDrawing) key() sweepKey {
	key := sweepKey{nil, make([]legendEntry, len(d.traces)), make([]legendEntry, len(d.traces))}
	for i, t := range d.traces {
		key[0] = append(key[0], t.legendEntry)
		if t.floor >= 0 {
			key[1][i] = d.floors[t.floor].entry()
		}
		if t.limit != nil {
			key[2][i] = t.limit.legendEntry
		}
	}
	if d.bracketed {
		key[0] = append(key[0], legendEntry{"benchmark's bracket", bracketPen})
	}
	return key
}

func (k sweepKey) height() vg.Length { return legendHeight(len(k[0]), 1) }

// draw returns the rest of the sheet. The first column gets no more than the others leave.
func (k sweepKey) draw(s sheet) sheet {
	const sampleAndGap = 44
	widths, left := make([]vg.Length, len(k)), s.Size().X
	for i, column := range slices.Backward(k) {
		for _, entry := range column {
			if entry.label != "" {
				widths[i] = min(left, max(widths[i], lettering(smallSize).Width(entry.label)+sampleAndGap))
			}
		}
		left -= widths[i]
	}
	strip := s
	strip.Min.X += left / 2
	for i, column := range k {
		if strip.Max.X = strip.Min.X + widths[i]; widths[i] > 0 {
			strip.legend(column, 1)
		}
		strip.Min.X = strip.Max.X
	}
	s.Max.Y -= k.height()
	return s
}

func (d *sweepDrawing) paint(s sheet) {
	p := newPlot(s.fit(d.Along.Name, pageWidth/2), d.ratioLabel())
	p.Y.Min, p.Y.Max = d.ratios.padded()
	place := d.scale(&p.X)
	area := s.axes(p)
	linear := area.x
	area.x = func(x float64) vg.Length { return linear(place(x)) }
	area.grid(p.Y)
	for _, f := range d.floors {
		area.floor(f, d.xs)
	}
	for _, t := range d.traces {
		if t.limit != nil {
			area.horizontal(t.limit.pen.line, t.limit.ratio)
		}
		area.trace(t, d.xs)
	}
}

func (d *sweepDrawing) ratioLabel() string {
	first := d.Curves[0].Rows[0]
	label := "ratio to " + string(first.Bound)
	if slices.ContainsFunc(d.Curves, func(c series.Curve) bool { return c.Rows[0].Bound != first.Bound }) {
		label = "ratio to the benchmark"
	}
	if first.RandomOrder {
		label += " in random order"
	}
	if d.simulated {
		label += ", ± 1 standard error"
	}
	return label
}

// scale sets the range and the ticks of the x axis, and returns the function that places a value on it.
func (d *sweepDrawing) scale(axis *plot.Axis) (place func(float64) float64) {
	low, high := d.xs[0], d.xs[len(d.xs)-1]
	whole := !slices.ContainsFunc(d.xs, func(x float64) bool { return x != math.Round(x) })
	ticks := roundTicks{most: 8, whole: whole}.Ticks(low, high)
	// Halves keep the difference of two huge values finite.
	place = func(x float64) float64 { return (x/2 - low/2) / (high/2 - low/2) }
	if isGeometric(d.xs) {
		place, ticks = Extent{Low: low, High: high}.logPosition, logTicks(d.xs)
	}
	for i := range ticks {
		ticks[i].Value = place(ticks[i].Value)
	}
	axis.Min, axis.Max, axis.Tick.Marker = -0.03, 1.03, plot.ConstantTicks(ticks)
	return place
}

// isGeometric reports whether ascending values span a wide range, and lie more evenly on a logarithmic axis.
func isGeometric(xs []float64) bool {
	low, high := xs[0], xs[len(xs)-1]
	if low <= 0 || high < 5*low {
		return false
	}
	var linear, logarithmic float64
	for i, x := range xs {
		even := float64(i) / float64(len(xs)-1)
		linear += math.Abs((x-low)/(high-low) - even)
		logarithmic += math.Abs(Extent{Low: low, High: high}.logPosition(x) - even)
	}
	return logarithmic < linear
}

// logTicks marks the values themselves if there is room for their labels, and otherwise round numbers.
func logTicks(xs []float64) (ticks []plot.Tick) {
	span := Extent{Low: xs[0], High: xs[len(xs)-1]}
	fits := true
	for i, x := range xs {
		label := strconv.FormatFloat(x, 'g', -1, 64)
		fits = fits && len(label) <= 6 && (i == 0 || span.logPosition(x)-span.logPosition(xs[i-1]) > 0.07)
		ticks = append(ticks, plot.Tick{Value: x, Label: label})
	}
	if fits {
		return ticks
	}
	ticks = nil
	first, last := int(math.Floor(math.Log10(span.Low))), int(math.Ceil(math.Log10(span.High)))
	factors := []float64{1, 2, 5}
	if last-first > 4 {
		factors = factors[:1]
	}
	for power := first; power <= last; power += 1 + (last-first)/10 {
		for _, factor := range factors {
			if x := factor * math.Pow10(power); x >= span.Low*(1-1e-9) && x <= span.High*(1+1e-9) {
				ticks = append(ticks, plot.Tick{Value: x, Label: strconv.FormatFloat(x, 'g', 6, 64)})
			}
		}
	}
	return ticks
}

// floor draws a level stretch for each run of equal floors. A slope between two would claim what is not proved.
func (p panel) floor(f floorTrace, xs []float64) {
	const overhang = 7
	for from, to := 0, 0; from < len(xs); from = to {
		for to < len(xs) && f.ratios[to] == f.ratios[from] {
			to++
		}
		if ratio := f.ratios[from]; ratio > 0 {
			p.StrokeLine2(f.pen.line, p.x(xs[from])-overhang, p.y(ratio), p.x(xs[to-1])+overhang, p.y(ratio))
		}
	}
}

// trace draws a curve through the side of each ratio that never overstates hardness.
func (p panel) trace(t trace, xs []float64) {
	// More marks than this would run into each other.
	const mostMarks = 50
	points := t.points
	if t.level && len(points) > 0 {
		points = []tracePoint{points[0], points[0]}
		points[0].x, points[1].x = xs[0], xs[len(xs)-1]
	}
	var line []vg.Point
	for _, point := range points {
		if point.low < point.high {
			p.segment(bracketPen.line, p.at(point.x, point.low), p.at(point.x, point.high))
		}
		if point.stdErr > 0 {
			p.errorBar(t.pen.line, p.at(point.x, point.low-point.stdErr), p.at(point.x, point.high+point.stdErr))
		}
		line = append(line, p.at(point.x, point.high))
	}
	p.StrokeLines(t.pen.line, line)
	for i := 0; i < len(line); i += 1 + (len(line)-1)/mostMarks {
		p.DrawGlyphNoClip(t.pen.mark, line[i])
	}
}
