package figure

import (
	"fmt"
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/stochmatch/stochmatch/primaldual"
	"github.com/stochmatch/stochmatch/results"
)

var (
	estimatePen = stroke(grey, 0.8)
	measuredPen = marker(blue, 3, draw.CircleGlyph{})
	bracketPen  = stroke(sky, 4)
)

// A reference is a known figure, drawn as a horizontal line.
type reference struct {
	legendEntry
	ratio float64
}

func references(known primaldual.Known) []reference {
	var lines []reference
	add := func(label string, ratio float64, with pen) {
		lines = append(lines, reference{legendEntry{fmt.Sprintf("%s, %.6g", label, ratio), with}, ratio})
	}
	if known.Floor != nil {
		add("proved floor", known.Floor.RoundedDown(), stroke(ink, 1, 6, 2))
	}
	if known.Published != nil {
		add("best published", known.Published.Ratio, stroke(vermilion, 1.2, 1.2, 1.8))
	}
	return lines
}

// Convergence draws a search's own estimates by generation and, apart from
// them, the champion's fresh measurement, against the floor and the published
// figure. Whatever is missing is left out.
func Convergence(history []results.HistoryPoint, measured results.Ratio, known primaldual.Known) Figure {
	return Figure{
		Name:   "convergence",
		Title:  "The course of the search, and its champion measured afresh",
		height: 3.7 * vg.Inch,
		paint:  func(s sheet) { paintConvergence(s, history, measured, references(known)) },
	}
}

func paintConvergence(s sheet, history []results.HistoryPoint, measured results.Ratio, lines []reference) {
	var ratios Extent
	var entries []legendEntry
	last := 1
	for _, point := range history {
		ratios.Include(point.Estimate)
		last = max(last, point.Generation)
	}
	if len(history) > 0 {
		entries = append(entries, legendEntry{"search's estimate (biased low by selection)", estimatePen})
	}
	low, high, ok := bracketOf(measured)
	if ok {
		ratios.Include(low-measured.RatioStdErr, high+measured.RatioStdErr)
		entries = append(entries, legendEntry{"champion measured afresh, ± 1 standard error", measuredPen})
	}
	if low < high {
		entries = append(entries, legendEntry{"range left open by the benchmark's bracket", bracketPen})
	}
	for _, line := range lines {
		ratios.Include(line.ratio)
		entries = append(entries, line.legendEntry)
	}

	// The fresh measurement stands in a strip of its own, to the right of the last generation.
	end := generationAt(last)
	divide, fresh := 1.05*end, 1.12*end
	p := newPlot("generation (logarithmic)", s.fit(measured.Algo, 110)+" / "+s.fit(string(measured.Bound), 50))
	p.X.Min, p.X.Max = 0, 1.19*end
	p.X.Tick.Marker = plot.ConstantTicks(append(generationTicks(last), plot.Tick{Value: fresh, Label: "afresh"}))
	p.Y.Min, p.Y.Max = ratios.padded()
	area := s.legend(entries, 2).axes(p)
	area.grid(p.Y)
	area.segment(frameLine, area.at(divide, p.Y.Min), area.at(divide, p.Y.Max))
	for _, line := range lines {
		area.horizontal(line.pen.line, line.ratio)
	}
	area.estimates(history)
	if low < high {
		area.segment(bracketPen.line, area.at(fresh, low), area.at(fresh, high))
	}
	if ok {
		area.measurement(func(ratio float64) vg.Point { return area.at(fresh, ratio) }, low, high, measured.RatioStdErr)
	}
}

// generationAt spreads out the first generations, where most of the descent is.
func generationAt(generation int) float64 { return math.Log1p(float64(max(generation, 0))) }

// generationTicks marks the powers of ten, and their triples while there is room for the labels.
func generationTicks(last int) []plot.Tick {
	ticks := []plot.Tick{{Value: 0, Label: "0"}}
	for power := 1; power <= min(last, 1e8); power *= 10 {
		for _, generation := range []int{power, 3 * power} {
			if generation == power || generation <= last && last < 1e5 {
				ticks = append(ticks, plot.Tick{Value: generationAt(generation), Label: strconv.Itoa(generation)})
			}
		}
	}
	return ticks
}

// bracketOf returns the range that the benchmark leaves for a ratio, if there is one.
func bracketOf(measured results.Ratio) (low, high float64, ok bool) {
	if measured.Ratio == nil {
		return 0, 0, false
	}
	low, high = *measured.Ratio, *measured.Ratio
	if !measured.Closed && measured.Upper > 0 {
		low = min(low, measured.Value/measured.Upper)
	}
	return low, high, true
}

// estimates draws the search's curve, or a dot if that has only one point.
func (p panel) estimates(history []results.HistoryPoint) {
	curve := make([]vg.Point, len(history))
	for i, point := range history {
		curve[i] = p.at(generationAt(point.Generation), point.Estimate)
	}
	if len(curve) == 1 {
		p.DrawGlyphNoClip(marker(grey, 1.5, draw.CircleGlyph{}).mark, curve[0])
		return
	}
	p.StrokeLines(estimatePen.line, curve)
}

// measurement marks high, the side that never overstates hardness, with the error beyond both it and low.
func (p panel) measurement(at func(ratio float64) vg.Point, low, high, stdErr float64) {
	if stdErr > 0 {
		p.errorBar(stroke(blue, 1).line, at(low-stdErr), at(high+stdErr))
	}
	p.DrawGlyphNoClip(measuredPen.mark, at(high))
}
