package lpbound

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/cost"
	"github.com/stochmatch/stochmatch/lpbound/internal/sopt/liveset"
	"github.com/stochmatch/stochmatch/lpbound/internal/sopt/policy"
)

// soptByBruteForce runs the recursion on all subsets, an arrival at a time. A
// vanishing batch becomes that many arrivals.
func soptByBruteForce(in *instance.Instance, arrivals float64) float64 {
	values := make([]float64, 1<<len(in.Offline))
	for b := len(in.Batches) - 1; b >= 0; b-- {
		count, scale := in.Batches[b].Size, 1.0
		if in.Regime == instance.Vanishing {
			count, scale = arrivals, count/arrivals
		}
		for range int(count) {
			for live := len(values) - 1; live > 0; live-- {
				gain := 0.0
				for _, e := range in.Batches[b].Edges {
					if live>>e.To&1 == 1 {
						gain = max(gain, scale*e.P*(in.Offline[e.To].Weight+values[live^1<<e.To]-values[live]))
					}
				}
				values[live] += gain
			}
		}
	}
	return values[len(values)-1]
}

// soptTiny draws from few values, so that vertices are often interchangeable.
func soptTiny(r *rand.Rand, regime instance.Regime, size, p float64) *instance.Instance {
	weights, rates := 1+r.IntN(3), 1+r.IntN(3)
	return model{
		regime: regime,
		weight: func() float64 { return float64(1 + r.IntN(weights)) },
		size:   func() float64 { return size * float64(1+r.IntN(3)) },
		p:      func(_, _ int) float64 { return p / float64(1+r.IntN(rates)) },
	}.draw(r, 1+r.IntN(5), r.IntN(6), 0.3+0.7*r.Float64())
}

func soptOf(t *testing.T, in *instance.Instance, options Options) Bracket {
	t.Helper()
	got, err := Solve(t.Context(), in, SOpt, options)
	if err != nil {
		t.Fatal(err)
	}
	return got
}

func soptFamily(t *testing.T, family string, params generators.Params) *instance.Instance {
	t.Helper()
	in, err := generators.Generate(family, params)
	if err != nil {
		t.Fatal(err)
	}
	return in
}

func TestSOptAgreesWithBruteForce(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for i := range 200 {
		kind := []struct {
			regime             instance.Regime
			size, p, tolerance float64
		}{
			{instance.Finite, 1, 1, 1e-13}, {instance.Finite, 300, 0.9, 1e-12},
			{instance.Finite, 2000, 4e-4, 1e-11}, {instance.Vanishing, 0.5, 1, 2e-7},
		}[i%4]
		in := soptTiny(r, kind.regime, kind.size, kind.p)
		want := soptByBruteForce(in, 4000)
		if in.Regime == instance.Vanishing {
			want = 2*want - soptByBruteForce(in, 2000) // Richardson's extrapolation
		}
		for _, options := range []Options{{}, {Gap: 0.01}, {Effort: cost.Quick}} {
			got := soptOf(t, in, options)
			if got.Lower > want*(1+kind.tolerance) || got.Upper < want*(1-kind.tolerance) ||
				(!got.Closed && options.Effort != Quick) {
				t.Errorf("case %d, %+v: got %+v, want %v", i, options, got, want)
			}
		}
	}
}

func TestSOptOfLongBatchesIsTheVanishingLimit(t *testing.T) {
	for seed := range uint64(20) {
		limit := soptOf(t, soptTiny(rand.New(rand.NewPCG(seed, 3)), instance.Vanishing, 1, 1), Options{})
		got := soptOf(t, soptTiny(rand.New(rand.NewPCG(seed, 3)), instance.Finite, 1e14, 1e-14), Options{})
		if !got.Closed || got.Lower > limit.Upper+1e-12 || got.Upper < limit.Lower-1e-12 {
			t.Errorf("seed %d: got %+v, want %+v", seed, got, limit)
		}
	}
}

