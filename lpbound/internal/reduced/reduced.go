// Package reduced solves the Reduced-form Stochastic Configuration LP without expanding batches into arrivals.
//
// A mesh cuts the batches into pieces, at first one each, and a slot is an edge during a piece (mesh.go). Two LPs on
// the mesh hold the true value between them (program.go). The outer LP limits only what a piece gives in total, and
// its prices give the upper end. The inner LP allows only offers of three shapes, which are feasible throughout a
// piece if they are at its ends, and they give the lower end (solution.go). The difference of the two LPs splits into
// a term for each piece, and pieces with large terms are cut again. A piece's error falls with the square of the number
// of its parts; a single arrival, or a batch with one neighbour, has none.
//
// Two devices keep the LPs small. On a wide graph, the constraint that holds a slot's offers to its vertex's chance of
// being live enters only once a solution comes near breaking it. On a large one, the LPs start from the few slots
// that are best at guessed prices (market.go), and take in others as their own prices call for them (sift.go). Both
// ends are always worked out on the whole instance.
//
// A quick solve takes the inner LP alone, on pieces fixed in advance. Its lower end is within 0.2% on the reference
// instances, and rougher on larger ones: 1% too low on the triangular family with 100 offline vertices.
package reduced

import (
	"context"
	"errors"
	"fmt"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/graph"
	"github.com/stochmatch/stochmatch/internal/lp"
	"github.com/stochmatch/stochmatch/lpbound/internal/matching"
	"github.com/stochmatch/stochmatch/lpbound/internal/solver"
)

const (
	// MaxSlots limits the edges, counted once for each piece of their batch.
	MaxSlots = 2_000_000
	// manyEdges is the number of edges, counted once for each arrival, above
	// which the default gap is the wide one.
	manyEdges = 20_000
	// maxRounds ends a refinement that does not converge.
	maxRounds = 100
	// cheapOffer is the most slots, for each variable of an LP, at which its iterates are offered before the last.
	cheapOffer = 4
	// A quick solve has this many rounds, each to this accuracy.
	quickRounds, quickError = 4, 1e-4
)

// DefaultGap is the default gap. It is wide where pieces can only approach the value, or the LP is large.
func DefaultGap(in *instance.Instance) float64 {
	if in.Regime == instance.Vanishing || graph.ArrivalEdges(in) > manyEdges {
		return 1e-4
	}
	return solver.TightGap(in)
}

// Admit refuses too many edges. Counts and masses have no limit of their own.
func Admit(in *instance.Instance, _ float64) error {
	if edges := in.NumEdges(); edges > MaxSlots {
		return badinput.Errorf("%d edges are too many: the limit is %d; use matching, which is never smaller", edges,
			MaxSlots)
	}
	return nil
}

// Solve brackets the Reduced-form Stochastic Configuration LP in its
// compact form, in which x(u,v) is the chance that arrival v is offered to u:
//
//	max Σ w·p·x   with   Σ_u x(u,v) ≤ 1,   x(u,v) ≤ 1 − Σ_{v' before v} p·x(u,v').
//
// Batches are cut into pieces. On those an outer LP, which sees only a piece's
// totals, gives prices, and an inner LP gives offers that are feasible
// throughout. Pieces are cut further where the two differ.
//
// Its primal solutions are offers on the pieces, and its dual ones prices of the pieces.
func Solve(ctx context.Context, in *instance.Instance, best *solver.Incumbent) error {
	mesh := newMesh(in, best.Quick())
	if mesh.offerPlain(best) {
		return nil
	}
	var err error
	if best.Quick() {
		err = solveQuickly(ctx, mesh, best)
	} else {
		err = refine(ctx, mesh, best)
	}
	if badinput.Is(err) {
		return fmt.Errorf("%w; use matching, which is never smaller", err)
	}
	return err
}

// offerPlain offers batches shared out evenly, and the prices at which every
// offer or none pays, so that a computation cut short has something to show.
func (m *mesh) offerPlain(best *solver.Incumbent) (closed bool) {
	offers, bids := make([]shapedOffer, len(m.slots)), make([]float64, len(m.pieces))
	for k, piece := range m.pieces {
		edges := m.edges(piece)
		for i, edge := range edges {
			offers[piece.first+i].steady = 1 / float64(len(edges))
			bids[k] = max(bids[k], edge.P*m.in.Offline[edge.To].Weight)
		}
	}
	best.Offer(m.newOffers(offers), m.newPrices(bids))
	return best.Offer(m.newOffers(make([]shapedOffer, len(m.slots))), m.newPrices(make([]float64, len(m.pieces))))
}

