// Package config solves the Configuration LP, and Opt, which is the same program in whole numbers. In both, a vertex
// that is given a set of arrivals gains w·min(1, load).
//
// In the vanishing regime both equal the Matching LP. If each vertex has one probability on all its edges, both are
// one maximum flow (flow.go). Any other instance starts from a greedy assignment and from roundings of the Matching LP
// (round.go). The LP then goes on by column generation (master.go), where a column is a vertex with a count from each
// batch, so that batches are never expanded. Opt goes on by branch and price (opt.go), with that LP at each node.
//
// Both problems are NP-hard, so the work has a budget. The LP is slowest when many different small probabilities must
// add up to just 1, and Opt when it is well below the LP on a large instance.
package config

import (
	"context"
	"slices"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/lpbound/internal/matching"
	"github.com/stochmatch/stochmatch/lpbound/internal/solver"
)

// maxEdges is the limit of Config and Opt where they are not a flow.
const maxEdges = 1_000_000

// Admit refuses an instance that is beyond Solve and SolveOpt. The flow has no limit of its own.
func Admit(in *instance.Instance, gap float64) error {
	if in.Regime == instance.Vanishing {
		return matching.Admit(in, gap)
	}
	if edges := in.NumEdges(); edges > maxEdges && !hasSlots(in) {
		return badinput.Errorf("%d edges are too many: the limit with unequal probabilities is %d; "+
			"use matching, which bounds it from above", edges, maxEdges)
	}
	return nil
}

// Solve brackets the Configuration LP, in which x(u,S) is the fraction of
// vertex u that takes the set S, with k(S,b) arrivals of batch b:
//
//	max Σ w·min(1, Σ_b k·p)·x   with   Σ_S x ≤ 1,   Σ_u,S k·x ≤ size(b),   x ≥ 0.
//
// Any batch prices β ≥ 0 bound it by Σ size·β + Σ α(u), where α(u) is the most
// that w·min(1, Σ k·p) − Σ k·β can be: a knapsack.
func Solve(ctx context.Context, in *instance.Instance, best *solver.Incumbent) error {
	if in.Regime == instance.Vanishing {
		return matching.Solve(ctx, in, best)
	}
	start, err := startWarm(ctx, in, best.Options, func(a *allotment, dual prices) bool {
		return best.Offer(a.mix(), dual)
	})
	if start == nil || best.Offer(start.mix, nil) {
		return err
	}
	master := newMaster(start.problem, newBudget(best.Options), start.columns)
	return master.generate(ctx, 1-best.Lower/best.Upper, func(mix mixture, dual prices) bool {
		return best.Offer(mix, dual)
	})
}

// A warmStart is what column generation begins with.
type warmStart struct {
	problem *problem
	mix     mixture
	columns []configuration
}

// startWarm does what Config and Opt share on a finite instance. It offers
// the flow's answer if there is one; otherwise a greedy bracket, and then one
// from the Matching LP. It returns nil if no further work is needed or possible.
func startWarm(ctx context.Context, in *instance.Instance, options solver.Options,
	offer func(*allotment, prices) bool) (*warmStart, error) {
	if hasSlots(in) {
		a, dual, err := newProblem(in).fillSlots(ctx)
		offer(a, dual)
		return nil, err
	}
	c := newProblem(in)
	if offer(c.newAllotment().polish(), c.price(make([]float64, len(in.Batches)), 0, 0).prices) {
		return nil, nil
	}

	relaxed := solver.NewIncumbent(solver.Options{Gap: min(options.Gap/4, 1e-9)})
	if options.Quick() {
		relaxed.Gap = loosestTolerance
	}
	err := matching.Solve(ctx, in, relaxed)
	primal, hasPrimal := relaxed.Primal.(matching.Assignment)
	dual, hasDual := relaxed.Dual.(matching.Prices)
	if !hasPrimal || !hasDual {
		return nil, err
	}
	amounts := c.amountsOf(primal)
	rounded := c.roundAmounts(amounts)
	if other := c.roundByDebt(amounts); other.value > rounded.value {
		rounded = other
	}
	steps := firstSteps
	if err != nil {
		steps = 0
	}
	pricing := c.price(dual.Batch, relaxed.Gap*rounded.value, steps)
	closed := offer(rounded, pricing.prices)
	if badinput.Is(err) {
		return nil, nil // The Matching LP is too large; the bracket so far stands.
	}
	if closed || err != nil {
		return nil, err
	}

	start := &warmStart{problem: c, mix: c.spread(amounts), columns: pricing.replies}
	for _, part := range slices.Concat(rounded.mix().parts, start.mix.parts) {
		if part.share > loosestTolerance {
			start.columns = append(start.columns, part.configuration)
		}
	}
	return start, nil
}

// amountsOf returns the arrivals that a solution of the Matching LP sends along each edge.
func (c *problem) amountsOf(a matching.Assignment) []float64 {
	amounts := make([]float64, len(c.edges))
	for _, s := range a.Shares {
		amounts[c.edgeBetween(s.Edge.To, s.Batch)] += s.Amount
	}
	return amounts
}
