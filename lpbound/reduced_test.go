package lpbound

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/cost"
	"github.com/stochmatch/stochmatch/internal/vectors"
	"github.com/stochmatch/stochmatch/lpbound/internal/solver"
	"github.com/stochmatch/stochmatch/lpbound/internal/verify"
)

// reducedPair is one batch that reaches two vertices.
func reducedPair(regime instance.Regime, size, p float64) *instance.Instance {
	return &instance.Instance{
		Regime:  regime,
		Offline: []instance.Vertex{{Name: "a", Weight: 1}, {Name: "b", Weight: 1}},
		Batches: []instance.Batch{{Size: size, Edges: []instance.Edge{{To: 0, P: p}, {To: 1, P: p}}}},
	}
}

// provedReduced returns a bracket that the verifier has accepted.
func provedReduced(ctx context.Context, t *testing.T, in *instance.Instance, options Options) Bracket {
	t.Helper()
	best, err := solve(ctx, in, Reduced, options)
	if err != nil {
		t.Fatal(err)
	}
	got := Bracket(best.Bracket())
	proof := verify.Proof{Bound: string(Reduced), Lower: got.Lower, Upper: got.Upper}
	best.Primal.(solver.Certifiable).Certify(&proof)
	best.Dual.(solver.Certifiable).Certify(&proof)
	if _, _, err := proof.Check(in, false); err != nil {
		t.Fatalf("%+v: %v", got, err)
	}
	return got
}

func reducedOverlap(a, b Bracket) bool {
	return a.Lower <= b.Upper*(1+1e-12) && b.Lower <= a.Upper*(1+1e-12)
}

func TestReducedVectors(t *testing.T) {
	for _, c := range vectors.Load(t) {
		want, known := c.Bounds[string(Reduced)]
		if !known {
			continue
		}
		got := provedReduced(t.Context(), t, c.Instance, Options{})
		if slack := want.Tol * max(1, want.Value); !got.Closed || got.Lower < want.Value-slack ||
			got.Upper > want.Value+slack {
			t.Errorf("%s: got %+v, want %v", c.Name, got, want.Value)
		}
		if quick := provedReduced(t.Context(), t, c.Instance, Options{Effort: cost.Quick}); !reducedOverlap(quick,
			got) || quick.Lower < got.Lower*(1-2e-3) {
			t.Errorf("%s: quick gives %+v, and the value is %v", c.Name, quick, want.Value)
		}
	}
}

// The pair share the batch until each is live with chance 1/2, at time 1, and then get all they can take.
func TestReducedLongBatchHasItsClosedForm(t *testing.T) {
	want := 2 - math.Exp(-2)
	if got := provedReduced(t.Context(), t, reducedPair(instance.Vanishing, 3, 1), Options{Gap: 1e-8}); !got.Closed ||
		got.Lower > want || got.Upper < want {
		t.Errorf("got %+v, want %v", got, want)
	}
	if got := provedReduced(t.Context(), t, reducedPair(instance.Finite, 9e14, 1/3e14),
		Options{Gap: 1e-7}); !got.Closed || math.Abs(got.Lower-want) > 2e-7 {
		t.Errorf("a huge count: got %+v, want %v", got, want)
	}
}

func randomReducedInstance(r *rand.Rand, regime instance.Regime, size, p, weight func() float64) *instance.Instance {
	return model{regime, weight, size, func(_, _ int) float64 { return p() }}.draw(r, 1+r.IntN(7), 1+r.IntN(7), 0.6)
}

func TestReducedBatchesEqualTheirArrivals(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 1))
	for trial := range 60 {
		in := randomReducedInstance(r, instance.Finite, func() float64 { return float64(1 + r.IntN(12)) },
			func() float64 {
				return []float64{1, 0.5, 0.1, 0.1, 0.01 + 0.3*r.Float64()}[r.IntN(5)]
			}, func() float64 { return float64(1 + r.IntN(3)) })
		apart := &instance.Instance{Regime: in.Regime, Offline: in.Offline}
		for _, batch := range in.Batches {
			for range int(batch.Size) {
				apart.Batches = append(apart.Batches, instance.Batch{Size: 1, Edges: batch.Edges})
			}
		}
		got, want := provedReduced(t.Context(), t, in, Options{}), provedReduced(t.Context(), t, apart, Options{})
		if !got.Closed || !want.Closed || !reducedOverlap(got, want) {
			t.Errorf("trial %d: %+v in batches, %+v apart", trial, got, want)
		}
	}
}

