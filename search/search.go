// Package search evolves instances on which an online algorithm does badly
// against a benchmark.
//
// It decides for the caller which genomes to use, at what sizes and with how
// many trials. The ratios that steer it are too low, being the least of many
// noisy estimates, so a Result holds only a measurement made afterwards.
package search

import (
	"context"
	"math"
	"time"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/cost"
	"github.com/stochmatch/stochmatch/internal/ga"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/primaldual"
	"github.com/stochmatch/stochmatch/results"
)

// Progress is the state of a search after a generation.
type Progress struct {
	Generation int
	// Done is the share of the time or the generations that is used, in [0,1].
	Done float64
	// Estimate is the lowest ratio among the islands' leaders. It is biased
	// downwards, and not a result.
	Estimate float64
	// Offline is the number of offline vertices of that leader.
	Offline int
}

// A Result is a search with the hardest instance that it found.
type Result struct {
	results.Run
	// Known holds the floor and the hardest figures of the searched class.
	Known primaldual.Known
	// Dir is the run folder, or empty if the result was not saved.
	Dir string
}

// Labels of the random streams, apart from those of package ga.
const (
	playoffStream = 100 + iota
	measuringStream
	combiningStream
)

const (
	measuringWork      = 1500 * millisecond
	minMeasuringTrials = 100
)

// Run searches until the time or the generations are used up or ctx ends, and
// returns the champion. For one build on one kind of processor, the result
// depends only on the settings and on the number of generations finished, not on
// the number of workers. Run saves nothing; Start does.
//
// Run returns within about two seconds of the end of ctx and, from a starting
// instance, within a few of the end of its time. If that is too short for the
// usual choice and measurement of the champion, it makes rougher ones and says so
// in Caveats. An ended ctx is an error only if there is no champion even then.
//
// Run fails on invalid settings, and if the benchmark or the algorithm cannot
// be computed on the searched class, or in the given time on the starting
// instance. If the algorithm fails on a genome after the first generation, Run
// returns the champion so far as well as the error.
// A genome on which the benchmark fails is passed over, with one warning.
func Run(ctx context.Context, settings Settings) (Result, error) {
	if err := settings.prepare(ctx); err != nil {
		return Result{}, err
	}
	return newRun(&settings, nil).finish(ctx)
}

func (a *archipelago) progress(s *Settings, state ga.State[genome], elapsed time.Duration) Progress {
	p := Progress{Generation: state.Generation, Estimate: math.Inf(1)}
	if s.Time > 0 {
		p.Done = min(1, float64(elapsed)/float64(s.Time))
	}
	if s.Generations > 0 {
		p.Done = max(p.Done, float64(state.Generation)/float64(s.Generations))
	}
	for i, population := range state.Populations {
		if len(population.Elites) == 0 || population.Elites[0].Score.Cost >= p.Estimate {
			continue
		}
		leader := population.Elites[0]
		p.Estimate, p.Offline = leader.Score.Cost, a.habitats[i].size
		if in := leader.Genome.Explicit; in != nil {
			p.Offline = len(in.Offline)
		}
	}
	return p
}

// measure takes a seed that had no part in choosing the contender.
func (c contender) measure(ctx context.Context, s *Settings, seed uint64) (Result, error) {
	return c.measureWith(ctx, s, seed, func(context.Context, *instance.Instance, *results.Options) {})
}

// measureWith lets adjust change the options of the measurement.
func (c contender) measureWith(
	ctx context.Context, s *Settings, seed uint64, adjust func(context.Context, *instance.Instance, *results.Options),
) (Result, error) {
	in, err := c.genome.expand(c.size)
	if err != nil {
		return Result{}, err
	}
	trials := max(minMeasuringTrials, int(measuringWork/eval.TrialCost(in, s.Algorithm)))
	options := results.Options{
		Eval:  eval.Options{Trials: trials, Seed: seed, Workers: s.Workers},
		Bound: lpbound.Options{Effort: cost.Modest, Gap: s.traits().Search.MeasuringGap, Seed: seed, Workers: s.Workers},
	}
	adjust(ctx, in, &options)
	ratios, err := results.Measure(ctx, in, []algos.Algorithm{s.Algorithm}, []lpbound.Benchmark{s.Benchmark}, options)
	if err != nil {
		return Result{}, err
	}
	champion := results.Run{Instance: in, N: len(in.Offline), Blueprint: c.genome.Blueprint, P: c.genome.P, Ratio: ratios[0]}
	return Result{Run: champion, Known: s.known()}, nil
}
