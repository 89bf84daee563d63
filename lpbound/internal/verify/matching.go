package verify

import (
	"fmt"
	"math"
	"slices"

	"github.com/stochmatch/stochmatch/instance"
)

// A MatchingProof holds a primal and a dual solution of the Matching LP.
type MatchingProof struct {
	Shares []MatchingShare `json:"shares,omitempty"`
	// VertexPrices are α, and BatchPrices are β for one unit of each batch.
	VertexPrices []float64 `json:"vertex_prices,omitempty"`
	BatchPrices  []float64 `json:"batch_prices,omitempty"`
}

// A MatchingShare is the amount of a batch that goes to an offline vertex.
type MatchingShare struct {
	Batch  int     `json:"batch"`
	Vertex int     `json:"vertex"`
	Amount float64 `json:"amount"`
}

// Program returns "matching".
func (*MatchingProof) Program() string { return "matching" }

// primalValue checks that no batch is overdrawn and no vertex loaded beyond 1.
func (p *MatchingProof) primalValue(in *instance.Instance) (float64, error) {
	drawn, loads := make([]accurateSum, len(in.Batches)), make([]accurateSum, len(in.Offline))
	for i, share := range p.Shares {
		if share.Batch < 0 || share.Batch >= len(in.Batches) {
			return 0, fmt.Errorf("share %d is of batch %d, which does not exist", i, share.Batch)
		}
		edges := in.Batches[share.Batch].Edges
		at, found := slices.BinarySearchFunc(edges, share.Vertex, func(e instance.Edge, u int) int { return e.To - u })
		if !found || !(share.Amount >= 0) {
			return 0, fmt.Errorf("the primal solution is infeasible: share %d is negative or follows no edge", i)
		}
		drawn[share.Batch].add(share.Amount)
		loads[share.Vertex].add(share.Amount * edges[at].P)
	}
	worst := 1.0
	for b, batch := range in.Batches {
		used := drawn[b].value() / batch.Size
		if !(used <= 1+proofSlack) {
			return 0, fmt.Errorf("the primal solution is infeasible: it takes %v from batch %d, of size %v",
				drawn[b].value(), b, batch.Size)
		}
		worst = max(worst, used)
	}
	var value accurateSum
	for u, vertex := range in.Offline {
		load := loads[u].value()
		if !(load <= 1+proofSlack) {
			return 0, fmt.Errorf("the primal solution is infeasible: it gives %q a load of %v", vertex.Name, load)
		}
		value.add(vertex.Weight * min(1, load))
	}
	return value.value() / worst, nil
}

// dualValue checks that p·α + β ≥ w·p on every edge. Without prices there is no upper bound.
func (p *MatchingProof) dualValue(in *instance.Instance) (float64, error) {
	if p.VertexPrices == nil && p.BatchPrices == nil {
		return math.Inf(1), nil
	}
	value, err := totalOfPrices("vertex prices", p.VertexPrices, len(in.Offline))
	if err != nil {
		return 0, err
	}
	if _, err := totalOfPrices("batch prices", p.BatchPrices, len(in.Batches)); err != nil {
		return 0, err
	}
	for b, batch := range in.Batches {
		price := p.BatchPrices[b]
		for _, edge := range batch.Edges {
			vertex := in.Offline[edge.To]
			needed := edge.P * (vertex.Weight - p.VertexPrices[edge.To])
			if needed-p.BatchPrices[b] > proofSlack*edge.P*vertex.Weight {
				return 0, fmt.Errorf("the dual solution is infeasible: it does not cover the edge from batch %d to %q",
					b, vertex.Name)
			}
			price = max(price, needed)
		}
		value.add(batch.Size * price)
	}
	return value.value(), nil
}