func TestReducedClosesAtEveryScale(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 2))
	between := func(low, high float64) func() float64 {
		return func() float64 { return math.Pow(10, low+(high-low)*r.Float64()) }
	}
	count := func() float64 { return math.Ceil(between(0, 15)()) }
	for trial := range 200 {
		var in *instance.Instance
		switch trial % 4 {
		case 0:
			in = randomReducedInstance(r, instance.Finite, count, between(-15, 0), between(-3, 3))
		case 1:
			in = randomReducedInstance(r, instance.Vanishing, between(-1, 1), between(-1, 1), between(0, 1))
		case 2:
			in = randomReducedInstance(r, instance.Vanishing, between(-6, 6), between(-6, 6), between(-3, 3))
		case 3:
			in = randomReducedInstance(r, instance.Vanishing, between(-99, 99), between(-99, 99), between(-99, 99))
		}
		got := provedReduced(t.Context(), t, in, Options{Gap: 1e-4})
		matching, err := Solve(t.Context(), in, Matching, Options{})
		quick := provedReduced(t.Context(), t, in, Options{Effort: cost.Quick})
		if err != nil || !got.Closed || got.Lower > matching.Upper*(1+1e-12) || !reducedOverlap(got, quick) {
			t.Errorf("trial %d: got %+v, quick %+v, matching %+v, %v", trial, got, quick, matching, err)
		}
	}
}

func reducedFamily(tb testing.TB, family string, params generators.Params) *instance.Instance {
	tb.Helper()
	in, err := generators.Generate(family, params)
	if err != nil {
		tb.Fatal(err)
	}
	return in
}

func TestReducedAddsConstraintsAsNeeded(t *testing.T) {
	for _, p := range []float64{0, 0.8, 0.2} {
		for _, family := range []string{"nested", "pool", "power-law"} {
			in := reducedFamily(t, family, generators.Params{N: 20, P: p})
			got, again := provedReduced(t.Context(), t, in, Options{}), provedReduced(t.Context(), t, in, Options{})
			if !got.Closed || got != again {
				t.Errorf("%s, p = %v: got %+v, then %+v", family, p, got, again)
			}
		}
	}
}

func TestReducedSiftingKeepsTheValue(t *testing.T) {
	for _, probabilities := range []generators.Probabilities{generators.Independent, generators.Product} {
		in := reducedFamily(t, "regular",
			generators.Params{N: 12, Arrivals: 640, Degree: 8, P: 0.02, Probabilities: probabilities, Weighted: true})
		got, whole := provedReduced(t.Context(), t, in, Options{}),
			provedReduced(t.Context(), t, in, Options{Effort: cost.Quick})
		if !got.Closed || !reducedOverlap(got, whole) {
			t.Errorf("%s: got %+v, and %+v on all edges", probabilities, got, whole)
		}
	}
}

// The best offers on the complete graph take most of its edges, so that sifting is given up.
func TestReducedClosesOnWideGraphs(t *testing.T) {
	for family, params := range map[string]generators.Params{
		"nested": {N: 750}, "pool": {N: 150, P: 0.1}, "triangular": {N: 100, Weighted: true}, "complete": {N: 72},
	} {
		in := reducedFamily(t, family, params)
		got, again := provedReduced(t.Context(), t, in, Options{}), provedReduced(t.Context(), t, in, Options{})
		if !got.Closed || got != again {
			t.Errorf("%s: got %+v, then %+v", family, got, again)
		}
	}
}

func TestReducedCutShort(t *testing.T) {
	late, stop := context.WithDeadline(t.Context(), time.Time{})
	defer stop()
	in := reducedFamily(t, "triangular", generators.Params{N: 8})
	want := provedReduced(t.Context(), t, in, Options{})
	if got := provedReduced(late, t, in, Options{}); got.Closed || !reducedOverlap(got, want) ||
		got.Upper > 2*got.Lower {
		t.Errorf("past the deadline: got %+v; the value is %v", got, want.Lower)
	}
	if got := provedReduced(t.Context(), t, reducedPair(instance.Vanishing, 3, 1),
		Options{Gap: 1e-300}); got.Upper-got.Lower > 1e-8 {
		t.Errorf("an unreachable gap: got %+v", got)
	}
}

func TestHugeReducedIsRefused(t *testing.T) {
	_, err := Solve(t.Context(), staircase(2100, one, one, 1), Reduced, Options{})
	if !badinput.Is(err) || !strings.Contains(err.Error(), "limit is 2000000; use matching") {
		t.Errorf("got %v", err)
	}
}

func BenchmarkReduced(b *testing.B) {
	for _, family := range []string{"nested", "pool", "triangular"} {
		for _, c := range []struct {
			n      int
			effort Effort
		}{{12, Quick}, {40, Quick}, {100, Full}, {1000, Full}} {
			in := reducedFamily(b, family, generators.Params{N: c.n})
			b.Run(fmt.Sprintf("family=%s/n=%d/quick=%v", family, c.n, c.effort == Quick), func(b *testing.B) {
				for b.Loop() {
					if _, err := Solve(b.Context(), in, Reduced, Options{Effort: c.effort}); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
