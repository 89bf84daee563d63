package matching

import (
	"math"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/lpbound/internal/solver"
	"github.com/stochmatch/stochmatch/lpbound/internal/verify"
)

// A Share is the amount of a batch that goes along one of its edges.
type Share struct {
	Batch  int
	Edge   instance.Edge
	Amount float64
}

// An Assignment is a feasible solution of the Matching LP.
type Assignment struct {
	Shares []Share
	value  float64
}

// Objective returns the lower bound.
func (a Assignment) Objective() float64 { return a.value }

// newAssignment makes any shares feasible, in place, by scaling down those of
// each overdrawn batch and then those of each overloaded vertex.
func newAssignment(in *instance.Instance, shares []Share) Assignment {
	drawn := make([]solver.Sum, len(in.Batches))
	for i := range shares {
		s := &shares[i]
		if !(s.Amount > 0) {
			s.Amount = 0
		}
		s.Amount = min(s.Amount, in.Batches[s.Batch].Size)
		drawn[s.Batch].Add(s.Amount)
	}
	load := make([]solver.Sum, len(in.Offline))
	for i := range shares {
		s := &shares[i]
		if size, total := in.Batches[s.Batch].Size, drawn[s.Batch].Total; total > size {
			s.Amount *= size / total
		}
		load[s.Edge.To].Add(s.Edge.P * s.Amount)
	}
	for i := range shares {
		if total := load[shares[i].Edge.To].Total; total > 1 {
			shares[i].Amount /= total
		}
	}
	var value solver.Sum
	for u, vertex := range in.Offline {
		value.Add(vertex.Weight * min(1, load[u].Total))
	}
	return Assignment{shares, value.Total}
}

// Prices is a feasible solution of the Matching LP's dual.
type Prices struct {
	Vertex, Batch []float64 // α and β
	value         float64
}

// Objective returns the upper bound.
func (p Prices) Objective() float64 { return p.value }

// newPrices completes a dual solution from any margins w − α ≥ 0, by giving
// each batch the least price that is feasible.
func newPrices(in *instance.Instance, margins []float64) Prices {
	p := Prices{Vertex: make([]float64, len(in.Offline)), Batch: make([]float64, len(in.Batches))}
	rounded := make([]float64, len(in.Offline))
	var value solver.Sum
	for u, vertex := range in.Offline {
		alpha := max(0, vertex.Weight-margins[u])
		// Round α up: a huge batch would multiply the least excess of margin.
		if vertex.Weight-alpha > margins[u] {
			alpha = math.Nextafter(alpha, vertex.Weight)
		}
		p.Vertex[u], rounded[u] = alpha, vertex.Weight-alpha
		value.Add(alpha)
	}
	for b, batch := range in.Batches {
		beta := 0.0
		for _, edge := range batch.Edges {
			if bid := edge.P * rounded[edge.To]; bid > beta {
				beta = bid
			}
		}
		p.Batch[b] = beta
		value.Add(batch.Size * beta)
	}
	p.value = value.Total
	return p
}

// marginsAt returns the margins of nearly feasible prices. An edge that they
// do not cover is mended at the cheaper end: here, at the vertex, if its batch
// alone could fill that, and otherwise by newPrices. A vertex that all its
// batches together cannot overload keeps its whole weight, as charging it never pays.
func marginsAt(in *instance.Instance, vertexPrices, batchPrices []float64) []float64 {
	margins := make([]float64, len(in.Offline))
	mostLoad := make([]float64, len(in.Offline))
	for u, vertex := range in.Offline {
		margins[u] = max(0, vertex.Weight-vertexPrices[u])
	}
	for b, batch := range in.Batches {
		for _, edge := range batch.Edges {
			mostLoad[edge.To] += batch.Size * edge.P
			if batch.Size*edge.P >= 1 {
				margins[edge.To] = min(margins[edge.To], batchPrices[b]/edge.P)
			}
		}
	}
	for u, vertex := range in.Offline {
		if mostLoad[u] <= 1 {
			margins[u] = vertex.Weight
		}
	}
	return margins
}

// offerPlainBracket offers a greedy assignment, and the dual in which batches
// are free, so that a computation cut short has something to show.
func offerPlainBracket(in *instance.Instance, best *solver.Incumbent) (closed bool) {
	return best.Offer(greedyAssignment(in), PlainPrices(in))
}

// PlainPrices charges the full weight of each vertex that could be overloaded.
func PlainPrices(in *instance.Instance) Prices {
	weights, free := make([]float64, len(in.Offline)), make([]float64, len(in.Batches))
	for u, vertex := range in.Offline {
		weights[u] = vertex.Weight
	}
	return newPrices(in, marginsAt(in, weights, free))
}

// Certify writes the shares into a proof.
func (a Assignment) Certify(proof *verify.Proof) {
	part := verify.PartOf[verify.MatchingProof](proof)
	for _, s := range a.Shares {
		if s.Amount > 0 {
			part.Shares = append(part.Shares, verify.MatchingShare{Batch: s.Batch, Vertex: s.Edge.To, Amount: s.Amount})
		}
	}
}

// Certify writes the prices into a proof.
func (p Prices) Certify(proof *verify.Proof) {
	part := verify.PartOf[verify.MatchingProof](proof)
	part.VertexPrices, part.BatchPrices = p.Vertex, p.Batch
}
