package display

import (
	"cmp"
	"fmt"

	"github.com/stochmatch/stochmatch/internal/digits"
	"github.com/stochmatch/stochmatch/internal/series"
)

// Limits lists limits beside the ratio at the largest. A guess is not shown as a figure.
func Limits(limits []series.Limit) Table {
	t := Table{Header: []string{"algorithm", "limit", "benchmark", "converges as", "n", "ratio at the largest n"}}
	for _, l := range limits {
		if l.RandomOrder {
			t.Header[1] = "limit in random order"
		}
		limit, sizes, largest := "not settled", "-", "-"
		if l.Settled {
			limit = digits.Estimate(l.Ratio, l.RatioStdErr)
		}
		if len(l.Sizes) > 0 {
			last := l.Sizes[len(l.Sizes)-1]
			sizes, largest = fmt.Sprintf("%d to %d", l.Sizes[0].N, last.N), ratioAt(last)
		}
		t.Add(l.Algo, limit, string(l.Bound), cmp.Or(l.Form, "-"), sizes, largest)
	}
	return t
}

// ratioAt gives the ratio at a size, and how much lower an open bracket lets it be, if that shows beside its error.
func ratioAt(size series.Size) string {
	const seventhDigit = 1e-7
	text := digits.Estimate(size.Ratio, size.RatioStdErr)
	switch {
	case size.Gap > max(seventhDigit, size.RatioStdErr/10):
		return fmt.Sprintf("%s, or up to %.2g less", text, size.Gap)
	case size.Exact:
		return text + " exact"
	}
	return text
}

// LimitWarning says that a limit has not settled or has missed the error asked for, and why. Otherwise it is empty.
func LimitWarning(l series.Limit) string {
	switch {
	case !l.Settled:
		return fmt.Sprintf("the ratio of %s has not settled: %s", l.Algo, l.Reason)
	case l.Reason != "":
		return fmt.Sprintf("the limit of %s has the error %.2g, above the goal: %s", l.Algo, l.RatioStdErr, l.Reason)
	}
	return ""
}
