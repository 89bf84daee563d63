package figure

import (
	"fmt"
	"image/color"
	"slices"

	"gonum.org/v1/plot/vg"

	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/instance"
)

// maxGroups is the most points that a line along the vertices has.
const maxGroups = 250

// A ChanceSeries is one algorithm's chance of success at every offline vertex.
type ChanceSeries struct {
	Label   string
	Chances []eval.Estimate
}

// A vertexGroup sums up the vertices first to last, counted from 1.
type vertexGroup struct {
	first, last, mean float64
	// span holds each of their values, give or take its error.
	span Extent
}

// group cuts the vertices into at most maxGroups runs of neighbours.
func group[T any](vertices []T, at func(T) (value, stdErr float64)) []vertexGroup {
	n := len(vertices)
	groups := make([]vertexGroup, min(n, maxGroups))
	for k := range groups {
		from, to := k*n/len(groups), (k+1)*n/len(groups)
		g := &groups[k]
		g.first, g.last = float64(from+1), float64(to)
		for _, vertex := range vertices[from:to] {
			value, stdErr := at(vertex)
			g.mean += value / float64(to-from)
			g.span.Include(value-stdErr, value+stdErr)
		}
	}
	return groups
}

// Chances draws each offline vertex's chance of success under each algorithm:
// as marks for a few vertices, and as lines for many, which average neighbours
// if there are hundreds.
func Chances(in *instance.Instance, series []ChanceSeries) Figure {
	// Few series leave more room for the name of a formula.
	columns := min(max(len(series), 1), 4)
	n := len(in.Offline)
	paint := func(s sheet) {
		entries := make([]legendEntry, len(series))
		for i, one := range series {
			line, mark := seriesPens(i)
			entries[i] = legendEntry{one.Label, line}
			if n <= maxNamed {
				entries[i].pen = mark
			}
		}
		p := newPlot("", "chance of success")
		if in.RandomOrder {
			p.Y.Label.Text += " in random order"
		}
		s.vertexAxis(p, in.Offline)
		p.Y.Min, p.Y.Max = -0.02, 1.02
		area := s.legend(entries, columns).axes(p)
		area.grid(p.Y)
		for i, one := range series {
			groups := group(one.Chances, func(e eval.Estimate) (float64, float64) { return e.Value, e.StdErr })
			if n <= maxNamed {
				// Side by side, so that equal chances do not hide each other.
				offset := (float64(i) - float64(len(series)-1)/2) * min(0.7/float64(len(series)), 0.02*float64(n))
				area.chanceMarks(entries[i].pen, groups, offset)
			} else {
				area.chanceLine(entries[i].pen, groups)
			}
		}
	}
	return Figure{
		Name:   "chances",
		Title:  "Each offline vertex's chance of success",
		Notes:  []string{chancesNote(n)},
		height: 3.3*vg.Inch + legendHeight(len(series), columns),
		paint:  paint,
	}
}

func chancesNote(n int) string {
	switch {
	case n <= maxNamed:
		return "Bars are ± 1 standard error, and may be smaller than their marks."
	case n <= maxGroups:
		return "Bands are ± 1 standard error, and may be thinner than their lines."
	}
	return fmt.Sprintf("Lines average up to %d neighbouring vertices. Bands span their chances, ± 1 standard error.",
		(n+maxGroups-1)/maxGroups)
}

// chanceMarks draws a mark with an error bar for each vertex, moved sideways by offset.
func (p panel) chanceMarks(with pen, groups []vertexGroup, offset float64) {
	for _, g := range groups {
		x := g.first + offset
		p.errorBar(stroke(with.mark.Color, 1).line, p.at(x, max(g.span.Low, 0)), p.at(x, min(g.span.High, 1)))
		p.DrawGlyphNoClip(with.mark, p.at(x, g.mean))
	}
}

// chanceLine joins the means of the groups, over a pale band that covers their spans.
func (p panel) chanceLine(with pen, groups []vertexGroup) {
	var line, upper, lower []vg.Point
	for _, g := range groups {
		x := (g.first + g.last) / 2
		line = append(line, p.at(x, g.mean))
		upper = append(upper, p.at(x, min(g.span.High, 1)))
		lower = append(lower, p.at(x, max(g.span.Low, 0)))
	}
	slices.Reverse(lower)
	pale, _ := color.NRGBAModel.Convert(with.line.Color).(color.NRGBA)
	pale.A = 56
	p.FillPolygon(pale, slices.Concat(upper, lower))
	p.StrokeLines(with.line, line)
}
