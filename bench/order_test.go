package bench

import (
	"strconv"
	"testing"

	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
)

// threeClasses is like a blueprint: each batch reaches its own vertex, and all those of the later classes.
func threeClasses(n int, p float64) *instance.Instance {
	in := &instance.Instance{Regime: instance.Finite}
	for u := range n {
		in.Offline = append(in.Offline, instance.Vertex{Name: strconv.Itoa(u), Weight: 1})
		batch := instance.Batch{Size: 1 / p, Edges: []instance.Edge{{To: u, P: p}}}
		for v := u; v < n; v++ {
			if 3*v/n > 3*u/n {
				batch.Edges = append(batch.Edges, instance.Edge{To: v, P: p})
			}
		}
		in.Batches = append(in.Batches, batch)
	}
	return in
}

// BenchmarkRandomOrder is BenchmarkMatrix in random order, on its finite work and on larger dense graphs.
func BenchmarkRandomOrder(b *testing.B) {
	works := []workKind{{"classes-100-p0.05", threeClasses(100, 0.05)}, {"classes-1000-p1", threeClasses(1000, 1)}}
	dense := generators.Params{N: 500, Arrivals: 1000, Degree: 250, P: 0.5}
	works = append(works, workKind{"dense", workload{family: "erdos-renyi", params: dense}.generate(b)})
	dense.Probabilities, dense.Weighted = generators.Independent, true
	works = append(works, workKind{"dense-unequal", workload{family: "erdos-renyi", params: dense}.generate(b)})
	for _, work := range workKinds(b) {
		if work.Regime == instance.Finite {
			works = append(works, work)
		}
	}
	for _, work := range works {
		work.RandomOrder = true
	}
	runMatrix(b, works, "balance-exp", "huang-zhang", "of-load-2", "of-rank")
}
