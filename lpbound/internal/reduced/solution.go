package reduced

import (
	"slices"

	"github.com/stochmatch/stochmatch/lpbound/internal/solver"
	"github.com/stochmatch/stochmatch/lpbound/internal/verify"
)

// A shapedOffer is the chance x of an offer along an edge during a piece, as
// the sum of three shapes, each given at its highest. One decays as a vertex's
// chance to be live does when it is offered everything, one is steady, and one
// rises from 0 into the room that others' decay leaves.
//
// The sum over a piece's edges is convex in the rising shape, and x plus the
// load so far never falls. So offers that are feasible at a piece's ends are
// so throughout.
type shapedOffer struct{ decaying, steady, rising float64 }

func (o shapedOffer) times(factor float64) shapedOffer {
	return shapedOffer{o.decaying * factor, o.steady * factor, o.rising * factor}
}

// A usage is what an offer takes from its vertex and from the arrivals.
type usage struct {
	// load is its chance of success, and claim the chance to be live that it needs.
	load, claim float64
	// first and last are x at the two ends of the piece.
	first, last float64
}

// usage is that of an offer along edge i of a piece.
func (m *mesh) usage(o shapedOffer, piece *piece, i int) usage {
	s, p, size := m.slots[piece.first+i], m.in.Batches[piece.batch].Edges[i].P, piece.size()
	return usage{
		load:  o.decaying*s.success + p*(o.steady*size+o.rising*piece.rise),
		claim: o.decaying + o.steady*(1+p*(size-m.unit)) + o.rising*(1+p*(piece.rise-m.unit)),
		first: o.decaying + o.steady,
		last:  o.decaying*s.survival + o.steady + o.rising,
	}
}

// primal is a feasible solution of the reduced LP.
type primal struct {
	mesh *mesh
	// offers has one for each slot.
	offers []shapedOffer
	value  float64
}

func (o primal) Objective() float64 { return o.value }

// newOffers makes any offers, one for each slot, feasible in place. It then
// gives away what room is left, which can cost a vertex no more later than it gains now.
func (m *mesh) newOffers(offers []shapedOffer) primal {
	spent := make([]solver.Sum, len(m.in.Offline))
	for _, piece := range m.pieces {
		edges := m.edges(piece)
		own := offers[piece.first:][:len(edges)]
		first, last := m.trim(piece, own, spent)
		scale := 1 / max(1, first, last)
		room := max(0, 1-scale*max(first, last))
		for i, edge := range edges {
			own[i] = own[i].times(scale)
			used := m.usage(own[i], &piece, i)
			extra := max(0, min(room, 1-spent[edge.To].Total-used.claim))
			own[i].decaying, room = own[i].decaying+extra, room-extra
			spent[edge.To].Add(used.load + extra*m.slots[piece.first+i].success)
		}
	}
	var value solver.Sum
	for u, vertex := range m.in.Offline {
		value.Add(vertex.Weight * min(1, spent[u].Total))
	}
	return primal{m, offers, value.Total}
}

// trim holds a piece's offers to their vertices' chances of being live, and
// returns their sums at its two ends.
func (m *mesh) trim(piece piece, offers []shapedOffer, spent []solver.Sum) (first, last float64) {
	var firsts, lasts solver.Sum
	for i, edge := range m.edges(piece) {
		used, scale := m.usage(offers[i], &piece, i), 1.0
		if live := max(0, 1-spent[edge.To].Total); used.claim > live {
			scale = live / used.claim
		}
		offers[i] = offers[i].times(scale)
		firsts.Add(scale * used.first)
		lasts.Add(scale * used.last)
	}
	return firsts.Total, lasts.Total
}

// dual is a feasible solution of the reduced LP's dual. Its pieces are
// in order of arrival, and cover the batches that have edges.
type dual struct {
	pieces []verify.ReducedPrice
	value  float64
}

func (p dual) Objective() float64 { return p.value }

// newPrices completes any prices ≥ 0, one for each piece, with what each vertex
// can gain by buying offers at them. Within a piece it buys all or none.
func (m *mesh) newPrices(byPiece []float64) dual {
	pieces, worth := make([]verify.ReducedPrice, len(m.pieces)), make([]solver.Sum, len(m.in.Offline))
	var value solver.Sum
	for k, piece := range slices.Backward(m.pieces) {
		pieces[k] = verify.ReducedPrice{Batch: piece.batch, Size: piece.size(), Price: byPiece[k]}
		value.Add(piece.size() * byPiece[k])
		for i, edge := range m.edges(piece) {
			if margin := m.in.Offline[edge.To].Weight - worth[edge.To].Total - byPiece[k]/edge.P; margin > 0 {
				worth[edge.To].Add(m.slots[piece.first+i].success * margin)
			}
		}
	}
	for _, w := range worth {
		value.Add(w.Total)
	}
	return dual{pieces, value.Total}
}

func (o primal) Certify(proof *verify.Proof) {
	pieces := make([]verify.ReducedOffers, len(o.mesh.pieces))
	for k, piece := range o.mesh.pieces {
		shape := func(height func(shapedOffer) float64) []float64 {
			heights := make([]float64, len(o.mesh.edges(piece)))
			for i := range heights {
				heights[i] = height(o.offers[piece.first+i])
			}
			if slices.Max(heights) == 0 {
				return nil
			}
			return heights
		}
		pieces[k] = verify.ReducedOffers{
			Batch: piece.batch, Size: piece.size(), Bend: piece.bend,
			Decaying: shape(func(o shapedOffer) float64 { return o.decaying }),
			Steady:   shape(func(o shapedOffer) float64 { return o.steady }),
			Rising:   shape(func(o shapedOffer) float64 { return o.rising }),
		}
	}
	verify.PartOf[verify.ReducedProof](proof).Offers = pieces
}

func (p dual) Certify(proof *verify.Proof) {
	verify.PartOf[verify.ReducedProof](proof).Prices = p.pieces
}
