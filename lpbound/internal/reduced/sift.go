package reduced

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/lpbound/internal/solver"
)

// A best solution uses few of a large instance's edges: the others are far from worth their arrival's price, or tie
// with many that serve as well. Sifting leaves them out of the LP, and lets them back in if its prices come
// near. Brackets are worked out on all edges, so a poor guess costs only time.

const (
	// A mesh is sifted if it has this many slots.
	siftSlots = 5000
	// A slot may be let in if its vertex bids this share of the price.
	siftShare = 0.8
	// Each slot that a vertex has just been given lowers its standing by this share, which spreads ties.
	siftSpread = 0.01
	// A wide mesh stays sifted if one of its first few outer LPs is within trialShortfall of the upper end. Otherwise
	// the best offers are spread over many slots, as on a complete graph, and it is quicker to take all at once.
	trials, trialShortfall = 2, 0.001
	// There is no trial if sharing each batch evenly is within evenShortfall of the upper end.
	evenShortfall = 0.01
	// With this many slots for each piece, the rounds that find the constraints needed cost more than having all.
	constrainDegree = 200
)

// A sifting is a way to sift.
type sifting struct {
	// leastDegree is the number of slots for each piece from which it pays.
	leastDegree int
	// guessRounds is the number of rounds of fictitious play.
	guessRounds int
	// atOnce is the most slots that are let into a piece at a time.
	atOnce int
}

var (
	// In a long mesh every slot is a row, so LPs are dear, and a close guess with all near it saves solving more.
	longSifting = sifting{leastDegree: 6, guessRounds: 100, atOnce: MaxSlots}
	// A wide mesh takes several rounds in any case, and may have hundreds of slots in a piece that tie.
	wideSifting = sifting{leastDegree: 20, guessRounds: 20, atOnce: 8}
)

// sift returns the mesh with slots left out if that is likely to pay, and otherwise whole.
func sift(ctx context.Context, m *mesh, best *solver.Incumbent) (*mesh, error) {
	switch {
	case m.exact && m.constrainAll:
		m.omitMost(ctx, &longSifting)
		return m, nil
	case best.Lower > best.Upper*(1-evenShortfall):
		return m, nil
	}
	if m.omitMost(ctx, &wideSifting); !m.sifted() {
		return m, nil
	}
	for range trials {
		outer := newProgram(m, outerSide)
		if err := outer.solve(ctx, best, trialShortfall/10); err != nil {
			return m, err
		}
		if best.Bracket().Closed || outer.shortfall(best) < trialShortfall {
			if len(m.slots) >= constrainDegree*len(m.pieces) {
				for i := range m.slots {
					m.slots[i].constrained = true
				}
			}
			return m, nil
		}
		m.include(outer.prices())
	}
	return newMesh(m.in, false), nil
}

// shortfall is how far, relatively, the LP's value is below the upper end.
func (l *program) shortfall(best *solver.Incumbent) float64 { return 1 - l.value()/best.Upper }

// omitMost leaves out all but the best slots at guessed prices, unless there are few.
func (m *mesh) omitMost(ctx context.Context, way *sifting) {
	if len(m.slots) < max(siftSlots, way.leastDegree*len(m.pieces)) {
		return
	}
	for i := range m.slots {
		m.slots[i].omitted = true
	}
	m.sifting = way
	m.include(m.guessPrices(ctx, way.guessRounds))
}

// sifted reports whether slots may be omitted.
func (m *mesh) sifted() bool { return m.sifting != nil }

// include lets in the best of the slots that are nearly worth the prices, and reports whether
// one that was left out is worth more.
func (m *mesh) include(prices []float64) (missed bool) {
	n := len(m.in.Offline)
	worth, given, standings := make([]float64, n), make([]float64, n), make([]float64, n)
	for k, piece := range slices.Backward(m.pieces) {
		edges := m.edges(piece)
		slots, standings := m.slots[piece.first:], standings[:len(edges)]
		clear(standings)
		for i, edge := range edges {
			if bid := m.bid(edge, worth); slots[i].omitted && bid >= siftShare*prices[k] {
				missed = missed || bid > prices[k]
				standings[i] = bid / (1 + siftSpread*given[edge.To])
			}
		}
		for range m.sifting.atOnce {
			top := floats.MaxIdx(standings)
			if standings[top] <= 0 {
				break
			}
			slots[top].omitted, standings[top] = false, 0
			given[edges[top].To]++
		}
		for i, edge := range edges {
			if !slots[i].omitted {
				worth[edge.To] += slots[i].success * max(0, m.bid(edge, worth)-prices[k]) / edge.P
			}
		}
	}
	return missed
}

// bid is the most that an edge's vertex would pay for an arrival, given what each vertex is worth if it stays live.
func (m *mesh) bid(edge instance.Edge, worth []float64) float64 {
	return edge.P * (m.in.Offline[edge.To].Weight - worth[edge.To])
}

// outbidOmitted raises prices, in place, to the bids of omitted slots. A piece
// that sells out often has a range of best prices, and the LP sees no reason to stay above those.
func (m *mesh) outbidOmitted(prices []float64) []float64 {
	worth := make([]float64, len(m.in.Offline))
	for k, piece := range slices.Backward(m.pieces) {
		for i, edge := range m.edges(piece) {
			if m.slots[piece.first+i].omitted {
				prices[k] = max(prices[k], m.bid(edge, worth))
			}
		}
		for i, edge := range m.edges(piece) {
			worth[edge.To] += m.slots[piece.first+i].success * max(0, m.bid(edge, worth)-prices[k]) / edge.P
		}
	}
	return prices
}
