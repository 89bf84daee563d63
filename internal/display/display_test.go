package display

import (
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/results"
)

func TestFormatRatio(t *testing.T) {
	exact := eval.Estimate{Value: 2, Method: eval.Exact}
	simulated := eval.Estimate{Value: 2, StdErr: 0.00372, Method: eval.Simulate}
	for _, c := range []struct {
		estimate     eval.Estimate
		lower, upper float64
		want         string
	}{
		{exact, 3, 3 + 1e-9, "0.666667 exact"},
		{exact, 3, 7, "[0.285714, 0.666667]"},
		{simulated, 3, 3, "0.6667 ± 0.0012"},
		{simulated, 3, 3.1, "[0.6451, 0.6667] ± 0.0012"},
		{exact, 0, 0, "undefined"},
	} {
		bracket := lpbound.Bracket{Lower: c.lower, Upper: c.upper}
		ratio := results.NewRatio(algos.Greedy, c.estimate, lpbound.Matching, bracket)
		if got := Ratio(ratio); got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}

func TestSimulatedLowerEndIsMarked(t *testing.T) {
	got := Answer(lpbound.Bracket{Lower: 6, Upper: 7, Simulated: true})
	if want := "[6.0, 7.0] not closed, lower end simulated"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
