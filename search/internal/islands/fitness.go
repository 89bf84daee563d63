package islands

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/benchmark"
	"github.com/stochmatch/stochmatch/internal/cost"
	"github.com/stochmatch/stochmatch/internal/ga"
	"github.com/stochmatch/stochmatch/internal/graph"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/search/internal/genome"
	"github.com/stochmatch/stochmatch/search/internal/limit"
)

// A guide is a way of scoring blueprints.
type guide int

const (
	// simulated scores an instance of a finite size, by trials or exactly.
	simulated guide = iota
	// inTheLimit scores the ratio at n = ∞, which has no noise and favours no shape for nearing its limit sooner.
	inTheLimit
	numGuides
)

// leadingGuide is the best guide that any cohort has.
func (s *Set) leadingGuide() guide {
	if slices.ContainsFunc(s.plans, func(p cohortPlan) bool { return p.guide == inTheLimit }) {
		return inTheLimit
	}
	return simulated
}

// A species is the ga.Species of one island or stage. Its Space makes and varies genomes, and this file scores them.
//
// The score is the algorithm's value over a quick estimate of the benchmark from below, so a poor estimate makes a
// genome look easier, and never harder.
type species struct {
	genome.Space
	problem Problem
	// work is spent on the trials of a sample of effort 1.
	work cost.Work
	// trials, if not 0, is their number whatever they cost.
	trials int
	// cells, if not 0, is the least resolution at which the limit is computed in place of a sample.
	cells int
}

func (p Problem) species(size int, work cost.Work) species {
	space := genome.Space{Class: p.Class, P: p.P, Size: size, Grows: p.Largest(p.Class, false) > genome.MaxExplicitSize}
	return species{Space: space, problem: p, work: work}
}

// guided returns the species that scores by a guide, at the present depth.
func (s *Set) guided(g guide, size, cells int, work cost.Work) species {
	guided := s.species(size, work)
	if guided.Depth = s.Depth; g == inTheLimit {
		guided.Size, guided.cells, guided.Exact = s.sizeAt(len(stages)), cells, true
	}
	return guided
}

// takes reports whether the species' guide can score a blueprint.
func (s species) takes(g genome.Genome) bool {
	refused := s.problem.refuses != nil && g.Blueprint != nil && s.problem.refuses(g.Blueprint)
	return !refused && (s.cells == 0 || limit.Takes(g.Blueprint))
}

// limitOf has at least two cells for each knot, or tuning would exploit what lies between them.
func (s species) limitOf(g genome.Genome) (float64, cost.Work) {
	cells := max(s.cells, 2*(genome.MostKnots(g.Blueprint)-1))
	model := limit.Model{Algorithm: s.problem.Algorithm, Adaptive: s.problem.traits().Simulated, Cells: cells}
	return model.Ratio(g.Blueprint)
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
	if !s.takes(g) || s.cells == 0 && !g.Fits(s.Size) {
		return nil, nil
	}
	if s.cells > 0 {
		return func(context.Context, int, uint64) (ga.Score, error) {
			ratio, _ := s.limitOf(g)
			return ga.Score{Cost: ratio}, nil
		}, nil
	}
	in, err := g.Expand(s.Size, s.Class)
	if err != nil || len(in.Batches) == 0 {
		return nil, err
	}
	if most := p.traits().Search.ArrivalEdges; most > 0 && graph.ArrivalEdges(in) > float64(most) {
		return nil, badinput.Errorf("a search against %s takes at most %d edges, counted once for each arrival; "+
			"raise p, or use %s or %s", p.Benchmark, most, lpbound.Reduced, lpbound.SOpt)
	}
	var bound benchmark.Estimate
	// A simulated benchmark is drawn anew for each sample, so that a lucky draw lasts for one round only.
	if !p.traits().Simulated {
		if bound, err = p.estimate(ctx, in, 0, 0); err != nil || bound.Value <= 0 {
			return nil, err
		}
	}
	trialsPerEffort := float64(s.trials)
	if s.trials == 0 {
		trial := eval.TrialCost(in, p.Algorithm)
		trialsPerEffort = float64(max(s.work/trial, min(MinTrials, maxSampleWork/trial)))
	}
	return func(ctx context.Context, effort int, seed uint64) (score ga.Score, err error) {
		if p.traits().Simulated {
			if bound, err = p.estimate(ctx, in, policyShare*s.work*cost.Work(effort), seed); err != nil {
				return score, err
			}
		}
		trials := max(MinTrials, int(trialsPerEffort*float64(effort)))
		options := eval.Options{Effort: cost.Quick, Workers: 1, Trials: trials, Seed: seed}
		estimate, err := eval.Evaluate(ctx, in, p.Algorithm, options)
		if err == nil && bound.Value <= 0 {
			err = ga.Unviable(errNoneViable)
		}
		score.Cost = estimate.Value / bound.Value
		score.Error = math.Hypot(estimate.StdErr, score.Cost*bound.StdErr) / bound.Value
		if estimate.Method == eval.Simulate {
			// Trials that happen to miss a rare success look both hard and precise.
			score.Error += largestGain(in) / (bound.Value * float64(trials))
		}
		return score, err
	}, nil
}

// largestGain returns the most that one batch can add to the expected value by way of one vertex.
func largestGain(in *instance.Instance) (largest float64) {
	for _, batch := range in.Batches {
		for _, edge := range batch.Edges {
			if gain := in.Offline[edge.To].Weight * min(1, edge.P*batch.Size); gain > largest {
				largest = gain
			}
		}
	}
	return largest
}

// EstimateBenchmark is the benchmark's estimator or, if it has none, the lower end of a quick bracket. Tests that need
// the benchmark to fail or to stall replace it.
var EstimateBenchmark = func(
	ctx context.Context, p Problem, in *instance.Instance, work cost.Work, seed uint64,
) (benchmark.Estimate, error) {
	if estimate := p.limits(p.Class).Estimate; estimate != nil {
		return estimate(ctx, in, work, seed)
	}
	bracket, err := lpbound.Solve(ctx, in, p.Benchmark, lpbound.Options{Effort: cost.Quick, Workers: 1, Seed: seed})
	return benchmark.Estimate{Value: bracket.Lower}, err
}

// estimate is EstimateBenchmark, but a failure removes the genome and lets the run go on, since a resumed run would
// meet the same genome again.
func (p Problem) estimate(
	ctx context.Context, in *instance.Instance, work cost.Work, seed uint64,
) (bound benchmark.Estimate, err error) {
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
	return EstimateBenchmark(ctx, p, in, work, seed)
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
