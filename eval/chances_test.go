package eval_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
)

// Ranking, Balance and Random ignore weights, so adding 1 to a vertex's weight
// adds its chance of success to the exact value.
func TestSuccessChancesMatchExactValues(t *testing.T) {
	for _, in := range []*instance.Instance{
		generate(t, "nested", generators.Params{N: 5, K: 2}),
		generate(t, "triangular", generators.Params{N: 3, P: 0.2}),
		generate(t, "regular", generators.Params{N: 6, Arrivals: 12, Degree: 3, P: 0.4,
			Probabilities: generators.Independent}),
	} {
		for _, algorithm := range []algos.Algorithm{algos.Ranking, algos.Balance, algos.Random} {
			options := eval.Options{Trials: 10_001, Seed: 1, Workers: 1}
			chances, err := eval.SuccessChances(t.Context(), in, algorithm, options)
			if err != nil {
				t.Fatal(err)
			}
			options.Workers = 3
			if again, _ := eval.SuccessChances(t.Context(), in, algorithm, options); !slices.Equal(again, chances) {
				t.Errorf("%s: the chances depend on the workers", algorithm.Name())
			}
			exactly := eval.Options{Method: eval.Exact}
			for u, got := range chances {
				heavier := &instance.Instance{Regime: in.Regime, Offline: slices.Clone(in.Offline), Batches: in.Batches}
				heavier.Offline[u].Weight++
				want := evaluate(t, heavier, algorithm, exactly).Value - evaluate(t, in, algorithm, exactly).Value
				if !(math.Abs(got.Value-want) <= 4*got.StdErr) {
					t.Errorf("%s, vertex %d: got %+v, want %v", algorithm.Name(), u, got, want)
				}
			}
		}
	}
}
