package search

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/benchmark"
	"github.com/stochmatch/stochmatch/internal/buildinfo"
	"github.com/stochmatch/stochmatch/internal/cost"
	"github.com/stochmatch/stochmatch/internal/rng"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/primaldual"
	"github.com/stochmatch/stochmatch/results"
	"github.com/stochmatch/stochmatch/results/records"
	"github.com/stochmatch/stochmatch/search/internal/genome"
	"github.com/stochmatch/stochmatch/search/internal/islands"
)

// Labels of the random streams.
const (
	measuringStream = islands.SelectionStream + 1 + iota
	combiningStream
)

const (
	// A champion's value gets as many trials as measuringWork pays for, but at least minMeasuringTrials.
	measuringWork, minMeasuringTrials = 1500 * cost.Millisecond, 100
	// On a tiny instance, adding up the trials takes longer than playing them.
	leastTrialWork cost.Work = 50
	// That work is added once more for every measuringGenerations of the run, up to maxMeasuringScale times in all.
	measuringGenerations, maxMeasuringScale = 300, 16
	// The result holds up to archivedKinds other kinds. Each gets archivedWork for every generation, within a bound.
	archivedKinds, archivedWork, maxArchivedWork = 4, cost.Millisecond / 4, cost.Second
	// A hasty measurement gives the benchmark hastyBenchmarkTime. It doubles its trials for hastyPilotTime, and then
	// takes about as long again.
	hastyBenchmarkTime, hastyPilotTime = 300 * time.Millisecond, 80 * time.Millisecond
)

// measure returns the ratio of a candidate. The seed must have had no part in choosing it, or the figure would be
// too low. A hasty measurement takes a fraction of a second, and so has a larger error or a wider bracket.
func (s *Settings) measure(
	ctx context.Context, c islands.Candidate, seed uint64, generations int, hasty bool,
) (Result, error) {
	work := measuringWork * cost.Work(min(1+generations/measuringGenerations, maxMeasuringScale))
	return s.measureWith(ctx, c, seed, work, hasty)
}

// measureArchive returns the ratios of blueprints, the lowest first. It leaves out any that fail, or that ctx leaves
// no time for, since the champion does not rest on them. Only a policy's failure is an error.
func (s *Settings) measureArchive(
	ctx context.Context, kinds []islands.Candidate, generations int,
) (archive []results.Archived, _ error) {
	for _, c := range kinds {
		work := min(archivedWork*cost.Work(generations), maxArchivedWork)
		r, err := s.measureWith(ctx, c, rng.Derive(s.Seed, measuringStream), work, false)
		if s.isPolicyFault(ctx, err) {
			return nil, err
		}
		if err == nil && r.Ratio.Ratio != nil && !r.Ratio.CutShort {
			archive = append(archive, results.Archived{
				Kind: genome.Kind(r.Blueprint), Blueprint: r.Blueprint, N: r.N, P: r.P, Ratio: r.Ratio,
			})
		}
	}
	slices.SortStableFunc(archive, func(a, b results.Archived) int {
		return cmp.Compare(*a.Ratio.Ratio, *b.Ratio.Ratio)
	})
	return archive, nil
}

// isPolicyFault reports whether a measurement that the search could do without has failed under a policy. That must
// end the search, since a policy may go wrong only at a size that no generation tries.
func (s *Settings) isPolicyFault(ctx context.Context, err error) bool {
	return err != nil && ctx.Err() == nil && s.isPolicy()
}

func (s *Settings) measureWith(
	ctx context.Context, c islands.Candidate, seed uint64, work cost.Work, hasty bool,
) (Result, error) {
	in, err := c.Genome.Expand(c.Size, s.Class)
	if err != nil {
		return Result{}, err
	}
	trials := cost.Trials(work, max(eval.TrialCost(in, s.Algorithm), leastTrialWork), minMeasuringTrials)
	gap := benchmark.Of(s.Benchmark).Search.MeasuringGap
	options := results.Options{
		Eval:  eval.Options{Trials: trials, Seed: seed, Workers: s.Workers},
		Bound: lpbound.Options{Effort: cost.Modest, Gap: gap, Seed: seed, Workers: s.Workers},
	}
	if hasty {
		options.Bound.Effort, options.Bound.Time, options.Eval.Effort = cost.Quick, hastyBenchmarkTime, cost.Quick
		options.Eval.Trials = s.hastyTrials(ctx, in, options.Eval)
	}
	ratios, err := results.Measure(ctx, in, []algos.Algorithm{s.Algorithm}, []lpbound.Benchmark{s.Benchmark}, options)
	if err != nil {
		return Result{}, err
	}
	return Result{Known: s.known(), Run: results.Run{
		Instance: in, N: len(in.Offline), Blueprint: c.Genome.Blueprint, P: c.Genome.P, Ratio: ratios[0],
		Settings: s.identity(), Version: buildinfo.Version(), Commit: buildinfo.Commit(),
	}}, nil
}

// hastyTrials finds by the clock how many of the wanted trials there is time for. The trials that it runs have a seed
// of their own, so the measurement stays unbiased.
func (s *Settings) hastyTrials(ctx context.Context, in *instance.Instance, pilot eval.Options) int {
	ctx, cancel := context.WithTimeout(ctx, hastyPilotTime)
	defer cancel()
	wanted := pilot.Trials
	pilot.Seed = rng.Derive(pilot.Seed, islands.SelectionStream)
	for pilot.Trials = islands.MinTrials; pilot.Trials < wanted; pilot.Trials *= 2 {
		// A fault of the algorithm is left for the measurement to report.
		if _, err := eval.Evaluate(ctx, in, s.Algorithm, pilot); err != nil {
			break
		}
	}
	return min(pilot.Trials, wanted)
}

// known returns the floor and the hardest figures of the searched class.
func (s *Settings) known() primaldual.Known {
	category := records.Category{Bound: s.Benchmark, Class: s.Class, P: s.P, MaxOffline: s.MaxOffline}
	return category.Known(s.Algorithm)
}
