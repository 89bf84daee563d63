// Package sopt brackets S-OPT, the value of the best policy that knows the graph, keeps the order of arrival and sees
// outcomes as they happen.
//
// Every connected component starts from a bracket that takes linear time (plain.go). Components then go to the
// recursion of package liveset while the budget lasts, and are swept with ever shorter steps until the gap is met.
// What is left lies above a simulated policy (package policy), and below a dual of the reduced LP. That LP can be
// several percent above S-OPT, so such a bracket seldom closes; but the lower end alone shows an instance to be hard.
//
// The budgets count predicted work (budget.go), so the answer depends neither on the clock nor on the workers.
package sopt

import (
	"context"
	"math"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/graph"
	"github.com/stochmatch/stochmatch/lpbound/internal/matching"
	"github.com/stochmatch/stochmatch/lpbound/internal/reduced"
	"github.com/stochmatch/stochmatch/lpbound/internal/solver"
	"github.com/stochmatch/stochmatch/lpbound/internal/sopt/liveset"
	"github.com/stochmatch/stochmatch/lpbound/internal/sopt/policy"
)

const (
	// firstLoad is the load of a step in a first sweep.
	firstLoad = liveset.MaxLoad / 2
	// reducedGap is well below the width that a policy leaves.
	reducedGap = 1e-3
	// Under a deadline, a first sweep of more than longSweep steps comes after
	// a simulation with previewShare of its work.
	longSweep, previewShare = 1e8, 0.01
	// choosingWork is about the least that comparing policies costs for each edge.
	choosingWork = 1e3
)

// A interval holds the value of a part.
type interval struct {
	lower, upper float64
	simulated    bool
}

// narrow takes what policy.Bound reports.
func (b *interval) narrow(lower, upper float64) {
	b.upper = min(b.upper, upper)
	// A value that is not below the upper side can only be luck.
	if lower > b.lower && lower < b.upper*(1-solver.MaxCrossing) {
		b.lower, b.simulated = lower, true
	}
}

// A component is a part of an instance that shares no vertex with the others.
type component struct {
	interval
	in    instance.Instance
	chain *liveset.Chain
	// load is that of a step in the latest sweep.
	load float64
	// preview, if set, stands in for a first sweep that is cut short. It is kept
	// apart so that a sweep's answer never rests on a simulation.
	preview *interval
}

// A computation adds up the brackets of the parts.
type computation struct {
	best   *solver.Incumbent
	budget budget
	// exact are the components that the recursion takes, and rest is all others.
	exact []*component
	rest  interval
}

// Solve brackets S-OPT: by the recursion on live sets in each connected
// component where that is affordable, and elsewhere between a simulated policy and an LP.
func Solve(ctx context.Context, in *instance.Instance, best *solver.Incumbent) error {
	s := computation{best: best, budget: budgets.For(best.Options)}
	return s.solve(ctx, in)
}

// solve takes the cheap steps first, so that there is a useful bracket whenever ctx ends.
func (s *computation) solve(ctx context.Context, in *instance.Instance) error {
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
func (s *computation) divide(ctx context.Context, in *instance.Instance) *instance.Instance {
	labels, count := graph.Components(in)
	components := graph.Split(in, labels, count)
	left, setupLeft, taken := s.budget.first, s.budget.first, make([]bool, count)
	for i := range components {
		part := &component{in: components[i], load: firstLoad}
		part.lower, part.upper = plainBracket(&part.in)
		if part.lower < part.upper*(1-solver.Roundoff) {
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
func (s *computation) publish() bool {
	lower, upper := solver.Sum{Total: s.rest.lower}, solver.Sum{Total: s.rest.upper}
	s.best.Simulated = s.rest.simulated
	for _, part := range s.exact {
		lower.Add(part.lower)
		upper.Add(part.upper)
		s.best.Simulated = s.best.Simulated || part.simulated
	}
	return s.best.Offer(solver.Value(lower.Total), solver.Value(upper.Total))
}

// open reports whether another sweep could narrow the component's bracket to the gap.
func (p *component) open(gap float64) bool { return p.chain != nil && p.lower < p.upper*(1-gap) }

// preview simulates the parts whose first sweep is long enough for a deadline to fall in it.
func (s *computation) preview(ctx context.Context) {
	for _, part := range s.exact {
		if !part.open(s.best.Gap) {
			continue
		}
		if sweep := part.chain.Work(part.load); sweep > longSweep {
			work := previewShare * sweep
			part.preview = new(part.interval)
			simulation := s.simulation(work, work < choosingWork*float64(part.in.NumEdges()))
			if policy.Bound(ctx, &part.in, simulation, part.preview.narrow) != nil {
				return // The context has ended, as the sweep will find.
			}
		}
	}
}

func (s *computation) simulation(work float64, quick bool) policy.Options {
	return policy.Options{Seed: s.best.Seed, Workers: s.best.Workers, Work: work, Quick: quick}
}

// sweep runs the recursion once on each part that is still open.
func (s *computation) sweep(ctx context.Context) error {
	defer s.publish()
	for _, part := range s.exact {
		if part.open(s.best.Gap) {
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
func (s *computation) fallBack() {
	for _, part := range s.exact {
		if part.preview != nil {
			part.interval = *part.preview
		}
	}
}

// refine sweeps again with shorter steps, until the bracket closes, stops
// narrowing, or the budget is spent.
func (s *computation) refine(ctx context.Context) error {
	const leastFactor, greatestFactor = 1.5, 16
	gap := s.best.Gap
	work := func(factor float64) (total float64) {
		for _, part := range s.exact {
			if part.open(gap) {
				total += part.chain.Work(part.load / factor)
			}
		}
		return total
	}
	for left, before := s.budget.refining, math.Inf(1); !s.publish(); {
		width := 1 - s.best.Lower/s.best.Upper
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
func (s *computation) estimate(ctx context.Context, rest *instance.Instance) error {
	simulation := s.simulation(s.budget.simulating, rest.NumEdges() > s.budget.choosingEdges)
	err := policy.Bound(ctx, rest, simulation, func(lower, upper float64) {
		s.rest.narrow(lower, upper)
		s.publish()
	})
	if err != nil || s.best.Quick() {
		return err
	}
	if _, equal := rest.CommonP(); equal {
		err = s.relax(ctx, rest, matching.Solve, solver.TightGap(rest))
	}
	if err == nil && s.budget.affordsReduced(rest) {
		err = s.relax(ctx, rest, reduced.Solve, reducedGap)
	}
	return err
}

// relax lowers the upper side to that of an LP, unless the LP is refused.
func (s *computation) relax(ctx context.Context, rest *instance.Instance, solve solver.Func, gap float64) error {
	if s.publish() {
		return nil
	}
	lp := solver.NewIncumbent(solver.Options{Gap: gap, Workers: s.best.Workers})
	err := solve(ctx, rest, lp)
	s.rest.upper = min(s.rest.upper, lp.Upper)
	if s.publish(); badinput.Is(err) {
		return nil
	}
	return err
}
