package search

import (
	"context"
	"fmt"
	"math"

	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/cost"
	"github.com/stochmatch/stochmatch/internal/ga"
	"github.com/stochmatch/stochmatch/internal/graph"
	"github.com/stochmatch/stochmatch/internal/rng"
	"github.com/stochmatch/stochmatch/lpbound"
)

type work = cost.Work

const microsecond, millisecond = cost.Microsecond, cost.Millisecond

const (
	// minTrials is the fewest trials whose spread says anything.
	minTrials = 8
	// maxSampleWork is how far a sample may overrun its work to have minTrials
	// for each unit of effort.
	maxSampleWork = 4 * millisecond
)

// Evaluate solves the benchmark once for all samples of a genome's ratio, unless
// it is simulated. A genome that the benchmark refuses, or on which it is 0 or
// fails, is not viable.
func (h habitat) Evaluate(ctx context.Context, g genome) (ga.Sampler, error) {
	sampler, err := h.sampler(ctx, g)
	if badinput.Is(err) {
		return nil, nil
	}
	return sampler, err
}

func (h habitat) sampler(ctx context.Context, g genome) (ga.Sampler, error) {
	if !g.fits(h.size) {
		return nil, nil
	}
	in, err := g.expand(h.size)
	if err != nil {
		return nil, err
	}
	if most := h.traits().Search.ArrivalEdges; most > 0 && graph.ArrivalEdges(in, math.Inf(1)) > float64(most) {
		return nil, badinput.Errorf("a search against %s takes at most %d edges, counted once for each arrival; raise p, or use %s or %s",
			h.Benchmark, most, lpbound.Reduced, lpbound.SOpt)
	}
	var bracket lpbound.Bracket
	// S-OPT takes every blueprint, and is mostly simulated: it can wait for a sample's seed.
	if h.traits().Simulated && g.Blueprint != nil {
		bracket.Simulated = true
	} else if bracket, err = h.solve(ctx, in, 0); err != nil || bracket.Lower <= 0 {
		return nil, err
	}
	trial := eval.TrialCost(in, h.Algorithm)
	trialsPerEffort := float64(max(h.work/trial, min(minTrials, maxSampleWork/trial)))
	return func(ctx context.Context, effort int, seed uint64) (ga.Score, error) {
		trials := max(minTrials, int(trialsPerEffort*float64(effort)))
		boundError := 0.0
		if bracket.Simulated {
			var err error
			if bracket, boundError, err = h.resimulate(ctx, in, effort, seed); err != nil {
				return ga.Score{}, err
			}
		}
		bound := bracket.Lower
		estimate, err := eval.Evaluate(ctx, in, h.Algorithm, eval.Options{Effort: cost.Quick, Workers: 1, Trials: trials, Seed: seed})
		score := ga.Score{Cost: estimate.Value / bound, Error: estimate.StdErr/bound + boundError}
		if estimate.Method == eval.Simulate {
			// Trials that happen to miss a rare success look both hard and precise.
			score.Error += topWeight(in) / (bound * float64(trials))
		}
		return score, err
	}, nil
}

// solveBenchmark is replaced by tests, which know of no instance that makes it fail.
var solveBenchmark = lpbound.Solve

// solve brackets the benchmark quickly. A failure costs the genome its place
// and not the run its night, which would meet it again at every resumption.
func (h habitat) solve(ctx context.Context, in *instance.Instance, seed uint64) (bracket lpbound.Bracket, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%s panicked: %v", h.Benchmark, cause)
		}
		if err == nil || ctx.Err() != nil {
			return
		}
		if h.benchmarkFailed != nil && !badinput.Is(err) {
			h.benchmarkFailed(err)
		}
		err = ga.Unviable(err)
	}()
	return solveBenchmark(ctx, in, h.Benchmark, lpbound.Options{Effort: cost.Quick, Workers: 1, Seed: seed})
}

// simulatedBoundError is about the relative spread of one thrifty simulated benchmark.
const simulatedBoundError = 2e-3

// resimulate returns a benchmark's lower side on a sample's own random numbers,
// so that luck does not outlast a round, and its nominal relative error.
func (h habitat) resimulate(ctx context.Context, in *instance.Instance, effort int, seed uint64) (mean lpbound.Bracket, relativeError float64, err error) {
	repeats := 1 + effort/4
	for i := range repeats {
		bracket, err := h.solve(ctx, in, rng.Derive(seed, uint64(i)))
		if err != nil || i == 0 && !bracket.Simulated {
			return bracket, 0, err
		}
		mean.Lower += bracket.Lower / float64(repeats)
	}
	mean.Simulated = true
	return mean, simulatedBoundError / math.Sqrt(float64(repeats)), nil
}
