package results_test

import (
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/results"
)

func TestNoAlgorithmBeatsTheMatchingLP(t *testing.T) {
	for seed := range 48 {
		in, err := generators.Generate([]string{"erdos-renyi", "regular", "power-law", "geometric"}[seed%4], generators.Params{
			N: 4 + seed/8, Seed: uint64(seed), Weighted: seed%5 < 2, P: []float64{0, 0.4}[seed/4%2],
			Probabilities: []generators.Probabilities{generators.Equal, generators.Product, generators.Independent}[seed%3],
		})
		if err != nil {
			t.Fatal(err)
		}
		options := results.Options{Eval: eval.Options{Trials: 500, Thrifty: true, Seed: 1}}
		ratios, err := results.Measure(t.Context(), in, algos.All(), []lpbound.Benchmark{lpbound.Matching}, options)
		if err != nil {
			t.Fatal(err)
		}
		for _, r := range ratios {
			if !(r.Value <= r.Upper*(1+1e-12)+4*r.StdErr) {
				t.Errorf("seed %d: %+v", seed, r)
			}
		}
	}
}
