package reduced

import (
	"context"
	"slices"

	"github.com/stochmatch/stochmatch/instance"
)

// In a long instance most edges are far from worth their arrival's price. Sifting
// leaves those out of the LP, and lets them back in if its prices come
// near. Brackets are worked out on all edges, so a poor guess costs only time.

const (
	// A mesh is sifted if it has this many slots, and this many for each piece.
	siftSlots, siftDegree = 5000, 6
	siftRounds            = 100
	// A slot is let in if its vertex bids this share of the price.
	siftShare = 0.8
)

// sift leaves slots out of an exact mesh, if that is likely to pay. It guesses
// prices by fictitious play: chances of being live, going forward, and bids,
// going back, each answer the other's average so far.
func (m *mesh) sift(ctx context.Context) {
	if !m.exact || !m.constrainAll || len(m.slots) < max(siftSlots, siftDegree*len(m.pieces)) {
		return
	}
	market := market{mesh: m, live: make([]float64, len(m.slots)), bids: make([]float64, len(m.slots)),
		prices: make([]float64, len(m.pieces))}
	for round := 0; round < siftRounds && ctx.Err() == nil; round++ {
		step := 2 / float64(round+2)
		market.sell(step)
		market.bid(step)
	}
	for i := range m.slots {
		m.slots[i].omitted = true
	}
	m.sifted = true
	m.include(market.prices)
}

// include lets in the slots that are nearly worth the prices, and reports whether
// one that was left out is worth more.
func (m *mesh) include(prices []float64) (missed bool) {
	worth := make([]float64, len(m.in.Offline))
	for k, piece := range slices.Backward(m.pieces) {
		for i, edge := range m.edges(piece) {
			slot, bid := &m.slots[piece.first+i], edge.P*(m.in.Offline[edge.To].Weight-worth[edge.To])
			missed = missed || slot.omitted && bid > prices[k]
			slot.omitted = slot.omitted && bid < siftShare*prices[k]
			worth[edge.To] += slot.success * max(0, bid-prices[k]) / edge.P
		}
	}
	return missed
}

// outbidOmitted raises prices, in place, to the bids of omitted slots. A piece
// that sells out often has a range of best prices, and the LP sees no reason to stay above those.
func (m *mesh) outbidOmitted(prices []float64) []float64 {
	worth := make([]float64, len(m.in.Offline))
	for k, piece := range slices.Backward(m.pieces) {
		bid := func(edge instance.Edge) float64 { return edge.P * (m.in.Offline[edge.To].Weight - worth[edge.To]) }
		for i, edge := range m.edges(piece) {
			if m.slots[piece.first+i].omitted {
				prices[k] = max(prices[k], bid(edge))
			}
		}
		for i, edge := range m.edges(piece) {
			worth[edge.To] += m.slots[piece.first+i].success * max(0, bid(edge)-prices[k]) / edge.P
		}
	}
	return prices
}

// A market holds running averages: live and bids by slot, prices by piece.
type market struct {
	mesh               *mesh
	live, bids, prices []float64
}

// clear serves a piece's highest bids, which it uses up, until nothing is left,
// and returns the last bid served, or 0 if there was enough for all. It fills in
// the loads that the vertices get.
func (c *market) clear(piece *piece, bids, live, loads []float64) (price float64) {
	edges, left := c.mesh.edges(*piece), piece.size()
	clear(loads)
	for {
		top := 0
		for i, bid := range bids {
			if bid > bids[top] {
				top = i
			}
		}
		if bids[top] <= 0 {
			return 0
		}
		amount := min(left, live[top]*c.mesh.slots[piece.first+top].success/edges[top].P)
		loads[top] = amount * edges[top].P
		if left -= amount; left == 0 {
			return bids[top]
		}
		bids[top] = 0
	}
}

// sell moves live a step towards what the bids lead to.
func (c *market) sell(step float64) {
	n := len(c.mesh.in.Offline)
	spent, bids, live, loads := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	for _, piece := range c.mesh.pieces {
		edges := c.mesh.edges(piece)
		for i, edge := range edges {
			bids[i], live[i] = c.bids[piece.first+i], 1-spent[edge.To]
			c.live[piece.first+i] += step * (live[i] - c.live[piece.first+i])
		}
		c.clear(&piece, bids[:len(edges)], live, loads[:len(edges)])
		for i, edge := range edges {
			spent[edge.To] += loads[i]
		}
	}
}

// bid moves bids and prices a step towards those at which live clears each piece.
func (c *market) bid(step float64) {
	in := c.mesh.in
	worth, bids, loads := make([]float64, len(in.Offline)), make([]float64, len(in.Offline)),
		make([]float64, len(in.Offline))
	for k, piece := range slices.Backward(c.mesh.pieces) {
		edges := c.mesh.edges(piece)
		for i, edge := range edges {
			bids[i] = edge.P * (in.Offline[edge.To].Weight - worth[edge.To])
			c.bids[piece.first+i] += step * (bids[i] - c.bids[piece.first+i])
		}
		price := c.clear(&piece, bids[:len(edges)], c.live[piece.first:], loads[:len(edges)])
		c.prices[k] += step * (price - c.prices[k])
		for i, edge := range edges {
			if loads[i] > 0 {
				margin := in.Offline[edge.To].Weight - worth[edge.To] - price/edge.P
				worth[edge.To] += c.mesh.slots[piece.first+i].success * margin
			}
		}
	}
}
