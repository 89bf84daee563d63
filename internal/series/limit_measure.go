package series

import (
	"cmp"
	"context"
	"errors"
	"math"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/stat"

	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/benchmark"
	"github.com/stochmatch/stochmatch/internal/cost"
	"github.com/stochmatch/stochmatch/internal/rng"
	"github.com/stochmatch/stochmatch/lpbound"
)

const (
	// Building an instance and getting an engine ready take about this much for each edge, vertex and batch.
	workPerEdge, workPerItem cost.Work = 100, 1000
	// leastTrials and leastDraws give a standard error that is good enough to weigh a size by.
	leastTrials, leastDraws = 64, 16
	// drawTrials is the number of trials on each instance of a random source. Instances vary about as much as trials.
	drawTrials = 4
	// boundGap is a relative width of a bracket that does not show in a limit.
	boundGap = 1e-7
)

// errTooDear says that a size would take more work than it may.
var errTooDear = errors.New("too much work")

// A sample is all that has been measured at one size.
type sample struct {
	Size
	edges   int
	bracket lpbound.Bracket
	// A unit is a trial, or a whole instance if the source is random. Each measurement costs setup besides its units.
	units       int
	setup, unit cost.Work
	// draws has the ratio of each instance of a random source.
	draws []float64
}

// instanceAt builds the instance of a size. The seed matters only to a random source.
func (r *limitRun) instanceAt(n int, seed uint64) (*instance.Instance, error) {
	source, at := r.source, r.At
	if at.N = n; source.Family != "" {
		source.Params.Seed = seed
	}
	return source.At(at)
}

// begin measures a new size just well enough to plan with, or fails with errTooDear if that would take over most.
func (r *limitRun) begin(ctx context.Context, in *instance.Instance, most cost.Work) (s *sample, err error) {
	s = &sample{Size: Size{N: len(in.Offline)}, edges: in.NumEdges(), unit: eval.TrialCost(in, r.algorithm)}
	if !in.Class().Equal {
		// On large instances with unequal values, the prediction is up to five times too low without this floor.
		s.unit = max(s.unit, cost.Work(s.edges))
	}
	s.setup = workPerEdge*cost.Work(s.edges) + workPerItem*cost.Work(len(in.Offline)+len(in.Batches)) + s.unit
	r.spent += s.setup
	solving, err := r.firstBracket(ctx, s, in, most-s.setup)
	if err != nil {
		return nil, err
	}
	if r.random {
		s.setup, s.unit = 0, 2*s.setup+solving+drawTrials*s.unit
		if leastDraws*s.unit > most {
			return nil, errTooDear
		}
		return s, r.draw(ctx, s, leastDraws)
	}
	// Trials worth the setup also pay for an exact method that takes a few passes over the edges.
	trials := cost.Trials(s.setup, s.unit, leastTrials)
	affordable := s.setup+solving+cost.Work(trials)*s.unit <= most
	if !affordable {
		// A policy has an exact value at the price of a trial or two.
		trials = 2
	}
	if err = r.simulate(ctx, s, in, trials); err == nil && !affordable && !s.Exact {
		err = errTooDear
	}
	return s, err
}

// firstBracket solves the benchmark of a new size, and returns the work that this is predicted to take.
func (r *limitRun) firstBracket(
	ctx context.Context, s *sample, in *instance.Instance, most cost.Work,
) (work cost.Work, err error) {
	options := lpbound.Options{Gap: boundGap, Effort: lpbound.Quick, Seed: r.Seed, Workers: r.Workers}
	if s.bracket, err = r.solve(ctx, in, options); err != nil || s.bracket.Closed {
		return 0, err
	}
	if work = solvingWork(in, r.bound); work > most {
		return 0, errTooDear
	}
	r.spent += work
	options.Effort, options.Gap = lpbound.Modest, 0
	if s.bracket, err = r.solve(ctx, in, options); badinput.Is(err) && len(r.samples) >= leastSizes {
		// A solver finds out only in its work that an LP is too large.
		err = errTooDear
	}
	return work, err
}

// solvingWork predicts the work on a bracket that does not close at once.
func solvingWork(in *instance.Instance, bound lpbound.Benchmark) cost.Work {
	traits := benchmark.Of(bound)
	edges := traits.QuickEdges.Unequal
	if in.Class().Equal {
		edges = traits.QuickEdges.Equal
	}
	work := 4 * cost.Second * cost.Work(in.NumEdges()) / cost.Work(edges)
	if traits.Simulated {
		work += 3 * cost.Second / 2
	}
	return work
}

