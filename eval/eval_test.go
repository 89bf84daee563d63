package eval_test

import (
	"context"
	"errors"
	"math"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/vectors"
)

type scoreFunc func(algos.Candidate) float64

func (scoreFunc) Name() string                      { return "custom" }
func (f scoreFunc) Score(c algos.Candidate) float64 { return f(c) }

func evaluate(t *testing.T, in *instance.Instance, algorithm algos.Algorithm, options eval.Options) eval.Estimate {
	t.Helper()
	estimate, err := eval.Evaluate(t.Context(), in, algorithm, options)
	if err != nil {
		t.Fatal(err)
	}
	return estimate
}

func generate(t *testing.T, family string, params generators.Params) *instance.Instance {
	t.Helper()
	in, err := generators.Generate(family, params)
	if err != nil {
		t.Fatal(err)
	}
	return in
}

// oneBatch returns a single batch on unweighted vertices.
func oneBatch(regime instance.Regime, size float64, p ...float64) *instance.Instance {
	in := &instance.Instance{Regime: regime, Batches: []instance.Batch{{Size: size}}}
	for u := range p {
		in.Offline = append(in.Offline, instance.Vertex{Weight: 1})
		in.Batches[0].Edges = append(in.Batches[0].Edges, instance.Edge{To: u, P: p[u]})
	}
	return in
}

func TestSimulationMatchesTheVectors(t *testing.T) {
	const trials = 10_000
	for _, c := range vectors.Load(t) {
		for name, want := range c.Algos {
			algorithm, err := algos.ByName(name)
			if err != nil {
				t.Fatal(err)
			}
			got := evaluate(t, c.Instance, algorithm, eval.Options{Method: eval.Simulate, Trials: trials, Seed: 1})
			if !(math.Abs(got.Value-want.Value) <= 4.5*math.Hypot(got.StdErr, want.StdErr)) ||
				got.StdErr > c.Spread/math.Sqrt(trials) {
				t.Errorf("%s, %s: got %+v, want %+v", c.Name, name, got, want)
			}
		}
	}
}

func TestAutoIsExactOnlyWhereAffordable(t *testing.T) {
	nested := generate(t, "nested", generators.Params{N: 1000, K: 341})
	if got := evaluate(t, nested, algos.Balance, eval.Options{}); got.Method != eval.Exact ||
		math.Abs(got.Value-583.953) > 5e-4 {
		t.Errorf("nested: got %+v, want exactly 583.953", got)
	}
	pool := generate(t, "pool", generators.Params{N: 100, K: 39})
	if got := evaluate(t, pool, algos.Ranking, eval.Options{Trials: 20_000}); got.Method != eval.Simulate ||
		math.Abs(got.Value-57.47) > 0.05 {
		t.Errorf("pool: got %+v, want about 57.47, simulated", got)
	}
	if _, err := eval.Evaluate(t.Context(), pool, algos.Balance, eval.Options{Method: eval.Exact}); !badinput.Is(err) {
		t.Errorf("pool, exact: got %v, want a refusal", err)
	}
}

func TestASeedFixesTheAnswerForAnyWorkers(t *testing.T) {
	for _, in := range []*instance.Instance{
		generate(t, "pool", generators.Params{N: 12}),
		generate(t, "regular", generators.Params{N: 8, P: 0.2, Probabilities: generators.Independent}),
	} {
		for _, algorithm := range algos.All() {
			options := eval.Options{Method: eval.Simulate, Trials: 1001, Seed: 9, Workers: 1}
			want := evaluate(t, in, algorithm, options)
			for _, options.Workers = range []int{2, 7} {
				if got := evaluate(t, in, algorithm, options); got != want {
					t.Errorf("%s, %d workers: got %+v, want %+v", algorithm.Name(), options.Workers, got, want)
				}
			}
			options.Seed++
			if evaluate(t, in, algorithm, options) == want {
				t.Errorf("%s: another seed gave the same estimate", algorithm.Name())
			}
		}
	}
}

func TestIntervalsCoverTheExactValue(t *testing.T) {
	const runs = 1000
	for _, in := range []*instance.Instance{
		generate(t, "nested", generators.Params{N: 5, K: 2}),
		generate(t, "triangular", generators.Params{N: 3, P: 0.1}),
	} {
		for _, algorithm := range []algos.Algorithm{algos.Ranking, algos.Balance, algos.Random} {
			want, covered := evaluate(t, in, algorithm, eval.Options{Method: eval.Exact}).Value, 0
			for seed := range uint64(runs) {
				got := evaluate(t, in, algorithm,
					eval.Options{Method: eval.Simulate, Trials: 400, Seed: seed, Workers: 1})
				if math.Abs(got.Value-want) <= 1.96*got.StdErr {
					covered++
				}
			}
			// The count has a standard deviation of 7.
			if covered < 925 || covered > 975 {
				t.Errorf("%s, %v: %d of %d intervals cover", algorithm.Name(), in.Regime, covered, runs)
			}
		}
	}
}

