package matching

import (
	"context"
	"math"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/cost"
	"github.com/stochmatch/stochmatch/internal/rng"
	"github.com/stochmatch/stochmatch/lpbound/internal/solver"
)

const (
	// The work of pricing an edge, of pricing a batch besides its edges, and of visiting a row of the basis.
	edgeWork, batchWork, rowWork cost.Work = 1, 20, 10
	// leastProfit is the share of an edge's gain below which a profit is rounding.
	leastProfit = 1e-12
	// The limits of the rows are lowered at random, by at most maxNoise and that share of the gap. This breaks the
	// ties that would let pivots go round in circles.
	maxNoise, noiseShare = 1e-10, 0.01
)

// A simplex is the primal simplex method for a flow with gains. It has a row for each vertex and then for each batch.
type simplex struct {
	*basis
	in      *instance.Instance
	weights []float64
	// order is that in which batches are priced. It is random, as either order of time can pass the same
	// correction along every batch in turn.
	order []int
	// left is the work that may still be done, if that on the basis is not counted.
	left cost.Work
}

// BySimplex pivots from the greedy's solution until the bracket closes, the work is done, or rounding stops it.
func BySimplex(ctx context.Context, in *instance.Instance, work cost.Work, best *solver.Incumbent) (closed bool) {
	s := newSimplex(in, work, min(maxNoise, noiseShare*best.Gap))
	for _, share := range greedyAssignment(in).Shares {
		if s.running(ctx) {
			s.enter(share.Batch, share.Edge)
		}
	}
	for passes := 1; s.pass(ctx); passes++ {
		// An offer costs several passes, so offers grow rarer.
		if passes&(passes-1) == 0 && s.offer(best) {
			return true
		}
	}
	return s.offer(best)
}

func newSimplex(in *instance.Instance, work cost.Work, noise float64) *simplex {
	n, stream := len(in.Offline), rng.New(0)
	s := &simplex{in: in, weights: make([]float64, n), order: make([]int, len(in.Batches)), left: work}
	limits := make([]float64, n+len(in.Batches))
	for u, vertex := range in.Offline {
		s.weights[u], limits[u] = vertex.Weight, 1-noise*stream.Float64()
	}
	for b, batch := range in.Batches {
		limits[n+b] = batch.Size * (1 - noise*stream.Float64())
		k := stream.IntN(b + 1)
		s.order[b] = s.order[k]
		s.order[k] = b
	}
	s.basis = newBasis(limits)
	return s
}

func (s *simplex) running(ctx context.Context) bool {
	return s.left > rowWork*cost.Work(s.visits) && ctx.Err() == nil
}

// pass prices every column, and reports whether it pivoted.
func (s *simplex) pass(ctx context.Context) (pivoted bool) {
	for u := range s.weights {
		pivoted = s.running(ctx) && s.release(u) || pivoted
	}
	for _, b := range s.order {
		for s.running(ctx) && s.improve(b) {
			pivoted = true
		}
	}
	return pivoted
}

// improve brings in a batch's best edge, or else its slack, if that pays.
func (s *simplex) improve(b int) bool {
	edges := s.in.Batches[b].Edges
	s.left -= batchWork + edgeWork*cost.Work(len(edges))
	top, topBid := instance.Edge{}, 0.0
	for _, edge := range edges {
		if bid := edge.P * (s.weights[edge.To] - s.prices[edge.To]); bid > topBid {
			top, topBid = edge, bid
		}
	}
	return topBid > 0 && s.enter(b, top) || s.release(len(s.weights)+b)
}

// enter brings in an edge, if that pays.
func (s *simplex) enter(b int, edge instance.Edge) bool {
	i, u := len(s.weights)+b, edge.To
	gain := edge.P * s.weights[u]
	profit := gain - edge.P*s.prices[u] - s.prices[i]
	basic := s.rows[i].parent == u || s.rows[u].parent == i
	return !basic && profit > leastProfit*(gain+math.Abs(s.prices[i])) &&
		s.pivot(i, column{parent: u, own: 1, other: edge.P, gain: gain})
}

// release brings in a row's slack, if its price is negative.
func (s *simplex) release(i int) bool {
	return s.prices[i]*s.rows[i].own < -leastProfit*s.rows[i].gain && s.pivot(i, slack(i))
}

func (s *simplex) offer(best *solver.Incumbent) bool {
	n := len(s.weights)
	shares, prices := make([]Share, 0, len(s.rows)), make([]float64, len(s.rows))
	for i, row := range s.rows {
		if s.prices[i] > 0 {
			prices[i] = s.prices[i]
		}
		switch {
		case row.parent == i:
		case i < n:
			shares = append(shares, Share{row.parent - n, instance.Edge{To: i, P: row.own}, row.value})
		default:
			shares = append(shares, Share{i - n, instance.Edge{To: row.parent, P: row.other}, row.value})
		}
	}
	return best.Offer(newAssignment(s.in, shares), newPrices(s.in, marginsAt(s.in, prices[:n], prices[n:])))
}