// solve brackets the benchmark, and fails where no ratio can be formed.
func (r *limitRun) solve(ctx context.Context, in *instance.Instance, options lpbound.Options) (lpbound.Bracket, error) {
	bracket, err := lpbound.Solve(ctx, in, r.bound, options)
	if err == nil {
		// A deadline ends a solver without an error, but its bracket then depends on the clock.
		err = ctx.Err()
	}
	if err == nil && bracket.Lower <= 0 {
		err = badinput.Errorf("at n = %d there is nothing to gain, and so no ratio", len(in.Offline))
	}
	return bracket, err
}

// extend adds units to a size.
func (r *limitRun) extend(ctx context.Context, s *sample, units int) error {
	if r.random {
		return r.draw(ctx, s, units)
	}
	in, err := r.instanceAt(s.N, 0)
	if err != nil {
		return err
	}
	r.spent += s.setup
	return r.simulate(ctx, s, in, units)
}

// simulate adds trials to a size. The first time it takes an exact value instead, if that costs about as little.
func (r *limitRun) simulate(ctx context.Context, s *sample, in *instance.Instance, trials int) error {
	options := eval.Options{
		Trials: trials, Effort: eval.Quick, Workers: r.Workers, Seed: rng.Derive(r.Seed, uint64(s.N), uint64(s.units)),
		Progress: func(done, _ int) { r.report(s.N, cost.Work(done)*s.unit) },
	}
	if s.units > 0 {
		options.Method = eval.Simulate
	}
	e, err := eval.Evaluate(ctx, in, r.algorithm, options)
	if err != nil {
		return err
	}
	s.Exact, s.units = e.Method == eval.Exact, s.units+e.Trials
	share := 1.0
	if s.Trials = 0; !s.Exact {
		s.Trials, share = s.units, float64(trials)/float64(s.units)
		r.spent += cost.Work(trials) * s.unit
	}
	s.Ratio += share * (e.Value/s.bracket.Lower - s.Ratio)
	s.RatioStdErr = math.Hypot((1-share)*s.RatioStdErr, share*e.StdErr/s.bracket.Lower)
	s.Gap = s.Ratio * gapOf(s.bracket)
	return nil
}

func gapOf(b lpbound.Bracket) float64 { return max(0, 1-b.Lower/b.Upper) }

// draw adds instances of a random source to a size. Their spread then holds that of the trials too.
func (r *limitRun) draw(ctx context.Context, s *sample, count int) error {
	ratios, gaps := make([]float64, count), make([]float64, count)
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(r.Workers)
	for i := 0; i < count && groupCtx.Err() == nil; i++ {
		r.report(s.N, cost.Work(i)*s.unit)
		group.Go(func() (err error) {
			ratios[i], gaps[i], err = r.drawOne(groupCtx, s.N, rng.Derive(r.Seed, uint64(s.N), uint64(s.units+i)))
			return err
		})
	}
	if err := group.Wait(); err != nil || ctx.Err() != nil {
		return cmp.Or(ctx.Err(), err)
	}
	r.spent += cost.Work(count) * s.unit
	s.draws, s.units = append(s.draws, ratios...), s.units+count
	mean, deviation := stat.MeanStdDev(s.draws, nil)
	s.Ratio, s.RatioStdErr = mean, stat.StdErr(deviation, float64(s.units))
	s.Gap += (mean*stat.Mean(gaps, nil) - s.Gap) * float64(count) / float64(s.units)
	s.Instances, s.Trials = s.units, drawTrials*s.units
	return nil
}

// drawOne returns the ratio of one instance, and the relative width of its bracket.
func (r *limitRun) drawOne(ctx context.Context, n int, seed uint64) (ratio, gap float64, err error) {
	in, err := r.instanceAt(n, seed)
	if err != nil {
		return 0, 0, err
	}
	bracket, err := r.solve(ctx, in, lpbound.Options{Effort: lpbound.Modest, Seed: rng.Derive(seed, 1), Workers: 1})
	if err != nil {
		return 0, 0, err
	}
	e, err := eval.Evaluate(ctx, in, r.algorithm,
		eval.Options{Trials: drawTrials, Effort: eval.Quick, Seed: rng.Derive(seed, 2), Workers: 1})
	return e.Value / bracket.Lower, gapOf(bracket), err
}
