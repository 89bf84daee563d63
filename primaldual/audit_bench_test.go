package primaldual_test

import (
	"fmt"
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/primaldual"
)

// BenchmarkAudit runs 64 trials on instances of two sizes, about ten times apart. The time and memory for each
// vertex or edge should be about the same at both.
func BenchmarkAudit(b *testing.B) {
	for _, shape := range []struct {
		name, family string
		small, large generators.Params
	}{
		{"sparse", "regular", generators.Params{N: 2000}, generators.Params{N: 20000}},
		{"nested", "nested", generators.Params{N: 100}, generators.Params{N: 316}},
		{"pool", "pool", generators.Params{N: 100}, generators.Params{N: 316}},
		{"long", "regular", generators.Params{N: 13000, Arrivals: 20, Degree: 100},
			generators.Params{N: 130000, Arrivals: 20, Degree: 1000}},
	} {
		for _, rule := range []struct {
			algorithm algos.Algorithm
			benchmark lpbound.Benchmark
		}{
			{algos.Ranking, lpbound.Config}, {algos.Ranking, lpbound.SOpt}, {algos.PerturbedGreedy, lpbound.SOpt},
			{algos.Balance, lpbound.Config}, {algos.BalanceGeneral, lpbound.SOpt},
		} {
			for _, params := range []generators.Params{shape.small, shape.large} {
				name := fmt.Sprintf("%s/%s/%s/n=%d", shape.name, rule.algorithm.Name(), rule.benchmark, params.N)
				b.Run(name, func(b *testing.B) {
					in := auditFamily(b, shape.family, params)
					if shape.name == "long" {
						// A batch can give each of its neighbours a load of 1.
						for i := range in.Batches {
							in.Batches[i].Size = float64(params.Degree) / in.Batches[i].Edges[0].P
						}
					}
					b.ReportAllocs()
					for b.Loop() {
						audited(b, in, rule.algorithm, primaldual.AuditOptions{
							Benchmark: rule.benchmark, Trials: 64, Workers: 1,
						})
					}
					b.ReportMetric(float64(b.Elapsed())/float64(b.N*sizeOf(in)), "ns/element")
				})
			}
		}
	}
}

func sizeOf(in *instance.Instance) int { return len(in.Offline) + len(in.Batches) + in.NumEdges() }
