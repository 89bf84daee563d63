package lpbound

import (
	"slices"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/lpbound/internal/verify"
)

// A reducedOffer is the chance x of an offer along an edge during a piece, as
// the sum of three shapes, each given at its highest. One decays as a vertex's
// chance to be live does when it is offered everything, one is steady, and one
// rises from 0 into the room that others' decay leaves.
//
// The sum over a piece's edges is convex in the rising shape, and x plus the
// load so far never falls. So offers that are feasible at a piece's ends are
// so throughout.
type reducedOffer struct{ decaying, steady, rising float64 }

func (o reducedOffer) times(factor float64) reducedOffer {
	return reducedOffer{o.decaying * factor, o.steady * factor, o.rising * factor}
}

// A reducedUsage is what an offer takes from its vertex and from the arrivals.
type reducedUsage struct {
	// load is its chance of success, and claim the chance to be live that it needs.
	load, claim float64
	// first and last are x at the two ends of the piece.
	first, last float64
}

// usage is that of an offer along edge i of a piece.
func (m *reducedMesh) usage(o reducedOffer, piece *reducedPiece, i int) reducedUsage {
	s, p, size := m.slots[piece.first+i], m.in.Batches[piece.batch].Edges[i].P, piece.size()
	return reducedUsage{
		load:  o.decaying*s.hit + p*(o.steady*size+o.rising*piece.rise),
		claim: o.decaying + o.steady*(1+p*(size-m.unit)) + o.rising*(1+p*(piece.rise-m.unit)),
		first: o.decaying + o.steady,
		last:  o.decaying*s.fade + o.steady + o.rising,
	}
}

// An offeredPiece is a stretch of a batch with its offers.
type offeredPiece struct {
	batch      int
	size, bend float64
	// offers and loads follow the batch's edges. A load is the chance that the
	// vertex succeeds during the piece: p times the amount offered to it.
	offers []reducedOffer
	loads  []float64
}

// reducedOffers is a feasible solution of the reduced LP. Its pieces are in
// order of arrival, and cover the batches that have edges.
type reducedOffers struct {
	pieces []offeredPiece
	value  float64
}

func (o reducedOffers) objective() float64 { return o.value }

// newOffers makes any offers, one for each slot, feasible in place. It then
// gives away what room is left, which can cost a vertex no more later than it gains now.
func (m *reducedMesh) newOffers(offers []reducedOffer) reducedOffers {
	pieces, loads := make([]offeredPiece, len(m.pieces)), make([]float64, len(offers))
	spent := make([]sum, len(m.in.Offline))
	for k, piece := range m.pieces {
		edges := m.edges(piece)
		own, ownLoads := offers[piece.first:][:len(edges)], loads[piece.first:][:len(edges)]
		first, last := m.trim(piece, own, spent)
		scale := 1 / max(1, first, last)
		room := max(0, 1-scale*max(first, last))
		for i, edge := range edges {
			own[i] = own[i].times(scale)
			used := m.usage(own[i], &piece, i)
			extra := max(0, min(room, 1-spent[edge.To].total-used.claim))
			own[i].decaying, room = own[i].decaying+extra, room-extra
			ownLoads[i] = used.load + extra*m.slots[piece.first+i].hit
			spent[edge.To].add(ownLoads[i])
		}
		pieces[k] = offeredPiece{piece.batch, piece.size(), piece.bend, own, ownLoads}
	}
	var value sum
	for u, vertex := range m.in.Offline {
		value.add(vertex.Weight * min(1, spent[u].total))
	}
	return reducedOffers{pieces, value.total}
}

// trim holds a piece's offers to their vertices' chances of being live, and
// returns their sums at its two ends.
func (m *reducedMesh) trim(piece reducedPiece, offers []reducedOffer, spent []sum) (first, last float64) {
	var firsts, lasts sum
	for i, edge := range m.edges(piece) {
		used, scale := m.usage(offers[i], &piece, i), 1.0
		if live := max(0, 1-spent[edge.To].total); used.claim > live {
			scale = live / used.claim
		}
		offers[i] = offers[i].times(scale)
		firsts.add(scale * used.first)
		lasts.add(scale * used.last)
	}
	return firsts.total, lasts.total
}

// A pricedPiece is a stretch of a batch with the price β of an arrival, or of a unit of mass.
type pricedPiece struct {
	batch       int
	size, price float64
}

// reducedPrices is a feasible solution of the reduced LP's dual. Its pieces are
// in order of arrival, and cover the batches that have edges.
type reducedPrices struct {
	pieces []pricedPiece
	value  float64
}

func (p reducedPrices) objective() float64 { return p.value }

// newPrices completes any prices ≥ 0, one for each piece, with what each vertex
// can gain by buying offers at them. Within a piece it buys all or none.
func (m *reducedMesh) newPrices(byPiece []float64) reducedPrices {
	pieces, worth := make([]pricedPiece, len(m.pieces)), make([]sum, len(m.in.Offline))
	var value sum
	for k, piece := range slices.Backward(m.pieces) {
		pieces[k] = pricedPiece{piece.batch, piece.size(), byPiece[k]}
		value.add(piece.size() * byPiece[k])
		for i, edge := range m.edges(piece) {
			if margin := m.in.Offline[edge.To].Weight - worth[edge.To].total - byPiece[k]/edge.P; margin > 0 {
				worth[edge.To].add(m.slots[piece.first+i].hit * margin)
			}
		}
	}
	for _, w := range worth {
		value.add(w.total)
	}
	return reducedPrices{pieces, value.total}
}

func reducedSideOf(proof *verify.Proof) *verify.ReducedProof {
	if proof.Reduced == nil {
		proof.Reduced = new(verify.ReducedProof)
	}
	return proof.Reduced
}

func (o reducedOffers) certify(_ *instance.Instance, proof *verify.Proof) {
	pieces := make([]verify.ReducedOffers, len(o.pieces))
	for k, piece := range o.pieces {
		shape := func(height func(reducedOffer) float64) []float64 {
			heights := make([]float64, len(piece.offers))
			for i, offer := range piece.offers {
				heights[i] = height(offer)
			}
			if slices.Max(heights) == 0 {
				return nil
			}
			return heights
		}
		pieces[k] = verify.ReducedOffers{
			Batch: piece.batch, Size: piece.size, Bend: piece.bend,
			Decaying: shape(func(o reducedOffer) float64 { return o.decaying }),
			Steady:   shape(func(o reducedOffer) float64 { return o.steady }),
			Rising:   shape(func(o reducedOffer) float64 { return o.rising }),
		}
	}
	reducedSideOf(proof).Offers = pieces
}

func (p reducedPrices) certify(_ *instance.Instance, proof *verify.Proof) {
	pieces := make([]verify.ReducedPrice, len(p.pieces))
	for k, piece := range p.pieces {
		pieces[k] = verify.ReducedPrice{Batch: piece.batch, Size: piece.size, Price: piece.price}
	}
	reducedSideOf(proof).Prices = pieces
}
