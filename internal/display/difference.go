package display

import (
	"math"

	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/internal/digits"
	"github.com/stochmatch/stochmatch/results"
)

// Difference gives by how much a ratio and its value beat those of another algorithm, as in "+0.00312 ± 0.00004".
// Both are "-" for that algorithm itself, and where it was not finished.
func Difference(r results.Ratio) (ratio, value string) {
	d := r.Versus
	if d == nil || d.Algo == r.Algo {
		return "-", "-"
	}
	size, method := math.Abs(d.Value), eval.Simulate
	if d.StdErr == 0 {
		method = eval.Exact
		// Exact values are shown to seven digits. The digits of their difference beyond those may be rounding.
		if unit := math.Pow(10, math.Floor(math.Log10(max(r.Value, r.Value-d.Value)))-6); unit > 0 {
			size = math.Round(size/unit) * unit
		}
	}
	sign := "+"
	if d.Value < 0 && size > 0 {
		sign = "-"
	}
	value = sign + digits.Estimate(size, d.StdErr)
	if d.Ratio == nil {
		return Ratio(r), value
	}
	r.Method, r.Value, r.Ratio, r.RatioStdErr = method, math.Abs(d.Value), new(math.Abs(*d.Ratio)), d.RatioStdErr
	return sign + Ratio(r), value
}
