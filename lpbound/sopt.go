package lpbound

import (
	"context"
	"math"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/graph"
	"github.com/stochmatch/stochmatch/lpbound/internal/liveset"
	"github.com/stochmatch/stochmatch/lpbound/internal/policy"
)

const (
	// soptFirstLoad is the load of a step in a first sweep.
	soptFirstLoad = liveset.MaxLoad / 2
	// soptReducedGap is well below the width that a policy leaves.
	soptReducedGap = 1e-3
	// Under a deadline, a first sweep of more than soptLongSweep steps comes after
	// a simulation with soptPreviewShare of its work.
	soptLongSweep, soptPreviewShare = 1e8, 0.01
	// soptChoosingWork is about the least that comparing policies costs for each edge.
	soptChoosingWork = 1e3
)

// A soptValue is a side of the bracket, which has no certificate.
type soptValue float64

func (v soptValue) objective() float64 { return float64(v) }

// A soptBracket holds the value of a part.
type soptBracket struct {
	lower, upper float64
	simulated    bool
}

// narrow takes what policy.Bound reports.
func (b *soptBracket) narrow(lower, upper float64) {
	b.upper = min(b.upper, upper)
	// A value that is not below the upper side can only be luck.
	if lower > b.lower && lower < b.upper*(1-maxCrossing) {
		b.lower, b.simulated = lower, true
	}
}

// A soptPart is a part of an instance that shares no vertex with the others.
type soptPart struct {
	soptBracket
	in    instance.Instance
	chain *liveset.Chain
	// load is that of a step in the latest sweep.
	load float64
	// preview, if set, stands in for a first sweep that is cut short. It is kept
	// apart so that a sweep's answer never rests on a simulation.
	preview *soptBracket
}

// A soptSolver adds up the brackets of the parts.
type soptSolver struct {
	best   *incumbent
	budget soptBudget
	// exact are the components that the recursion takes, and rest is all others.
	exact []*soptPart
	rest  soptBracket
}

// solveSOpt brackets S-OPT: by the recursion on live sets in each connected
// component where that is affordable, and elsewhere between a simulated policy and an LP.
func solveSOpt(ctx context.Context, in *instance.Instance, best *incumbent) error {
	s := soptSolver{best: best, budget: newSOptBudget(best.options)}
	return s.solve(ctx, in)
}

func (s *soptSolver) solve(ctx context.Context, in *instance.Instance) error {
	rest := s.divide(ctx, in)
	s.publish()
	if err := ctx.Err(); err != nil {
		return err
	}
	if s.budget.timed {
		s.preview(ctx)
	}
	if err := s.sweep(ctx); err != nil {
		return err
	}
	if len(rest.Batches) > 0 {
		return s.estimate(ctx, rest)
	}
	return s.refine(ctx)
}

// divide gives components to the recursion while the budget lasts, and returns the rest.
func (s *soptSolver) divide(ctx context.Context, in *instance.Instance) *instance.Instance {
	labels, count := graph.Components(in)
	components := graph.Split(in, labels, count)
	left, setupLeft, taken := s.budget.first, s.budget.first, make([]bool, count)
	for i := range components {
		part := &soptPart{in: components[i], load: soptFirstLoad}
		part.lower, part.upper = soptPlainBracket(&part.in)
		if part.lower < part.upper*(1-roundoff) {
			ok := false
			if setup := liveset.SetupWork(&part.in); setup <= setupLeft {
				setupLeft -= setup
				// No state costs less than about ten steps.
				part.chain, ok = liveset.New(ctx, &part.in, left/10)
			}
			if !ok || part.chain.Work(part.load) > left {
				s.rest.lower, s.rest.upper = s.rest.lower+part.lower, s.rest.upper+part.upper
				continue
			}
			left -= part.chain.Work(part.load)
		}
		s.exact, taken[i] = append(s.exact, part), true
	}
	for u, label := range labels {
		if labels[u] = -1; label >= 0 && !taken[label] {
			labels[u] = 0
		}
	}
	return &graph.Split(in, labels, 1)[0]
}

// publish offers the sum of the parts, and reports whether that is closed.
func (s *soptSolver) publish() bool {
	lower, upper := sum{total: s.rest.lower}, sum{total: s.rest.upper}
	s.best.simulated = s.rest.simulated
	for _, part := range s.exact {
		lower.add(part.lower)
		upper.add(part.upper)
		s.best.simulated = s.best.simulated || part.simulated
	}
	return s.best.offer(soptValue(lower.total), soptValue(upper.total))
}

