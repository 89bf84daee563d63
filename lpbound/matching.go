package lpbound

import (
	"context"
	"math"

	"github.com/stochmatch/stochmatch/instance"
)

// solveMatching brackets the Matching LP, in which x(u,b) is how much of batch
// b goes to vertex u:
//
//	max Σ w·p·x   with   Σ_u x ≤ size(b),   Σ_b p·x ≤ 1,   x ≥ 0.
//
// Its dual is
//
//	min Σ α(u) + Σ size(b)·β(b)   with   p·α(u) + β(b) ≥ w·p,   α, β ≥ 0.
func solveMatching(ctx context.Context, in *instance.Instance, best *incumbent) error {
	if factors, ok := factorEdges(in); ok {
		return matchByFlow(ctx, in, factors, best)
	}
	return matchByLP(ctx, in, best)
}

// A share is the amount of a batch that goes along one of its edges.
type share struct {
	batch  int
	edge   instance.Edge
	amount float64
}

// An assignment is a feasible solution of the Matching LP.
type assignment struct {
	shares []share
	value  float64
}

func (a assignment) objective() float64 { return a.value }

// newAssignment makes any shares feasible, in place, by scaling down those of
// each overdrawn batch and then those of each overloaded vertex.
func newAssignment(in *instance.Instance, shares []share) assignment {
	drawn := make([]sum, len(in.Batches))
	for i := range shares {
		s := &shares[i]
		if !(s.amount > 0) {
			s.amount = 0
		}
		s.amount = min(s.amount, in.Batches[s.batch].Size)
		drawn[s.batch].add(s.amount)
	}
	load := make([]sum, len(in.Offline))
	for i := range shares {
		s := &shares[i]
		if size, total := in.Batches[s.batch].Size, drawn[s.batch].total; total > size {
			s.amount *= size / total
		}
		load[s.edge.To].add(s.edge.P * s.amount)
	}
	for i := range shares {
		if total := load[shares[i].edge.To].total; total > 1 {
			shares[i].amount /= total
		}
	}
	var value sum
	for u, vertex := range in.Offline {
		value.add(vertex.Weight * min(1, load[u].total))
	}
	return assignment{shares, value.total}
}

// prices is a feasible solution of the Matching LP's dual.
type prices struct {
	vertex, batch []float64 // α and β
	value         float64
}

func (p prices) objective() float64 { return p.value }

// newPrices completes a dual solution from any margins w − α ≥ 0, by giving
// each batch the least price that is feasible.
func newPrices(in *instance.Instance, margins []float64) prices {
	p := prices{vertex: make([]float64, len(in.Offline)), batch: make([]float64, len(in.Batches))}
	rounded := make([]float64, len(in.Offline))
	var value sum
	for u, vertex := range in.Offline {
		alpha := max(0, vertex.Weight-margins[u])
		// Round α up: a huge batch would multiply the least excess of margin.
		if vertex.Weight-alpha > margins[u] {
			alpha = math.Nextafter(alpha, vertex.Weight)
		}
		p.vertex[u], rounded[u] = alpha, vertex.Weight-alpha
		value.add(alpha)
	}
	for b, batch := range in.Batches {
		beta := 0.0
		for _, edge := range batch.Edges {
			if bid := edge.P * rounded[edge.To]; bid > beta {
				beta = bid
			}
		}
		p.batch[b] = beta
		value.add(batch.Size * beta)
	}
	p.value = value.total
	return p
}

// marginsAt returns the margins of nearly feasible prices. An edge that they
// do not cover is mended at the cheaper end: here, at the vertex, if its batch
// alone could fill that, and otherwise by newPrices. A vertex that all its
// batches together cannot overload keeps its whole weight, as charging it never pays.
func marginsAt(in *instance.Instance, vertexPrices, batchPrices []float64) []float64 {
	margins := make([]float64, len(in.Offline))
	reach := make([]float64, len(in.Offline))
	for u, vertex := range in.Offline {
		margins[u] = max(0, vertex.Weight-vertexPrices[u])
	}
	for b, batch := range in.Batches {
		for _, edge := range batch.Edges {
			reach[edge.To] += batch.Size * edge.P
			if batch.Size*edge.P >= 1 {
				margins[edge.To] = min(margins[edge.To], batchPrices[b]/edge.P)
			}
		}
	}
	for u, vertex := range in.Offline {
		if reach[u] <= 1 {
			margins[u] = vertex.Weight
		}
	}
	return margins
}

// offerPlainBracket offers a greedy assignment, and the dual in which batches
// are free, so that a computation cut short has something to show.
func offerPlainBracket(in *instance.Instance, best *incumbent) (closed bool) {
	var shares []share
	load := make([]float64, len(in.Offline))
	for b, batch := range in.Batches {
		top, topGain := share{}, 0.0
		for _, edge := range batch.Edges {
			amount := min(batch.Size, (1-load[edge.To])/edge.P)
			if gain := in.Offline[edge.To].Weight * edge.P * amount; gain > topGain {
				top, topGain = share{b, edge, amount}, gain
			}
		}
		if topGain > 0 {
			load[top.edge.To] += top.edge.P * top.amount
			shares = append(shares, top)
		}
	}
	return best.offer(newAssignment(in, shares), plainPrices(in))
}

// plainPrices charges the full weight of each vertex that could be overloaded.
func plainPrices(in *instance.Instance) prices {
	weights, free := make([]float64, len(in.Offline)), make([]float64, len(in.Batches))
	for u, vertex := range in.Offline {
		weights[u] = vertex.Weight
	}
	return newPrices(in, marginsAt(in, weights, free))
}
