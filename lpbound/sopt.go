package lpbound

import (
	"context"
	"math"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/effort"
	"github.com/stochmatch/stochmatch/lpbound/internal/liveset"
	"github.com/stochmatch/stochmatch/lpbound/internal/policy"
)

// A soptBudget is the work allowed, in steps of about a nanosecond, for the
// first sweeps of the recursion, for finer ones, and for simulation.
type soptBudget struct {
	first, refining, simulating float64
	// reducedEdges is the most edges on which the reduced LP is solved, not just priced.
	reducedEdges int
}

var (
	soptFullBudget    = soptBudget{first: 3e10, refining: 8e9, simulating: 1.5e9, reducedEdges: 1000}
	soptModestBudget  = soptBudget{first: 1.5e9, refining: 1e9, simulating: 1e9}
	soptThriftyBudget = soptBudget{first: 1e6, simulating: 5e5}
)

const (
	// soptFirstLoad is the load of a step in a first sweep.
	soptFirstLoad = liveset.MaxLoad / 2
	// soptReducedGap is well below the width that a policy leaves.
	soptReducedGap = 1e-3
)

// A soptValue is a side of the bracket, which has no certificate.
type soptValue float64

func (v soptValue) objective() float64 { return float64(v) }

// A soptPart is a part of an instance that shares no vertex with the others.
type soptPart struct {
	lower, upper float64
	simulated    bool
	chain        *liveset.Chain
	// load is that of a step in the latest sweep.
	load float64
}

// A soptSolver adds up the brackets of the parts.
type soptSolver struct {
	best   *incumbent
	budget soptBudget
	// exact are the components that the recursion takes, and rest is all others.
	exact []*soptPart
	rest  soptPart
}

// solveSOpt brackets S-OPT: by the recursion on live sets in each connected
// component where that is affordable, and elsewhere between a simulated policy and an LP.
func solveSOpt(ctx context.Context, in *instance.Instance, best *incumbent) error {
	s := soptSolver{best: best, budget: soptFullBudget}
	if best.options.Thrifty {
		s.budget = soptThriftyBudget
	} else if effort.IsModest(ctx) {
		s.budget = soptModestBudget
	}
	rest := s.divide(in)
	s.publish()
	if err := s.sweep(ctx); err != nil {
		return err
	}
	if len(rest.Batches) > 0 {
		return s.estimate(ctx, rest)
	}
	return s.refine(ctx)
}

// divide gives components to the recursion while the budget lasts, and returns the rest.
func (s *soptSolver) divide(in *instance.Instance) *instance.Instance {
	labels, count := soptComponents(in)
	components := soptSplit(in, labels, count)
	left, taken := s.budget.first, make([]bool, count)
	for i := range components {
		part := &soptPart{load: soptFirstLoad}
		part.lower, part.upper = soptPlainBracket(&components[i])
		if part.lower < part.upper*(1-roundoff) {
			// No state costs less than about ten steps.
			chain, ok := liveset.New(&components[i], left/10)
			if !ok || chain.Work(part.load) > left {
				s.rest.lower, s.rest.upper = s.rest.lower+part.lower, s.rest.upper+part.upper
				continue
			}
			part.chain, left = chain, left-chain.Work(part.load)
		}
		s.exact, taken[i] = append(s.exact, part), true
	}
	for u, label := range labels {
		if labels[u] = -1; label >= 0 && !taken[label] {
			labels[u] = 0
		}
	}
	return &soptSplit(in, labels, 1)[0]
}

// publish offers the sum of the parts, and reports whether that is closed.
func (s *soptSolver) publish() bool {
	lower, upper := sum{total: s.rest.lower}, sum{total: s.rest.upper}
	for _, part := range s.exact {
		lower.add(part.lower)
		upper.add(part.upper)
	}
	s.best.simulated = s.rest.simulated
	return s.best.offer(soptValue(lower.total), soptValue(upper.total))
}

func (p *soptPart) open(gap float64) bool { return p.chain != nil && p.lower < p.upper*(1-gap) }

// sweep runs the recursion once on each part that is still open.
func (s *soptSolver) sweep(ctx context.Context) error {
	defer s.publish()
	for _, part := range s.exact {
		if part.open(s.best.options.Gap) {
			lower, upper, err := part.chain.Sweep(ctx, part.load)
			if err != nil {
				return err
			}
			part.lower, part.upper = max(part.lower, lower), min(part.upper, upper)
		}
	}
	return nil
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
	o := s.best.options
	simulation := policy.Options{Seed: o.Seed, Workers: o.Workers, Work: s.budget.simulating, Quick: o.Thrifty}
	err := policy.Bound(ctx, rest, simulation, func(lower, upper float64) {
		s.rest.upper = min(s.rest.upper, upper)
		// A value that is not below the upper side can only be luck.
		if lower > s.rest.lower && lower < s.rest.upper*(1-maxCrossing) {
			s.rest.lower, s.rest.simulated = lower, true
		}
		s.publish()
	})
	if err != nil || o.Thrifty {
		return err
	}
	if _, equal := rest.CommonP(); equal {
		err = s.relax(ctx, rest, solveMatching, tightGap(rest))
	}
	if err == nil && rest.NumEdges() <= s.budget.reducedEdges {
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
