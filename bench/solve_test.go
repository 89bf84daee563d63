package bench

import (
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/lpbound"
)

func BenchmarkExact(b *testing.B) {
	for _, c := range []struct {
		method    string
		algorithm algos.Algorithm
		workload
	}{
		{"tree", algos.Balance, vanishing("nested", 60)},
		{"tree", algos.Balance, vanishing("nested", 1000)},
		{"subsets", algos.Random, vanishing("erdos-renyi", 12)},
		{"orders", algos.Ranking, vanishing("pool", 7)},
		{"loads", algos.Balance, workload{"triangular", "0.1", generators.Params{N: 4, P: 0.1}}},
	} {
		in := c.generate(b)
		b.Run("algo="+c.algorithm.Name()+"/"+c.name()+"/method="+c.method, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if _, err := eval.Evaluate(b.Context(), in, c.algorithm, eval.Options{Method: eval.Exact}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func BenchmarkMatching(b *testing.B) {
	for _, w := range []workload{vanishing("nested", 60), vanishing("nested", 1000), unbatched, unbatchedUnequal,
		unequalRates} {
		in := w.generate(b)
		b.Run(w.name(), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if _, err := lpbound.Solve(b.Context(), in, lpbound.Matching, lpbound.Options{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