func TestExtremeProbabilitiesKeepTheirAccuracy(t *testing.T) {
	for _, c := range []struct {
		name           string
		in             *instance.Instance
		want, relative float64
	}{
		{"success is never seen", oneBatch(instance.Finite, 1, 1e-9, 1e-9), 1e-9, 1e-3},
		{"failure is never seen", oneBatch(instance.Finite, 1, 1-1e-7), 1 - 1e-7, 1e-3},
		{"a long batch", oneBatch(instance.Finite, 3e9, 1e-9, 1e-9), 2 - 5*math.Exp(-3), 1e-2},
		{"the longest batch", oneBatch(instance.Finite, 1e15, 3e-15, 3e-15), 2 - 5*math.Exp(-3), 1e-2},
		{"a tiny mass", oneBatch(instance.Vanishing, 1e-12, 1, 1, 1), 1e-12, 1e-3},
		{"a huge mass", oneBatch(instance.Vanishing, 1e30, 1, 1e-9, 5), 3, 1e-2},
	} {
		for _, algorithm := range algos.All() {
			got := evaluate(t, c.in, algorithm, eval.Options{Method: eval.Simulate, Trials: 10_000})
			if !(math.Abs(got.Value-c.want) <= 4*got.StdErr) || got.StdErr > c.relative*c.want {
				t.Errorf("%s, %s: got %+v, want %v", c.name, algorithm.Name(), got, c.want)
			}
		}
	}
}

func TestBalanceOnRatesFarApart(t *testing.T) {
	want := 2 - math.Exp(-1) - math.Exp(-2)
	for _, in := range []*instance.Instance{
		oneBatch(instance.Vanishing, 1, 1, 1e10),
		oneBatch(instance.Vanishing, 1, 1e10, 1),
		oneBatch(instance.Vanishing, 1e10, 1e-10, 1),
	} {
		if got := evaluate(t, in, algos.Balance,
			eval.Options{Trials: 10_000, Seed: 1}); !(math.Abs(got.Value-want) <= 4.5*got.StdErr) {
			t.Errorf("%v: got %+v, want %v", in.Batches, got, want)
		}
	}
}

func TestFlatScoresTieToTheFirstListed(t *testing.T) {
	in := generate(t, "triangular", generators.Params{N: 4})
	want := evaluate(t, in, algos.Greedy, eval.Options{Method: eval.Exact}).Value
	for _, level := range []float64{0, 1, -2, math.Inf(1)} {
		got := evaluate(t, in, scoreFunc(func(algos.Candidate) float64 { return level }), eval.Options{Trials: 4000})
		if !(math.Abs(got.Value-want) <= 4*got.StdErr) {
			t.Errorf("score %v: got %+v, want %v", level, got, want)
		}
	}
}

func TestBadRequestsAreExplained(t *testing.T) {
	in := oneBatch(instance.Vanishing, 1, 1, 1)
	for _, c := range []struct {
		want      string
		algorithm algos.Algorithm
		options   eval.Options
	}{
		{"no algorithm", nil, eval.Options{}},
		{"unknown method", algos.Greedy, eval.Options{Method: "guess"}},
		{"number of trials", algos.Greedy, eval.Options{Trials: 1}},
		{"number of workers", algos.Greedy, eval.Options{Workers: -1}},
		{"not a number", scoreFunc(func(algos.Candidate) float64 { return math.NaN() }), eval.Options{}},
		{"must not rise", scoreFunc(func(c algos.Candidate) float64 { return c.Load }), eval.Options{}},
		{"boom", scoreFunc(func(algos.Candidate) float64 { panic("boom") }), eval.Options{}},
	} {
		if _, err := eval.Evaluate(t.Context(), in, c.algorithm, c.options); err == nil ||
			!strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func TestCancellationStopsASimulation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	options := eval.Options{Method: eval.Simulate, Trials: 1e9, Progress: func(int, int) { cancel() }}
	if _, err := eval.Evaluate(ctx, oneBatch(instance.Vanishing, 1, 1), algos.Ranking, options); !errors.Is(err,
		context.Canceled) {
		t.Errorf("got %v, want cancellation", err)
	}
}

func TestCancellationStopsATrial(t *testing.T) {
	// A trial has about 2e8 matches.
	in := oneBatch(instance.Finite, 1e9, 1e-8, 1e-8)
	type simulator func(context.Context, *instance.Instance, algos.Algorithm, eval.Options) (eval.Estimate, error)
	for name, simulate := range map[string]simulator{"tuned": eval.Evaluate, "plain": eval.SimulatePlain} {
		for _, options := range []eval.Options{{Trials: 2, Workers: 1}, {Trials: 1000, Workers: 2}} {
			ctx, cancel := context.WithCancel(t.Context())
			var calls atomic.Int64
			flat := scoreFunc(func(algos.Candidate) float64 {
				switch n := calls.Add(1); {
				case n > 1e7:
					panic("still scoring")
				case n > 1e4:
					cancel()
					runtime.Gosched()
				}
				return 0
			})
			if _, err := simulate(ctx, in, flat, options); !errors.Is(err, context.Canceled) || calls.Load() > 1e7 {
				t.Errorf("%s, %d trials: got %v after %d scores, want a prompt cancellation", name, options.Trials,
					err, calls.Load())
			}
			cancel()
		}
	}
}
