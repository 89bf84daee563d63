package lpbound

import (
	"context"
	"errors"
	"fmt"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/lp"
)

const (
	// maxReducedSlots limits the edges, counted once for each piece of their batch.
	maxReducedSlots = 2_000_000
	// largeReduced is the number of edges, counted once for each arrival, above
	// which the default gap is the wide one.
	largeReduced     = 20_000
	maxReducedRounds = 100
	// A thrifty solve has this many rounds, each to this accuracy.
	thriftyReducedRounds, thriftyReducedError = 4, 1e-4
)

func reducedGap(in *instance.Instance) float64 {
	if in.Regime == instance.Vanishing || arrivalEdges(in) > largeReduced {
		return 1e-4
	}
	return tightGap(in)
}

// arrivalEdges counts a finite instance's edges once for each arrival.
func arrivalEdges(in *instance.Instance) (count float64) {
	for _, batch := range in.Batches {
		count += batch.Size * float64(len(batch.Edges))
	}
	return count
}

func admitReduced(in *instance.Instance, _ float64) error {
	if edges := in.NumEdges(); edges > maxReducedSlots {
		return badinput.Errorf("%d edges are too many: the limit is %d; use %s, which is never smaller", edges, maxReducedSlots, Matching)
	}
	return nil
}

// solveReduced brackets the Reduced-form Stochastic Configuration LP in its
// compact form, in which x(u,v) is the chance that arrival v is offered to u:
//
//	max Σ w·p·x   with   Σ_u x(u,v) ≤ 1,   x(u,v) ≤ 1 − Σ_{v' before v} p·x(u,v').
//
// Batches are cut into pieces. On those an outer LP, which sees only a piece's
// totals, gives prices, and an inner LP gives offers that are feasible
// throughout. Pieces are cut further where the two differ.
//
// Its primal solutions are reducedOffers, and its dual ones reducedPrices.
func solveReduced(ctx context.Context, in *instance.Instance, best *incumbent) error {
	mesh := newReducedMesh(in, best.options.quick())
	if mesh.offerPlain(best) {
		return nil
	}
	var err error
	if best.options.quick() {
		err = solveReducedThriftily(ctx, mesh, best)
	} else {
		err = closeReduced(ctx, mesh, best)
	}
	if badinput.Is(err) {
		return fmt.Errorf("%w; use %s, which is never smaller", err, Matching)
	}
	return err
}

// offerPlain offers batches shared out evenly, and the prices at which every
// offer or none pays, so that a computation cut short has something to show.
func (m *reducedMesh) offerPlain(best *incumbent) (closed bool) {
	offers, bids := make([]reducedOffer, len(m.slots)), make([]float64, len(m.pieces))
	for k, piece := range m.pieces {
		edges := m.edges(piece)
		for i, edge := range edges {
			offers[piece.first+i].steady = 1 / float64(len(edges))
			bids[k] = max(bids[k], edge.P*m.in.Offline[edge.To].Weight)
		}
	}
	best.offer(m.newOffers(offers), m.newPrices(bids))
	return best.offer(m.newOffers(make([]reducedOffer, len(m.slots))), m.newPrices(make([]float64, len(m.pieces))))
}

// offerMatchingPrices offers the Matching LP's prices, if a flow can find them.
func (m *reducedMesh) offerMatchingPrices(ctx context.Context, best *incumbent) error {
	factors, ok := factorEdges(m.in)
	if !ok {
		return nil
	}
	matching := newIncumbent(Options{Gap: best.options.Gap})
	err := matchByFlow(ctx, m.in, factors, matching)
	if dual, ok := matching.dual.(prices); ok {
		byPiece := make([]float64, len(m.pieces))
		for k, piece := range m.pieces {
			byPiece[k] = dual.batch[piece.batch]
		}
		best.offer(nil, m.newPrices(byPiece))
	}
	return err
}

// solveReducedThriftily solves only the inner LP, on pieces fixed in advance.
func solveReducedThriftily(ctx context.Context, mesh *reducedMesh, best *incumbent) error {
	mesh = mesh.cut(mesh.thriftyParts())
	for range thriftyReducedRounds {
		inner := newReducedLP(mesh, innerSide)
		if err := inner.solve(ctx, best, thriftyReducedError); err != nil {
			return err
		}
		if best.bracket().Closed || !inner.guardOverdrawn() {
			break
		}
	}
	return nil
}

// closeReduced refines the mesh until the bracket closes or can narrow no more.
func closeReduced(ctx context.Context, mesh *reducedMesh, best *incumbent) error {
	if err := mesh.offerMatchingPrices(ctx, best); err != nil {
		return err
	}
	mesh.sieve(ctx)
	// accuracy is the LPs' error as a share of the width that a round can hope for.
	accuracy := 0.03
	for round := 0; round < maxReducedRounds && !best.bracket().Closed; round++ {
		tolerance := accuracy * max(best.options.Gap, (1-best.lower/best.upper)/100)
		outer, inner, err := solveReducedSides(ctx, mesh, best, tolerance)
		if round > 0 && badinput.Is(err) {
			return nil // Too large to refine; the bracket so far stands.
		}
		if err != nil || best.bracket().Closed {
			return err
		}
		grown := outer.guardOverdrawn()
		grown = inner.guardOverdrawn() || grown
		grown = mesh.sieved && mesh.admit(outer.prices()) || grown
		finer := mesh
		if between := outer.value() - inner.value(); between > max(best.options.Gap*best.upper/2, (best.upper-best.lower)/10) {
			finer = mesh.cut(mesh.partsFor(outer.excessOver(inner), max(best.options.Gap*best.upper/2, between/30)))
		}
		if len(finer.slots) > maxReducedSlots {
			return nil
		}
		if !grown && len(finer.pieces) == len(mesh.pieces) {
			if accuracy /= 30; accuracy < 1e-7 || tolerance < roundoff {
				return nil
			}
		}
		mesh = finer
	}
	return nil
}

// solveReducedSides solves the two LPs of a mesh, which are one if it is exact.
func solveReducedSides(ctx context.Context, mesh *reducedMesh, best *incumbent, tolerance float64) (outer, inner *reducedLP, err error) {
	outer = newReducedLP(mesh, outerSide)
	if err := outer.solve(ctx, best, tolerance); err != nil || mesh.exact || best.bracket().Closed {
		return outer, outer, err
	}
	inner = newReducedLP(mesh, innerSide)
	return outer, inner, inner.solve(ctx, best, tolerance)
}

// solve offers its iterates to best until the bracket closes or their error is
// within tolerance. An LP that leaves nothing out goes on past the tolerance.
func (l *reducedLP) solve(ctx context.Context, best *incumbent, tolerance float64) error {
	offer := func(point lp.Point) bool {
		l.point = point
		if l.mesh.sieved {
			best.offer(nil, l.mesh.newPrices(l.mesh.outbidOmitted(l.prices())))
		}
		return best.offer(l.mesh.newOffers(l.offers()), l.mesh.newPrices(l.prices()))
	}
	iteration := 0
	last, err := lp.Solve(ctx, &l.problem, lp.Options{Accept: func(point lp.Point) bool {
		iteration++
		due := iteration%repairEvery == 0 && !best.options.quick() || point.Error < max(tolerance, 10*best.options.Gap)
		if due && offer(point) {
			return true
		}
		return point.Error < tolerance && (best.options.quick() || !l.mesh.exact || l.incomplete(best.options.Gap))
	}})
	if last.X != nil {
		offer(last)
		if errors.Is(err, lp.ErrStalled) {
			return nil
		}
	}
	return err
}
