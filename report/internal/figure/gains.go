package figure

import (
	"slices"

	"gonum.org/v1/plot/vg"

	"github.com/stochmatch/stochmatch/primaldual"
)

// Gains draws gain functions: "gains-rank" has those of a rank and "gains-load"
// those of a load. A figure that would be empty is left out.
func Gains(gains []primaldual.GainFunction) []Figure {
	var figures []Figure
	for _, domain := range []struct {
		argument string
		end      float64
	}{{"rank", 1}, {"load", 5}} {
		other := func(g primaldual.GainFunction) bool { return g.Argument != domain.argument }
		chosen := slices.DeleteFunc(slices.Clone(gains), other)
		if len(chosen) == 0 {
			continue
		}
		figures = append(figures, Figure{
			Name:   "gains-" + domain.argument,
			Title:  "The offline vertex's share of a match's gain, by its " + domain.argument,
			height: 3.3 * vg.Inch,
			paint:  func(s sheet) { paintGains(s, chosen, domain.argument, domain.end) },
		})
	}
	return figures
}

func paintGains(s sheet, gains []primaldual.GainFunction, argument string, end float64) {
	const samples = 500
	entries := make([]legendEntry, len(gains))
	for i, g := range gains {
		line, _ := seriesPens(i)
		entries[i] = legendEntry{g.Name, line}
	}
	p := newPlot(argument, "offline vertex's share, g("+argument+")")
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = 0, end, 0, 1.02
	area := s.legend(entries, 3).axes(p)
	area.grid(p.Y)
	for i, g := range gains {
		curve := make([]vg.Point, samples+1)
		for k := range curve {
			x := end * float64(k) / samples
			curve[k] = area.at(x, g.At(x))
		}
		area.StrokeLines(entries[i].pen.line, curve)
	}
}
