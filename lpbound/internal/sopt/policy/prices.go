package policy

import (
	"context"
	"math"
	"slices"
)

// A priceSearch looks for prices of the pieces. Any prices, with what each vertex
// can gain by buying offers at them, solve the dual of the reduced LP.
type priceSearch struct {
	*model
	prices []float64
	// hits holds the chance that each edge's whole piece makes its vertex succeed.
	hits []float64
	// margins holds, for each edge, the vertex's weight less its worth after the piece.
	margins []float64
}

const (
	maxPriceRounds = 2000
	// priceEdgeWork is the work of a round for each edge.
	priceEdgeWork = 6
	// maxDemand rations a piece to this multiple of its size. Otherwise the first
	// cheap piece takes all the demand, and the others never learn that they are cheap.
	maxDemand = 3
	// The relative steps of the prices fall geometrically from the first to the last.
	firstPriceStep, lastPriceStep = 0.3, 0.001
)

func newPriceSearch(m *model) *priceSearch {
	k := &priceSearch{m, make([]float64, len(m.pieces)), make([]float64, len(m.edges)), make([]float64, len(m.edges))}
	for j, piece := range m.pieces {
		for i := piece.from; i < piece.to; i++ {
			edge := m.edges[i]
			k.hits[i] = -math.Expm1(-edge.hazard * piece.size)
			k.prices[j] = max(k.prices[j], edge.p*m.weights[edge.to]/2)
		}
	}
	return k
}

// descend descends along subgradients, and returns the least dual value that it met.
func (k *priceSearch) descend(ctx context.Context, work float64) (float64, error) {
	rounds := int(min(max(work/float64(priceEdgeWork*len(k.edges)), 2), maxPriceRounds))
	scratch, trends := make([]float64, len(k.weights)), make([]float64, len(k.pieces))
	best := math.Inf(1)
	for round := 0; round < rounds && ctx.Err() == nil; round++ {
		best = min(best, k.value(scratch))
		k.adjust(scratch, trends, firstPriceStep*math.Pow(lastPriceStep/firstPriceStep, float64(round)/float64(rounds)))
	}
	// Allow for the rounding of the sums.
	return best * k.unit * (1 + 1e-15*float64(len(k.pieces)+len(k.weights))), ctx.Err()
}

// value is the dual's objective. Within a piece a vertex buys all offers or none.
func (k *priceSearch) value(worth []float64) float64 {
	clear(worth)
	total := 0.0
	for j, piece := range slices.Backward(k.pieces) {
		price := k.prices[j]
		total += price * piece.size
		for i := piece.from; i < piece.to; i++ {
			edge := &k.edges[i]
			margin := k.weights[edge.to] - worth[edge.to]
			if k.margins[i] = margin; edge.p*margin > price {
				worth[edge.to] += k.hits[i] * (margin - price/edge.p)
			}
		}
	}
	for _, w := range worth {
		total += w
	}
	return total
}

// adjust moves each price by its piece's excess demand, smoothed over the rounds.
func (k *priceSearch) adjust(gone, trends []float64, step float64) {
	clear(gone)
	for j, piece := range k.pieces {
		demand := 0.0
		for i := piece.from; i < piece.to; i++ {
			if edge := &k.edges[i]; edge.p*k.margins[i] > k.prices[j] {
				demand += (1 - gone[edge.to]) * k.hits[i] / edge.p
			}
		}
		sold := min(1, maxDemand*piece.size/demand)
		for i := piece.from; i < piece.to && demand > 0; i++ {
			if edge := &k.edges[i]; edge.p*k.margins[i] > k.prices[j] {
				gone[edge.to] += sold * (1 - gone[edge.to]) * k.hits[i]
			}
		}
		trends[j] = (trends[j] + min(demand/piece.size, maxDemand) - 1) / 2
		k.prices[j] *= math.Exp(step * trends[j])
	}
}

// policy discounts each vertex by its worth at the prices.
func (k *priceSearch) policy() policy {
	p := policy{k.model, slices.Clone(k.edges)}
	for i := range p.options {
		p.options[i].score = p.options[i].p * k.margins[i]
	}
	var r ranker
	for _, piece := range k.pieces {
		r.rank(p.options[piece.from:piece.to])
	}
	return p
}
