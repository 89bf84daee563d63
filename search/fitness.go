package search

import (
	"context"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/ga"
	"github.com/stochmatch/stochmatch/internal/shape"
	"github.com/stochmatch/stochmatch/lpbound"
)

// work is computing time as a model predicts it, in nominal nanoseconds of one
// core. Budgets are set in it, so that no result depends on the clock.
type work float64

const (
	microsecond work = 1e3
	millisecond work = 1e6
)

// trialWork predicts the cost of one simulated trial.
func trialWork(in *instance.Instance, algorithm algos.Algorithm) work {
	kind := shape.Opaque
	if shaped, ok := algorithm.(shape.Shaped); ok {
		kind = shaped.Shape().Kind
	}
	class := in.Class()
	// Scores that read loads are worked out again for each finite arrival.
	var edges, arrivalEdges work
	for _, batch := range in.Batches {
		edges += work(len(batch.Edges))
		arrivalEdges += work(len(batch.Edges)) * work(min(batch.Size, 8))
	}
	if in.Regime == instance.Vanishing {
		arrivalEdges = edges
	}
	base := work(25*len(in.Offline) + 10*len(in.Batches))
	switch {
	case kind == shape.Opaque:
		return base + 200*arrivalEdges
	case kind == shape.Discounted && (!class.Equal || class.Weighted):
		return base + 40*arrivalEdges
	case !class.Equal || class.Weighted || (in.Regime == instance.Finite && (kind == shape.Discounted || kind == shape.LowestLoad)):
		return base + 3*arrivalEdges
	default:
		return base
	}
}

// minTrials is the fewest trials whose spread says anything.
const minTrials = 8

// Evaluate solves the benchmark once for all samples of a genome's ratio. A
// genome that the benchmark refuses, or on which it is 0, is not viable.
func (h habitat) Evaluate(ctx context.Context, g genome) (ga.Sampler, error) {
	sampler, err := h.sampler(ctx, g)
	if badinput.Is(err) {
		return nil, nil
	}
	return sampler, err
}

func (h habitat) sampler(ctx context.Context, g genome) (ga.Sampler, error) {
	in, err := g.expand(h.size)
	if err != nil {
		return nil, err
	}
	bracket, err := lpbound.Solve(ctx, in, h.Benchmark, lpbound.Options{})
	if err != nil || bracket.Lower <= 0 {
		return nil, err
	}
	trialsPerEffort := float64(h.work / trialWork(in, h.Algorithm))
	successes := bracket.Lower / topWeight(in)
	return func(ctx context.Context, effort int, seed uint64) (ga.Score, error) {
		trials := max(minTrials*effort, int(trialsPerEffort*float64(effort)))
		estimate, err := eval.Evaluate(ctx, in, h.Algorithm, eval.Options{Thrifty: true, Workers: 1, Trials: trials, Seed: seed})
		score := ga.Score{Cost: estimate.Value / bracket.Lower, Error: estimate.StdErr / bracket.Lower}
		if estimate.Method == eval.Simulate {
			// Trials that happen to miss a rare success look both hard and precise.
			score.Error += 1 / (successes * float64(trials))
		}
		return score, err
	}, nil
}
