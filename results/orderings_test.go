package results_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/cost"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/results"
)

// tinyInstance is small enough for every benchmark of its regime. A third are
// equal, half of those with a whole 1/p, and half of all are weighted.
func tinyInstance(regime instance.Regime, seed int) *instance.Instance {
	r := rand.New(rand.NewPCG(uint64(seed), 1))
	in := &instance.Instance{Regime: regime}
	for u := range 2 + r.IntN(2) {
		in.Offline = append(in.Offline, instance.Vertex{
			Name: fmt.Sprint("u", u), Weight: 1 + float64(seed%2)*3*r.Float64(),
		})
	}
	for left := 6 - len(in.Offline) + r.IntN(2); left > 0; {
		count := min(left, 1+r.IntN(2))
		left -= count
		batch := instance.Batch{Size: float64(count)}
		if regime == instance.Vanishing {
			batch.Size *= 0.2 + r.Float64()
		}
		for u := range in.Offline {
			p := 0.05 + 0.95*r.Float64()
			if seed%3 == 0 {
				p = []float64{0.5, 0.7}[seed/6%2]
			}
			if r.Float64() < 0.7 {
				batch.Edges = append(batch.Edges, instance.Edge{To: u, P: p})
			}
		}
		in.Batches = append(in.Batches, batch)
	}
	return in
}

// orderingsOf lists pairs of benchmarks, the first never above the second.
func orderingsOf(in *instance.Instance) [][2]lpbound.Benchmark {
	pairs := [][2]lpbound.Benchmark{
		{lpbound.SOpt, lpbound.Reduced}, {lpbound.Reduced, lpbound.Matching},
		{lpbound.Opt, lpbound.Config}, {lpbound.Config, lpbound.Matching},
	}
	if in.Regime == instance.Finite {
		pairs = append(pairs, [2]lpbound.Benchmark{lpbound.SOpt, lpbound.Stochastic},
			[2]lpbound.Benchmark{lpbound.Stochastic, lpbound.Reduced})
	}
	if p, equal := in.CommonP(); in.Regime == instance.Vanishing || equal && 1/p == math.Round(1/p) {
		pairs = append(pairs, [2]lpbound.Benchmark{lpbound.Matching, lpbound.Opt})
	}
	return pairs
}

func TestOrderingsAndFloorsOnTinyInstances(t *testing.T) {
	for _, regime := range []instance.Regime{instance.Finite, instance.Vanishing} {
		for seed := range 36 {
			t.Run(fmt.Sprint(regime, seed), func(t *testing.T) { checkOrderings(t, tinyInstance(regime, seed)) })
		}
	}
}

func checkOrderings(t *testing.T, in *instance.Instance) {
	var benchmarks []lpbound.Benchmark
	for _, pair := range orderingsOf(in) {
		benchmarks = append(benchmarks, pair[:]...)
	}
	measured := make(map[lpbound.Benchmark]results.Ratio)
	for _, r := range measureAll(t, in, benchmarks...) {
		measured[r.Bound] = r
	}
	for _, pair := range orderingsOf(in) {
		// The brackets must be closed, or the comparison would say little.
		if small, large := measured[pair[0]], measured[pair[1]]; !small.Closed || !large.Closed ||
			small.Lower > large.Upper*(1+1e-12) {
			t.Errorf("%s is [%v, %v] and %s is [%v, %v]", small.Bound, small.Lower, small.Upper, large.Bound,
				large.Lower, large.Upper)
		}
	}
}

// measureAll checks every algorithm against its floors, and against the benchmarks that bound it.
func measureAll(t *testing.T, in *instance.Instance, benchmarks ...lpbound.Benchmark) []results.Ratio {
	t.Helper()
	options := results.Options{Eval: eval.Options{Trials: 2000, Effort: cost.Quick, Seed: 1}}
	ratios, err := results.Measure(t.Context(), in, algos.All(), benchmarks, options)
	if err != nil {
		t.Fatal(err)
	}
	for _, r := range ratios {
		mayExceed := in.Regime == instance.Finite && (r.Bound == lpbound.Config || r.Bound == lpbound.Opt)
		if !mayExceed && !(r.Value <= r.Upper*(1+1e-12)+4*r.StdErr) {
			t.Errorf("above the benchmark: %+v", r)
		}
	}
	if err := results.CheckFloors(ratios); err != nil {
		t.Error(err)
	}
	return ratios
}

func TestNoAlgorithmBeatsTheMatchingLP(t *testing.T) {
	for seed := range 48 {
		in, err := generators.Generate([]string{"erdos-renyi", "regular", "power-law", "geometric"}[seed%4],
			generators.Params{
				N: 4 + seed/8, Seed: uint64(seed), Weighted: seed%5 < 2, P: []float64{0, 0.4}[seed/4%2],
				Probabilities: []generators.Probabilities{generators.Equal, generators.Product,
					generators.Independent}[seed%3],
			})
		if err != nil {
			t.Fatal(err)
		}
		measureAll(t, in, lpbound.Matching)
	}
}
