package islands

import (
	"cmp"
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
	"github.com/stochmatch/stochmatch/search/internal/genome"
)

// A species is the ga.Species of one island. Its Space makes and varies genomes, and this file scores them.
//
// The score is the algorithm's value over the lower end of a quick bracket on the benchmark, so a loose bracket makes
// a genome look easier, and never harder.
type species struct {
	genome.Space
	problem Problem
	// work is spent on the trials of a sample of effort 1.
	work cost.Work
}

func (p Problem) species(size int, work cost.Work) species {
	return species{genome.Space{Class: p.Class, P: p.P, Size: size}, p, work}
}

const (
	// MinTrials is the fewest trials whose spread says anything.
	MinTrials = 8
	// maxSampleWork is how far a sample may overrun its work to have MinTrials
	// for each unit of effort.
	maxSampleWork = 4 * cost.Millisecond
)

// Evaluate solves the benchmark once for all samples of a genome's ratio, unless
// it is simulated. A genome that the benchmark refuses, or on which it is 0 or
// fails, is not viable.
func (s species) Evaluate(ctx context.Context, g genome.Genome) (ga.Sampler, error) {
	sampler, err := s.sampler(ctx, g)
	if badinput.Is(err) {
		return nil, nil
	}
	return sampler, err
}

// sampler is Evaluate, but returns the reason why a genome is refused.
func (s species) sampler(ctx context.Context, g genome.Genome) (ga.Sampler, error) {
	p := s.problem
	if !g.Fits(s.Size) {
		return nil, nil
	}
	in, err := g.Expand(s.Size)
	if err != nil {
		return nil, err
	}
	if most := p.traits().Search.ArrivalEdges; most > 0 && graph.ArrivalEdges(in) > float64(most) {
		return nil, badinput.Errorf("a search against %s takes at most %d edges, counted once for each arrival; "+
			"raise p, or use %s or %s", p.Benchmark, most, lpbound.Reduced, lpbound.SOpt)
	}
	var bracket lpbound.Bracket
	// A simulated benchmark refuses no blueprint, so solving it can wait for the seed of a sample.
	if p.traits().Simulated && g.Blueprint != nil {
		bracket.Simulated = true
	} else if bracket, err = p.solve(ctx, in, 0); err != nil || bracket.Lower <= 0 {
		return nil, err
	}
	trial := eval.TrialCost(in, p.Algorithm)
	trialsPerEffort := float64(max(s.work/trial, min(MinTrials, maxSampleWork/trial)))
	return func(ctx context.Context, effort int, seed uint64) (ga.Score, error) {
		trials := max(MinTrials, int(trialsPerEffort*float64(effort)))
		boundError := 0.0
		if bracket.Simulated {
			var err error
			if bracket, boundError, err = p.resimulate(ctx, in, effort, seed); err != nil {
				return ga.Score{}, err
			}
		}
		bound := bracket.Lower
		options := eval.Options{Effort: cost.Quick, Workers: 1, Trials: trials, Seed: seed}
		estimate, err := eval.Evaluate(ctx, in, p.Algorithm, options)
		score := ga.Score{Cost: estimate.Value / bound, Error: estimate.StdErr/bound + boundError}
		if estimate.Method == eval.Simulate {
			// Trials that happen to miss a rare success look both hard and precise.
			score.Error += genome.TopWeight(in) / (bound * float64(trials))
		}
		return score, err
	}, nil
}

// SolveBenchmark is replaced by tests that need the benchmark to fail or to stall.
var SolveBenchmark = lpbound.Solve

// solve brackets the benchmark quickly. A failure removes the genome and lets the run go on, since a resumed run would
// meet the same genome again.
func (p Problem) solve(ctx context.Context, in *instance.Instance, seed uint64) (bracket lpbound.Bracket, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%s panicked: %v", p.Benchmark, cause)
		}
		if err == nil || ctx.Err() != nil {
			return
		}
		if p.BenchmarkFailed != nil && !badinput.Is(err) {
			p.BenchmarkFailed(err)
		}
		err = ga.Unviable(err)
	}()
	return SolveBenchmark(ctx, in, p.Benchmark, lpbound.Options{Effort: cost.Quick, Workers: 1, Seed: seed})
}

// simulatedBoundError is about the relative spread of one quickly simulated benchmark.
const simulatedBoundError = 2e-3

// resimulate returns a benchmark's lower end on a sample's own random numbers, so that a lucky draw lasts for one
// round only. It also returns the nominal relative error.
func (p Problem) resimulate(
	ctx context.Context, in *instance.Instance, effort int, seed uint64,
) (mean lpbound.Bracket, relativeError float64, err error) {
	repeats := 1 + effort/4
	for i := range repeats {
		bracket, err := p.solve(ctx, in, rng.Derive(seed, uint64(i)))
		if err != nil || i == 0 && !bracket.Simulated {
			return bracket, 0, err
		}
		mean.Lower += bracket.Lower / float64(repeats)
	}
	mean.Simulated = true
	return mean, simulatedBoundError / math.Sqrt(float64(repeats)), nil
}

// Probe takes one sample of the ratio of the starting instance or, without one, of the smallest instance of the class.
// It returns any refusal by the benchmark or the algorithm, and names the last stage that it began.
func (p Problem) Probe(ctx context.Context) (stage string, err error) {
	g := genome.Genome{Explicit: p.Start}
	if p.Start == nil {
		g = genome.Genome{Blueprint: genome.Families()[0], P: p.givenP()}
	}
	stage = "solving " + string(p.Benchmark)
	sample, err := p.species(1, 0).sampler(ctx, g)
	if sample != nil && ctx.Err() == nil {
		stage = "evaluating " + p.Algorithm.Name() + " against " + string(p.Benchmark)
		_, err = sample(ctx, 1, p.Seed)
	}
	return stage, cmp.Or(ctx.Err(), err)
}
