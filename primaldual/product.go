package primaldual

import (
	"math"

	"github.com/stochmatch/stochmatch/instance"
)

// productTolerance forgives the rounding of a product, and is far too small to move a ratio.
const productTolerance = 1e-9

// isProduct reports whether each edge's value is a factor of its offline vertex
// times a factor of its batch. In the finite regime the factors must be
// probabilities. The cost is linear in the edges.
func isProduct(in *instance.Instance) bool {
	type incidence struct {
		batch int
		p     float64
	}
	incident := make([][]incidence, len(in.Offline))
	for v, batch := range in.Batches {
		for _, edge := range batch.Edges {
			incident[edge.To] = append(incident[edge.To], incidence{v, edge.P})
		}
	}
	// One vertex's factor fixes all the others of its connected component, so a breadth-first search finds them. A
	// factor of 0 is not yet fixed.
	ofVertex, visited := make([]float64, len(in.Offline)), make([]bool, len(in.Batches))
	for root := range in.Offline {
		if ofVertex[root] != 0 {
			continue
		}
		ofVertex[root] = 1
		var topVertex, topBatch float64
		for queue := []int{root}; len(queue) > 0; queue = queue[1:] {
			u := queue[0]
			topVertex = max(topVertex, ofVertex[u])
			for _, link := range incident[u] {
				if visited[link.batch] {
					continue
				}
				ofBatch := link.p / ofVertex[u]
				visited[link.batch], topBatch = true, max(topBatch, ofBatch)
				for _, edge := range in.Batches[link.batch].Edges {
					if ofVertex[edge.To] == 0 {
						ofVertex[edge.To], queue = edge.P/ofBatch, append(queue, edge.To)
					}
					if !(math.Abs(ofVertex[edge.To]*ofBatch-edge.P) <= productTolerance*edge.P) {
						return false
					}
				}
			}
		}
		// The factors can be rescaled into probabilities only if the two largest have a product of at most 1.
		if in.Regime == instance.Finite && topVertex*topBatch > 1+productTolerance {
			return false
		}
	}
	return true
}
