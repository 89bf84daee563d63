package generators

// batchByBatch returns the graph whose batch i has the neighbours that fill
// appends to an empty slice.
func batchByBatch(p Params, fill func(neighbours []int, i int) []int) graph {
	return func(yield func([]int) bool) {
		var neighbours []int
		for i := range p.Arrivals {
			if neighbours = fill(neighbours[:0], i); !yield(neighbours) {
				return
			}
		}
	}
}

// appendVertices appends from, from+1, …, to-1.
func appendVertices(neighbours []int, from, to int) []int {
	for u := from; u < to; u++ {
		neighbours = append(neighbours, u)
	}
	return neighbours
}

func nestedEdges(p Params) float64 {
	n, k := float64(p.N), float64(p.K)
	return n + k*n - k*(k+1)/2
}

// nestedGraph joins batch i to vertex i and, if i < K, to all after it. With K = N it is triangular.
func nestedGraph(p Params) graph { return ownAndTail(p, func(i int) int { return i + 1 }) }

// poolGraph joins batch i to vertex i and, if i < K, to the shared vertices from K on.
func poolGraph(p Params) graph { return ownAndTail(p, func(int) int { return p.K }) }

// ownAndTail joins batch i to vertex i and, if i < K, to the vertices from tail(i) on.
func ownAndTail(p Params, tail func(i int) int) graph {
	return batchByBatch(p, func(neighbours []int, i int) []int {
		if neighbours = append(neighbours, i); i < p.K {
			return appendVertices(neighbours, tail(i), p.N)
		}
		return neighbours
	})
}

func poolEdges(p Params) float64 {
	n, k := float64(p.N), float64(p.K)
	return n + k*(n-k)
}

// thickZGraph is poolGraph with the shared vertices listed first, so that ties go to them.
func thickZGraph(p Params) graph {
	common := p.N - p.K
	return batchByBatch(p, func(neighbours []int, i int) []int {
		if i < p.K {
			return append(appendVertices(neighbours, 0, common), common+i)
		}
		return append(neighbours, i-p.K)
	})
}

func completeEdges(p Params) float64 { return float64(p.N) * float64(p.Arrivals) }

func completeGraph(p Params) graph {
	return batchByBatch(p, func(neighbours []int, _ int) []int {
		return appendVertices(neighbours, 0, p.N)
	})
}