func (p *soptPart) open(gap float64) bool { return p.chain != nil && p.lower < p.upper*(1-gap) }

// preview simulates the parts whose first sweep is long enough for a deadline to fall in it.
func (s *soptSolver) preview(ctx context.Context) {
	for _, part := range s.exact {
		if !part.open(s.best.options.Gap) {
			continue
		}
		if sweep := part.chain.Work(part.load); sweep > soptLongSweep {
			work := soptPreviewShare * sweep
			part.preview = new(part.soptBracket)
			simulation := s.simulation(work, work < soptChoosingWork*float64(part.in.NumEdges()))
			if policy.Bound(ctx, &part.in, simulation, part.preview.narrow) != nil {
				return // The context has ended, as the sweep will find.
			}
		}
	}
}

func (s *soptSolver) simulation(work float64, quick bool) policy.Options {
	return policy.Options{Seed: s.best.options.Seed, Workers: s.best.options.Workers, Work: work, Quick: quick}
}

// sweep runs the recursion once on each part that is still open.
func (s *soptSolver) sweep(ctx context.Context) error {
	defer s.publish()
	for _, part := range s.exact {
		if part.open(s.best.options.Gap) {
			lower, upper, err := part.chain.Sweep(ctx, part.load)
			if err != nil {
				s.fallBack()
				return err
			}
			part.lower, part.upper, part.preview = max(part.lower, lower), min(part.upper, upper), nil
		}
	}
	return nil
}

// fallBack gives the parts that were never swept their previews.
func (s *soptSolver) fallBack() {
	for _, part := range s.exact {
		if part.preview != nil {
			part.soptBracket = *part.preview
		}
	}
}

// refine sweeps again with shorter steps, until the bracket closes, stops
// narrowing, or the budget is spent.
func (s *soptSolver) refine(ctx context.Context) error {
	const leastFactor, greatestFactor = 1.5, 16
	gap := s.best.options.Gap
	work := func(factor float64) (total float64) {
		for _, part := range s.exact {
			if part.open(gap) {
				total += part.chain.Work(part.load / factor)
			}
		}
		return total
	}
	for left, before := s.budget.refining, math.Inf(1); !s.publish(); {
		width := 1 - s.best.lower/s.best.upper
		// The width falls as the square of the step.
		factor := min(max(1.3*math.Sqrt(width/gap), 2), greatestFactor)
		for factor >= leastFactor && work(factor) > left {
			factor *= 0.9
		}
		if factor < leastFactor && s.budget.timed {
			// Doubling wastes at most about half the time on the sweep that the deadline ends.
			factor = 2
		}
		if factor < leastFactor || width >= before {
			break
		}
		left, before = left-work(factor), width
		for _, part := range s.exact {
			part.load /= factor
		}
		if err := s.sweep(ctx); err != nil {
			return err
		}
	}
	return nil
}

// estimate brackets what the recursion did not take.
func (s *soptSolver) estimate(ctx context.Context, rest *instance.Instance) error {
	simulation := s.simulation(s.budget.simulating, rest.NumEdges() > s.budget.choosingEdges)
	err := policy.Bound(ctx, rest, simulation, func(lower, upper float64) {
		s.rest.narrow(lower, upper)
		s.publish()
	})
	if err != nil || s.best.options.quick() {
		return err
	}
	if _, equal := rest.CommonP(); equal {
		err = s.relax(ctx, rest, solveMatching, tightGap(rest))
	}
	if err == nil && s.budget.affordsReduced(rest) {
		err = s.relax(ctx, rest, solveReduced, soptReducedGap)
	}
	return err
}

// relax lowers the upper side to that of an LP, unless the LP is refused.
func (s *soptSolver) relax(ctx context.Context, rest *instance.Instance, solve func(context.Context, *instance.Instance, *incumbent) error, gap float64) error {
	if s.publish() {
		return nil
	}
	lp := newIncumbent(Options{Gap: gap, Workers: s.best.options.Workers})
	err := solve(ctx, rest, lp)
	s.rest.upper = min(s.rest.upper, lp.upper)
	if s.publish(); badinput.Is(err) {
		return nil
	}
	return err
}
