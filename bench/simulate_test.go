package bench

import (
	"context"
	"fmt"
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
)

// A workload is a generated instance and its name in benchmark results.
type workload struct {
	family string
	// p labels the edges: a probability, a range of them, or "vanishing".
	p      string
	params generators.Params
}

func (w workload) name() string { return fmt.Sprintf("family=%s/n=%d/p=%s", w.family, w.params.N, w.p) }

func (w workload) generate(tb testing.TB) *instance.Instance {
	tb.Helper()
	in, err := generators.Generate(w.family, w.params)
	if err != nil {
		tb.Fatal(err)
	}
	return in
}

func vanishing(family string, n int) workload {
	return workload{family, "vanishing", generators.Params{N: n}}
}

var (
	batched          = workload{"triangular", "0.01", generators.Params{N: 50, P: 0.01}}
	unbatched        = workload{"regular", "0.1", generators.Params{N: 200, Arrivals: 2000, Degree: 20, P: 0.1}}
	unbatchedUnequal = workload{"regular", "0.01..0.2", generators.Params{
		N: 200, Arrivals: 2000, Degree: 20, P: 0.2, PMin: 0.01, Probabilities: generators.Independent,
	}}
	unequalRates = workload{
		"erdos-renyi", "vanishing", generators.Params{N: 30, Probabilities: generators.Independent, Weighted: true},
	}
)

type simulator func(context.Context, *instance.Instance, algos.Algorithm, eval.Options) (eval.Estimate, error)

// runTrials times one simulation of b.N trials, so that an operation is a trial.
func runTrials(b *testing.B, simulate simulator, in *instance.Instance, algorithm algos.Algorithm, workers int) {
	options := eval.Options{Method: eval.Simulate, Trials: max(b.N, 2), Seed: 1, Workers: workers}
	b.ReportAllocs()
	b.ResetTimer()
	if _, err := simulate(b.Context(), in, algorithm, options); err != nil {
		b.Fatal(err)
	}
	perSecond := float64(options.Trials) / b.Elapsed().Seconds()
	b.ReportMetric(perSecond, "trials/s")
	b.ReportMetric(perSecond*float64(in.NumEdges()), "edges/s")
}

func BenchmarkSimulate(b *testing.B) {
	pair := []algos.Algorithm{algos.Ranking, algos.Balance}
	four := []algos.Algorithm{algos.Ranking, algos.PerturbedGreedy, algos.Balance, algos.BalanceExp}
	for _, c := range []struct {
		algorithms []algos.Algorithm
		workloads  []workload
	}{
		{pair, []workload{batched}},
		{four, []workload{unbatched, unbatchedUnequal}},
		{[]algos.Algorithm{algos.BalanceGeneral, algos.Greedy, algos.Random}, []workload{unbatchedUnequal}},
		{pair, []workload{
			vanishing("nested", 60), vanishing("nested", 100), vanishing("nested", 1000),
			vanishing("pool", 60), vanishing("pool", 100), vanishing("pool", 1000),
		}},
		{algos.All(), []workload{unequalRates}},
	} {
		for _, w := range c.workloads {
			in := w.generate(b)
			for _, algorithm := range c.algorithms {
				name := "algo=" + algorithm.Name() + "/" + w.name()
				if in.Regime == instance.Finite {
					b.Run(name+"/sim=plain", func(b *testing.B) { runTrials(b, eval.SimulatePlain, in, algorithm, 1) })
				}
				b.Run(name+"/sim=tuned", func(b *testing.B) { runTrials(b, eval.Evaluate, in, algorithm, 1) })
			}
		}
	}
}

func BenchmarkWorkers(b *testing.B) {
	for _, w := range []workload{vanishing("pool", 60), unbatched} {
		in := w.generate(b)
		for _, workers := range []int{1, 2} {
			b.Run(fmt.Sprintf("algo=ranking/%s/workers=%d", w.name(), workers), func(b *testing.B) {
				runTrials(b, eval.Evaluate, in, algos.Ranking, workers)
			})
		}
	}
}
