package reduced

import (
	"context"
	"slices"
)

// A market holds running averages: live and bids by slot, prices by piece.
type market struct {
	mesh               *mesh
	live, bids, prices []float64
	// bidders is room for those of one piece.
	bidders []bidder
}

// guessPrices guesses the pieces' prices by fictitious play: chances of being live, going forward, and bids,
// going back, each answer the other's average so far.
func (m *mesh) guessPrices(ctx context.Context, rounds int) []float64 {
	market := market{
		mesh: m, live: make([]float64, len(m.slots)), bids: make([]float64, len(m.slots)),
		prices: make([]float64, len(m.pieces)), bidders: make([]bidder, len(m.in.Offline)),
	}
	for round := 0; round < rounds && ctx.Err() == nil; round++ {
		step := 2 / float64(round+2)
		market.sell(step)
		market.bid(step)
	}
	return market.prices
}

// A bidder would take an amount of a piece at any price up to its bid.
type bidder struct{ bid, amount float64 }

// clear serves a piece's highest bids until nothing is left, and returns the last bid served, or 0 if there was enough
// for all. Those who bid just that share what is left. It fills in the loads that the vertices get.
func (c *market) clear(piece *piece, bids, live, loads []float64) (price float64) {
	edges, bidders := c.mesh.edges(*piece), c.bidders[:0]
	for i, edge := range edges {
		if loads[i] = live[i] * c.mesh.slots[piece.first+i].success; bids[i] > 0 {
			bidders = append(bidders, bidder{bids[i], loads[i] / edge.P})
		}
	}
	price, share := clearingPrice(bidders, piece.size())
	for i, bid := range bids {
		if bid < price {
			loads[i] = 0
		} else if bid == price {
			loads[i] *= share
		}
	}
	return price
}

// clearingPrice finds, by quickselect, the bid at which the supply runs out, and the share of their amounts
// that those who bid it get. It overwrites the bidders.
func clearingPrice(bidders []bidder, supply float64) (price, share float64) {
	for len(bidders) > 0 {
		pivot, above, level := bidders[len(bidders)/2].bid, 0.0, 0.0
		for _, b := range bidders {
			if b.bid > pivot {
				above += b.amount
			} else if b.bid == pivot {
				level += b.amount
			}
		}
		higher := above >= supply
		if !higher {
			if supply -= above; level >= supply {
				return pivot, supply / level
			}
			supply -= level
		}
		kept := bidders[:0]
		for _, b := range bidders {
			if b.bid != pivot && b.bid > pivot == higher {
				kept = append(kept, b)
			}
		}
		bidders = kept
	}
	return 0, 0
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
			bids[i] = c.mesh.bid(edge, worth)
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
