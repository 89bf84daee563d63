package search

import (
	"context"
	"math"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/ga"
	"github.com/stochmatch/stochmatch/internal/gain"
	"github.com/stochmatch/stochmatch/internal/rng"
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

// trialWork predicts the cost of one simulated trial, to within a small factor.
// Its constants are fitted to the simulator on blueprints.
func trialWork(in *instance.Instance, algorithm algos.Algorithm) work {
	rule, class := shape.Of(algorithm, in), in.Class()
	_, builtIn := algorithm.(shape.Shaped)
	_, exponential := rule.Curve.(gain.Exp)
	base, edges := work(25*len(in.Offline)+10*len(in.Batches)), work(in.NumEdges())
	finite := in.Regime == instance.Finite
	switch {
	case rule.Kind == shape.Ranked:
		return base + 20*edges
	case rule.Kind == shape.Opaque && finite && !rule.Falling:
		return base + 2*arrivalEdges(in, math.Inf(1))
	case rule.Kind == shape.Opaque:
		return base + 1200*edges
	case rule.Kind == shape.Discounted && !exponential && !finite && !builtIn:
		// A formula's curve is inverted numerically.
		return base + 400*edges
	case class.Equal && (!class.Weighted || rule.Kind == shape.LowestLoad):
		return base
	case finite && rule.Kind.ReadsLoad():
		// Long batches are levelled in a bounded number of passes.
		return base + 3*arrivalEdges(in, 60)
	case rule.Kind == shape.Discounted && !exponential:
		return base + 50*edges
	case rule.Kind == shape.LowestLoad:
		return base + 5*edges
	default:
		return base + edges
	}
}

// arrivalEdges counts each edge once for each arrival of its batch, up to a limit.
func arrivalEdges(in *instance.Instance, limit float64) work {
	total := 0.0
	for _, batch := range in.Batches {
		total += float64(len(batch.Edges)) * min(batch.Size, limit)
	}
	return work(total)
}

const (
	// minTrials is the fewest trials whose spread says anything.
	minTrials = 8
	// maxSampleWork is how far a sample may overrun its work to have minTrials
	// for each unit of effort.
	maxSampleWork = 4 * millisecond
	// maxStochasticEdges keeps the Stochastic LP, which is exponential in them, to milliseconds.
	maxStochasticEdges = 9
)

// Evaluate solves the benchmark once for all samples of a genome's ratio, unless
// it is simulated. A genome that the benchmark refuses, or on which it is 0, is not viable.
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
	if h.Benchmark == lpbound.Stochastic && arrivalEdges(in, math.Inf(1)) > maxStochasticEdges {
		return nil, badinput.Errorf("a search against %s takes at most %d edges, counted once for each arrival; raise p, or use %s or %s",
			h.Benchmark, maxStochasticEdges, lpbound.Reduced, lpbound.SOpt)
	}
	var bracket lpbound.Bracket
	// S-OPT takes every blueprint, and is mostly simulated: it can wait for a sample's seed.
	if h.Benchmark == lpbound.SOpt && g.Blueprint != nil {
		bracket.Simulated = true
	} else if bracket, err = lpbound.Solve(ctx, in, h.Benchmark, lpbound.Options{Thrifty: true, Workers: 1}); err != nil || bracket.Lower <= 0 {
		return nil, err
	}
	trial := trialWork(in, h.Algorithm)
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
		estimate, err := eval.Evaluate(ctx, in, h.Algorithm, eval.Options{Thrifty: true, Workers: 1, Trials: trials, Seed: seed})
		score := ga.Score{Cost: estimate.Value / bound, Error: estimate.StdErr/bound + boundError}
		if estimate.Method == eval.Simulate {
			// Trials that happen to miss a rare success look both hard and precise.
			score.Error += topWeight(in) / (bound * float64(trials))
		}
		return score, err
	}, nil
}

// simulatedBoundError is about the relative spread of one thrifty simulated benchmark.
const simulatedBoundError = 2e-3

// resimulate returns a benchmark's lower side on a sample's own random numbers,
// so that luck does not outlast a round, and its nominal relative error.
func (h habitat) resimulate(ctx context.Context, in *instance.Instance, effort int, seed uint64) (mean lpbound.Bracket, relativeError float64, err error) {
	repeats := 1 + effort/4
	for i := range repeats {
		bracket, err := lpbound.Solve(ctx, in, h.Benchmark, lpbound.Options{Thrifty: true, Workers: 1, Seed: rng.Derive(seed, uint64(i))})
		if err != nil || i == 0 && !bracket.Simulated {
			return bracket, 0, err
		}
		mean.Lower += bracket.Lower / float64(repeats)
	}
	mean.Simulated = true
	return mean, simulatedBoundError / math.Sqrt(float64(repeats)), nil
}