// offerMatchingPrices offers the Matching LP's prices, if a flow can find them.
func (m *mesh) offerMatchingPrices(ctx context.Context, best *solver.Incumbent) error {
	factors, ok := matching.Factors(m.in)
	if !ok {
		return nil
	}
	relaxed := solver.NewIncumbent(solver.Options{Gap: best.Gap})
	err := matching.ByFlow(ctx, m.in, factors, relaxed)
	if dual, ok := relaxed.Dual.(matching.Prices); ok {
		byPiece := make([]float64, len(m.pieces))
		for k, piece := range m.pieces {
			byPiece[k] = dual.Batch[piece.batch]
		}
		best.Offer(nil, m.newPrices(byPiece))
	}
	return err
}

// solveQuickly solves only the inner LP, on pieces fixed in advance.
func solveQuickly(ctx context.Context, mesh *mesh, best *solver.Incumbent) error {
	mesh = mesh.cut(mesh.quickParts())
	for range quickRounds {
		inner := newProgram(mesh, innerSide)
		if err := inner.solve(ctx, best, quickError); err != nil {
			return err
		}
		if best.Bracket().Closed || !inner.constrainOverdrawn() {
			break
		}
	}
	return nil
}

// refine refines the mesh until the bracket closes or can narrow no more.
func refine(ctx context.Context, mesh *mesh, best *solver.Incumbent) error {
	if err := mesh.offerMatchingPrices(ctx, best); err != nil {
		return err
	}
	mesh, err := sift(ctx, mesh, best)
	if err != nil {
		return err
	}
	// accuracy is the LPs' error as a share of the width that a round can hope for.
	accuracy := 0.03
	for round := 0; round < maxRounds && !best.Bracket().Closed; round++ {
		tolerance := accuracy * max(best.Gap, (1-best.Lower/best.Upper)/100)
		outer, inner, err := solveSides(ctx, mesh, best, tolerance)
		if round > 0 && badinput.Is(err) {
			return nil // Too large to refine; the bracket so far stands.
		}
		if err != nil || best.Bracket().Closed {
			return err
		}
		grown := outer.constrainOverdrawn()
		grown = inner.constrainOverdrawn() || grown
		if mesh.sifted() && (mesh.exact || outer.shortfall(best) > best.Gap/5) {
			grown = mesh.include(outer.prices()) || grown
		}
		finer := mesh
		if between := outer.value() - inner.value(); between > max(best.Gap*best.Upper/2, (best.Upper-best.Lower)/10) {
			finer = mesh.cut(mesh.partsFor(outer.excessOver(inner), max(best.Gap*best.Upper/2, between/30)))
		}
		if len(finer.slots) > MaxSlots {
			return nil
		}
		if !grown && len(finer.pieces) == len(mesh.pieces) {
			if accuracy /= 30; accuracy < 1e-7 || tolerance < solver.Roundoff {
				return nil
			}
		}
		mesh = finer
	}
	return nil
}

// solveSides solves the two LPs of a mesh, which are one if it is exact.
func solveSides(ctx context.Context, mesh *mesh, best *solver.Incumbent,
	tolerance float64) (outer, inner *program, err error) {
	outer = newProgram(mesh, outerSide)
	if err := outer.solve(ctx, best, tolerance); err != nil || mesh.exact || best.Bracket().Closed {
		return outer, outer, err
	}
	inner = newProgram(mesh, innerSide)
	return outer, inner, inner.solve(ctx, best, tolerance)
}

// solve offers its iterates to best until the bracket closes or their error is
// within tolerance. An LP that leaves nothing out goes on past the tolerance.
func (l *program) solve(ctx context.Context, best *solver.Incumbent, tolerance float64) error {
	offer := func(point lp.Point) bool {
		l.point = point
		if l.mesh.sifted() {
			best.Offer(nil, l.mesh.newPrices(l.mesh.outbidOmitted(l.prices())))
		}
		return best.Offer(l.mesh.newOffers(l.offers()), l.mesh.newPrices(l.prices()))
	}
	iteration := 0
	last, err := lp.Solve(ctx, &l.problem, lp.Options{Accept: func(point lp.Point) bool {
		iteration++
		due := iteration%solver.RepairEvery == 0 && !best.Quick() || point.Error < max(tolerance, 10*best.Gap)
		// An offer takes all slots, and so the time of many iterations if the LP has few of them.
		due = due && len(point.X)*cheapOffer >= len(l.mesh.slots)
		if due && offer(point) {
			return true
		}
		return point.Error < tolerance && (best.Quick() || !l.mesh.exact || l.incomplete(best.Gap))
	}})
	if last.X != nil {
		offer(last)
		if errors.Is(err, lp.ErrStalled) {
			return nil
		}
	}
	return err
}
