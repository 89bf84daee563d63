package lpbound

import (
	"context"
	"slices"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
)

// maxConfigEdges is the limit of Config and Opt where they are not a flow.
const maxConfigEdges = 1_000_000

// admitConfig serves Opt too.
func admitConfig(in *instance.Instance, gap float64) error {
	if in.Regime == instance.Vanishing {
		return admitMatching(in, gap)
	}
	if edges := in.NumEdges(); edges > maxConfigEdges && !hasSlots(in) {
		return badinput.Errorf("%d edges are too many: the limit with unequal probabilities is %d; use %s, which bounds it from above",
			edges, maxConfigEdges, Matching)
	}
	return nil
}

// solveConfig brackets the Configuration LP, in which x(u,S) is the fraction of
// vertex u that takes the set S, with k(S,b) arrivals of batch b:
//
//	max Σ w·min(1, Σ_b k·p)·x   with   Σ_S x ≤ 1,   Σ_u,S k·x ≤ size(b),   x ≥ 0.
//
// Any batch prices β ≥ 0 bound it by Σ size·β + Σ α(u), where α(u) is the most
// that w·min(1, Σ k·p) − Σ k·β can be: a knapsack.
func solveConfig(ctx context.Context, in *instance.Instance, best *incumbent) error {
	if in.Regime == instance.Vanishing {
		return solveMatching(ctx, in, best)
	}
	start, err := startConfig(ctx, in, best.options, func(a *allotment, dual configPrices) bool {
		return best.offer(a.mix(), dual)
	})
	if start == nil || best.offer(start.mix, nil) {
		return err
	}
	master := newConfigMaster(start.problem, newConfigBudget(best.options))
	for _, set := range start.columns {
		master.add(set)
	}
	return master.generate(ctx, 1-best.lower/best.upper, func(mix configMix, dual configPrices) bool {
		return best.offer(mix, dual)
	})
}

// A configStart is what column generation begins with.
type configStart struct {
	problem *configProblem
	mix     configMix
	columns []configuration
}

// startConfig does what Config and Opt share on a finite instance. It offers
// the flow's answer if there is one; otherwise a greedy bracket, and then one
// from the Matching LP. It returns nil if that is the end of the matter.
func startConfig(ctx context.Context, in *instance.Instance, options Options, offer func(*allotment, configPrices) bool) (*configStart, error) {
	if hasSlots(in) {
		a, dual, err := newConfigProblem(in).fillSlots(ctx)
		offer(a, dual)
		return nil, err
	}
	c := newConfigProblem(in)
	if offer(c.newAllotment().polish(), c.price(make([]float64, len(in.Batches)), 0, 0).configPrices) {
		return nil, nil
	}

	relaxed := newIncumbent(Options{Gap: min(options.Gap/4, 1e-9)})
	if options.quick() {
		relaxed.options.Gap = configLoosest
	}
	err := solveMatching(ctx, in, relaxed)
	primal, hasPrimal := relaxed.primal.(assignment)
	dual, hasDual := relaxed.dual.(prices)
	if !hasPrimal || !hasDual {
		return nil, err
	}
	amounts := c.amountsOf(primal)
	rounded := c.roundAmounts(amounts)
	if other := c.roundByDebt(amounts); other.value > rounded.value {
		rounded = other
	}
	steps := configFirstSteps
	if err != nil {
		steps = 0
	}
	pricing := c.price(dual.batch, relaxed.options.Gap*rounded.value, steps)
	closed := offer(rounded, pricing.configPrices)
	if badinput.Is(err) {
		return nil, nil // The Matching LP is too large; the bracket so far stands.
	}
	if closed || err != nil {
		return nil, err
	}

	start := &configStart{problem: c, mix: c.spread(amounts), columns: pricing.replies}
	for _, part := range slices.Concat(rounded.mix().parts, start.mix.parts) {
		if part.share > configLoosest {
			start.columns = append(start.columns, part.configuration)
		}
	}
	return start, nil
}

// amountsOf returns the arrivals that a solution of the Matching LP sends along each edge.
func (c *configProblem) amountsOf(a assignment) []float64 {
	amounts := make([]float64, len(c.edges))
	for _, s := range a.shares {
		amounts[c.edgeBetween(s.edge.To, s.batch)] += s.amount
	}
	return amounts
}
