package duals

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/rng"
)

// measure estimates both sides of the chosen constraint on fresh trials, for
// the set itself and not its pieces. Most of the noise comes from the vertex's
// own rank and budget, so a block spreads those evenly, on a lattice with a
// random shift; each trial still has the right distribution.
func (pr *problem) measure(ctx context.Context, found Finding) (Finding, error) {
	u := found.Vertex
	hazards, target := pr.target(u, found.Set)
	if !(target > 0) || math.IsInf(found.Chosen+found.Value.Mean, 0) || math.IsNaN(found.Chosen+found.Value.Mean) {
		return Finding{}, badinput.Errorf("the instance's weights or loads are too extreme to audit")
	}
	alphas, betas, gammas := make([]float64, Blocks), make([]float64, Blocks), make([]float64, Blocks)
	err := inOrder(ctx, pr.Workers, Blocks, func(block int) ([2]float64, error) {
		e, d, stream := pr.newEngine(), newDraw(len(pr.in.Offline)), rng.New(pr.Seed, freshStream, uint64(block))
		shifts := [3]float64{stream.Float64(), stream.Float64(), stream.Float64()}
		alpha, beta, counted := 0.0, make([]float64, len(found.Set)), slices.Clone(found.Set)
		size, err := pr.repeat(ctx, block, func(i, size int) {
			// even steps through [0,1). Steps of √2 and of the golden ratio spread two more coordinates evenly
			// beside it.
			even := (float64(i) + shifts[0]) / float64(size)
			switch pr.Constraint {
			case Stochastic:
				copy(d.budgets, found.Budgets)
				d.budgets[u] = exponential(even)
				counted = pr.within(counted[:0], found.Set, hazards, d.budgets[u])
			case Reduced:
				// An independent budget keeps each arrival with the chance that discounts it.
				counted = pr.within(counted[:0], found.Set, hazards, exponential(shifts[2]+float64(i)*math.Sqrt2))
				fallthrough
			case Config:
				d.fill(&stream)
				d.ranks[u], d.budgets[u] = min(even, 1-0x1p-53), exponential(shifts[1]+float64(i)*math.Phi)
			}
			play(ctx, e, d, pr.in.Batches[:pr.lastBatch(u)+1], counted, beta)
			alpha += e.alpha(u)
		})
		return [2]float64{alpha / float64(size), floats.Sum(beta) / float64(size)}, err
	}, func(block int, mean [2]float64) {
		alphas[block], betas[block], gammas[block] = mean[0], mean[1], (mean[0]+mean[1])/target
	})
	found.Alpha, found.Beta, found.Gamma, found.Target = estimate(alphas), estimate(betas), estimate(gammas), target
	return found, err
}

// exponential turns the fractional part of x, if uniform, into a budget.
func exponential(x float64) float64 {
	return min(-math.Log1p(math.Floor(x)-x), infiniteBudget)
}

// target returns the constraint's right side, and u's hazard in each span.
func (pr *problem) target(u int, set []Span) (hazards []float64, target float64) {
	incident, load, total := pr.incident[u], 0.0, 0.0
	for _, span := range set {
		for incident[0].batch < span.Batch {
			incident = incident[1:]
		}
		h := hazard(pr.in.Regime, incident[0].p)
		hazards = append(hazards, h)
		load, total = load+incident[0].p*(span.To-span.From), total+h*(span.To-span.From)
	}
	if pr.Constraint == Config {
		return hazards, pr.in.Offline[u].Weight * min(1, load)
	}
	return hazards, pr.in.Offline[u].Weight * -math.Expm1(-total)
}

// within appends the start of set, as far as a budget lasts.
func (pr *problem) within(counted, set []Span, hazards []float64, budget float64) []Span {
	for i, span := range set {
		size := span.To - span.From
		if life := lifetime(pr.in.Regime, budget, hazards[i]); life <= size {
			return append(counted, Span{span.Batch, span.From, min(span.From+life, span.To)})
		}
		counted, budget = append(counted, span), budget-size*hazards[i]
	}
	return counted
}
