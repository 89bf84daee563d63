package matching

import (
	"math"

	"github.com/stochmatch/stochmatch/instance"
)

const (
	// factorTolerance forgives the rounding in a product. What it lets through
	// can only widen the bracket, which is worked out from the true edges.
	factorTolerance = 1e-13
	// maxFactor keeps the flow's capacities and gains far from overflow.
	maxFactor = 1e30
)

// Factors finds a factor for each offline vertex such that every edge's
// value is that factor times one of its batch, if there are such factors.
func Factors(in *instance.Instance) (factors []float64, ok bool) {
	forest := newRatioForest(len(in.Offline))
	if batchesAreUniform(in) {
		return forest.ratio, true
	}
	for _, batch := range in.Batches {
		for _, edge := range batch.Edges {
			if first := batch.Edges[0]; !forest.relate(edge.To, first.To, edge.P/first.P) {
				return nil, false
			}
		}
	}
	for u := range in.Offline {
		forest.root(u)
		if factor := forest.ratio[u]; !(factor > 1/maxFactor && factor < maxFactor) {
			return nil, false
		}
	}
	return forest.ratio, true
}

func batchesAreUniform(in *instance.Instance) bool {
	for _, batch := range in.Batches {
		for _, edge := range batch.Edges {
			if edge.P != batch.Edges[0].P {
				return false
			}
		}
	}
	return true
}

// A ratioForest is a union-find structure in which each element knows the
// ratio of its value to its parent's.
type ratioForest struct {
	parent []int
	ratio  []float64
}

func newRatioForest(n int) ratioForest {
	f := ratioForest{make([]int, n), make([]float64, n)}
	for u := range n {
		f.parent[u], f.ratio[u] = u, 1
	}
	return f
}

// root returns u's root, and makes it u's parent.
func (f ratioForest) root(u int) int {
	if parent := f.parent[u]; f.parent[parent] != parent {
		f.parent[u] = f.root(parent)
		f.ratio[u] *= f.ratio[parent]
	}
	return f.parent[u]
}

// relate records that u's value is ratio times v's, and reports whether that
// agrees with what is known.
func (f ratioForest) relate(u, v int, ratio float64) bool {
	rootU, rootV := f.root(u), f.root(v)
	between := ratio * f.ratio[v] / f.ratio[u]
	if rootU == rootV {
		return math.Abs(between-1) <= factorTolerance
	}
	f.parent[rootU], f.ratio[rootU] = rootV, between
	return true
}
