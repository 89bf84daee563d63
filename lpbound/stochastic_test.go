package lpbound

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
)

func finiteStaircase(n int, weight, count, p float64) *instance.Instance {
	in := staircase(n, func() float64 { return weight }, func() float64 { return count }, p)
	in.Regime = instance.Finite
	return in
}

// finiteStar has one batch, which reaches all n vertices.
func finiteStar(n int, count, p float64) *instance.Instance {
	m := model{instance.Finite, one, func() float64 { return count }, func(_, _ int) float64 { return p }}
	return m.draw(rand.New(rand.NewPCG(0, 0)), n, 1, 1)
}

// A lone vertex takes every arrival, whatever the prices.
func TestStochasticOfOneVertex(t *testing.T) {
	for _, p := range []float64{1e-30, 1e-9, 0.3, 1 - 1e-12, 1} {
		in := finiteStaircase(1, 3, 6, p)
		want := -3 * math.Expm1(6*math.Log1p(-p))
		got, err := Solve(t.Context(), in, Stochastic, Options{})
		if err != nil || !got.Closed || got.Lower > want*(1+1e-14) || got.Upper < want*(1-1e-14) {
			t.Errorf("p = %v: got %+v, %v; want %v", p, got, err, want)
		}
	}
}

func TestStochasticClosesWithExtremeNumbers(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	chances := []float64{1e-20, 1e-14, 1e-7, 0.25, 0.5, 0.75, 1 - 1e-9, 1}
	extreme := model{
		instance.Finite, func() float64 { return math.Pow(10, 4*r.Float64()) }, one,
		func(_, _ int) float64 { return chances[r.IntN(len(chances))] },
	}
	for i := range 60 {
		in := extreme.draw(r, 2+i%2, 4-i%2, 0.8)
		if answers, _, err := Certify(t.Context(), in, []Benchmark{Stochastic}, Options{}); err != nil ||
			!answers[0].Closed {
			t.Errorf("%+v: got %+v, %v", in, answers, err)
		}
	}
}

func TestStochasticRefusesWhatIsTooLarge(t *testing.T) {
	for cause, in := range map[string]*instance.Instance{
		"vanishing":     staircase(2, one, one, 0.5),
		"limit is 12":   finiteStaircase(1, 1, 1e15, 0.5),
		"limit is 5000": finiteStaircase(10, 1, 1, 0.5),
		"coefficients":  finiteStar(100_000, 12, 1),
	} {
		started := false
		_, err := SolveAll(t.Context(), in, []Benchmark{Matching, Stochastic}, Options{Starting: func(Benchmark) {
			started = true
		}})
		if !badinput.Is(err) || !strings.Contains(err.Error(), cause) ||
			!strings.Contains(err.Error(), "use reduced") || started {
			t.Errorf("%s: got %v; work started: %v", cause, err, started)
		}
	}
}

// Work that grew with the square of the vertices would take minutes here.
func TestStochasticOfManyVerticesIsSetUpAndVerified(t *testing.T) {
	answers, _, err := Certify(t.Context(), finiteStar(100_000, 1, 0.5), []Benchmark{Stochastic},
		Options{Time: time.Nanosecond})
	if err != nil || math.Abs(answers[0].Lower-0.5) > 1e-9 || answers[0].Upper < 0.5 {
		t.Errorf("got %+v, %v", answers, err)
	}
}