func TestSOptPolicyIsCloseBelowTheExactValue(t *testing.T) {
	for _, p := range []float64{0, 0.3} {
		for family, params := range map[string]generators.Params{
			"nested": {N: 12, P: p}, "pool": {N: 12, P: p}, "triangular": {N: 12, P: p},
			"regular": {N: 12, P: p, Seed: 1, Probabilities: "independent", Weighted: true},
		} {
			in := soptFamily(t, family, params)
			chain, _ := liveset.New(t.Context(), in, math.Inf(1))
			_, exact, err := chain.Sweep(t.Context(), liveset.MaxLoad/2)
			if err != nil {
				t.Fatal(err)
			}
			var lower [2]float64
			upper := math.Inf(1)
			for i := range lower {
				if err := policy.Bound(t.Context(), in, policy.Options{Work: 4e7, Workers: 1 + 2*i},
					func(l, u float64) { lower[i], upper = max(lower[i], l), min(upper, u) }); err != nil {
					t.Fatal(err)
				}
			}
			t.Logf("%s, p = %v: %.4f and %.4f of the exact value", family, p, lower[0]/exact, upper/exact)
			reduced, err := Solve(t.Context(), in, Reduced, Options{Gap: 1e-3})
			if err != nil || upper < reduced.Lower || upper > 1.03*reduced.Upper {
				t.Errorf("%s, p = %v: the prices give %v, and reduced is %+v, %v", family, p, upper, reduced, err)
			}
			if lower[0] != lower[1] || lower[0] > exact || lower[0] < 0.98*exact {
				t.Errorf("%s, p = %v: got %v for two numbers of workers; the exact value is %v", family, p, lower,
					exact)
			}
		}
	}
}

func TestSOptOfWildNumbersIsBelowMatching(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 5))
	for i := range 150 {
		in := randomInstance(r, false)
		got := soptOf(t, in, Options{Effort: cost.Quick, Seed: uint64(i)})
		matching, err := Solve(t.Context(), in, Matching, Options{Gap: 1e-4})
		if err != nil || !(got.Lower >= 0 && got.Lower <= got.Upper && got.Lower <= matching.Upper*(1+1e-12)) {
			t.Errorf("case %d: got %+v; matching is %+v, %v", i, got, matching, err)
		}
	}
}

func TestSOptPastTheExactLimit(t *testing.T) {
	got := soptOf(t, soptFamily(t, "triangular", generators.Params{N: 100}), Options{Effort: cost.Quick})
	if !got.Simulated || got.Closed || got.Lower < 88 || got.Upper > 100 {
		t.Errorf("got %+v", got)
	}
}

func TestSOptDeadlineWidens(t *testing.T) {
	in := soptFamily(t, "nested", generators.Params{N: 7, K: 2})
	ctx, cancel := context.WithDeadline(t.Context(), time.Time{})
	defer cancel()
	got, err := Solve(ctx, in, SOpt, Options{})
	if want := soptOf(t, in, Options{}); err != nil || got.Closed || got.Lower <= 0 || got.Lower > want.Lower ||
		got.Upper < want.Upper {
		t.Errorf("got %+v, %v; want a bracket around %+v", got, err, want)
	}
}

func TestSOptPolicyAndPricesBracketWildInstances(t *testing.T) {
	r := rand.New(rand.NewPCG(6, 7))
	exact := 0
	for i := range 300 {
		in := randomInstance(r, false)
		known := soptOf(t, in, Options{Effort: cost.Quick})
		if known.Simulated || in.NumEdges() == 0 {
			continue
		}
		exact++
		err := policy.Bound(t.Context(), in, policy.Options{Work: 1e6, Seed: uint64(i)}, func(lower, upper float64) {
			if !(lower <= known.Upper && upper >= known.Lower) {
				t.Errorf("case %d: [%v, %v] misses %+v", i, lower, upper, known)
			}
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	if exact < 100 {
		t.Errorf("only %d instances were solved exactly", exact)
	}
}
