package eval_test

import (
	"math"
	"strings"
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
)

// unequalPair is small enough for exact values, and the built-in algorithms choose differently on it.
var unequalPair = &instance.Instance{
	Regime:  instance.Finite,
	Offline: []instance.Vertex{{Weight: 1}, {Weight: 1.5}},
	Batches: []instance.Batch{
		{Size: 4, Edges: []instance.Edge{{To: 0, P: 0.3}, {To: 1, P: 0.25}}},
		{Size: 3, Edges: []instance.Edge{{To: 1, P: 0.2}}},
	},
}

func minus(t *testing.T, a, b eval.Estimate) eval.Estimate {
	t.Helper()
	difference, err := a.Minus(b)
	if err != nil {
		t.Fatal(err)
	}
	return difference
}

func TestTrialsForReachesTheErrorWithoutBias(t *testing.T) {
	// One trial in 500 fails here, so that a small pilot mostly sees no variance at all.
	rareFailure := oneBatch(instance.Finite, 1, 0.998)
	for name, c := range map[string]struct {
		in     *instance.Instance
		stdErr float64
	}{
		"common":       {unequalPair, 0.002},
		"rare failure": {rareFailure, 1e-3},
		"rare success": {oneBatch(instance.Vanishing, 1, 0.002), 2e-6},
	} {
		const seeds = 200
		truth, bias := evaluate(t, c.in, algos.Greedy, eval.Options{Method: eval.Exact}).Value, 0.0
		for seed := range uint64(seeds) {
			options := eval.Options{Method: eval.Simulate, Seed: seed, Workers: 1}
			var err error
			if options.Trials, err = eval.TrialsFor(t.Context(), c.in, algos.Greedy, c.stdErr, options); err != nil {
				t.Fatal(err)
			}
			got := evaluate(t, c.in, algos.Greedy, options)
			if got.StdErr > c.stdErr || name == "common" && got.StdErr < 0.7*c.stdErr {
				t.Errorf("%s, seed %d: got %+v, want an error just below %g", name, seed, got, c.stdErr)
			}
			bias += (got.Value - truth) / seeds
		}
		if math.Abs(bias) > 3*c.stdErr/math.Sqrt(seeds) {
			t.Errorf("%s: the mean of %d runs is off by %g", name, seeds, bias)
		}
	}
}

func TestTrialsForRefuses(t *testing.T) {
	for stdErr, want := range map[float64]string{
		0: "above 0", math.NaN(): "above 0", 1e-9: " years on one core", 5e-324: "over a million years",
	} {
		_, err := eval.TrialsFor(t.Context(), unequalPair, algos.Greedy, stdErr, eval.Options{})
		if !badinput.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%g: got %v, want %q", stdErr, err, want)
		}
	}
}

// The misses of a difference, in its own standard errors, should have mean 0 and variance 1.
func TestPairedErrorsCoverExactDifferences(t *testing.T) {
	formula := func(text string) algos.Algorithm {
		algorithm, err := algos.Formula(text)
		if err != nil {
			t.Fatal(err)
		}
		return algorithm
	}
	for _, pair := range [][2]algos.Algorithm{
		{algos.Ranking, algos.Balance}, {algos.Balance, algos.Greedy}, {algos.Random, algos.Balance},
		{formula("w*p/(1+load)"), formula("w*p/(9+load)")}, {formula("w*p/(3+load)"), algos.Balance},
	} {
		exact := eval.Options{Method: eval.Exact}
		truth := minus(t, evaluate(t, unequalPair, pair[0], exact), evaluate(t, unequalPair, pair[1], exact))
		const seeds = 200
		var mean, variance float64
		for seed := range uint64(seeds) {
			options := eval.Options{Method: eval.Simulate, Trials: 2101, Seed: seed, Workers: 1, Paired: true}
			got := minus(t, evaluate(t, unequalPair, pair[0], options), evaluate(t, unequalPair, pair[1], options))
			miss := (got.Value - truth.Value) / got.StdErr
			mean, variance = mean+miss/seeds, variance+miss*miss/seeds
		}
		// These limits are four standard errors wide.
		if !(math.Abs(mean) < 4/math.Sqrt(seeds) && math.Abs(variance-1) < 4*math.Sqrt(2.0/seeds)) {
			t.Errorf("%s less %s: the misses have mean %.2f and variance %.2f",
				pair[0].Name(), pair[1].Name(), mean, variance)
		}
	}
}

func TestMinus(t *testing.T) {
	simulate := func(trials int, paired bool) eval.Estimate {
		options := eval.Options{Method: eval.Simulate, Trials: trials, Paired: paired}
		return evaluate(t, unequalPair, algos.Balance, options)
	}
	exact, simulated := evaluate(t, unequalPair, algos.Greedy, eval.Options{}), simulate(5000, true)
	if got := minus(t, exact, exact); got != (eval.Estimate{Method: eval.Exact}) {
		t.Errorf("exact less exact: got %+v", got)
	}
	if got := minus(t, exact, simulated); got.StdErr != simulated.StdErr || got.Value != exact.Value-simulated.Value {
		t.Errorf("exact less simulated: got %+v", got)
	}
	if got := minus(t, simulated, simulated); got.Value != 0 || got.StdErr != 0 {
		t.Errorf("less itself: got %+v", got)
	}
	// Trials that all agree leave only the allowance for one outcome that none of them met.
	if got := minus(t, simulated, simulate(5000, true)); got.Value != 0 || math.Abs(got.StdErr-1.5/5000) > 1e-12 {
		t.Errorf("less its equal: got %+v", got)
	}
	for _, other := range []eval.Estimate{simulate(5000, false), simulate(5001, true)} {
		if _, err := simulated.Minus(other); !badinput.Is(err) {
			t.Errorf("less %+v: got %v", other, err)
		}
	}
}
