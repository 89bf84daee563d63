package search

import (
	"context"
	"slices"
	"time"

	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/cost"
	"github.com/stochmatch/stochmatch/internal/rng"
	"github.com/stochmatch/stochmatch/results"
)

// Tests replace these, so that a busy machine does not hurry them.
var (
	// signalGrace is the time from the end of a search's context to the end of its
	// work. The first half is for the usual work, the second for a hasty measurement.
	signalGrace = 1600 * time.Millisecond
	// overtime is how long the usual work may go on past the time of a search from
	// a starting instance, besides one part in overtimeShare of that time.
	overtime = 4 * time.Second
)

const (
	overtimeShare = 50
	// A hasty measurement gives the benchmark hastyBenchmarkTime. It doubles its
	// trials for hastyPilotTime, and then takes about as long again.
	hastyBenchmarkTime, hastyPilotTime = 300 * time.Millisecond, 80 * time.Millisecond

	hasteCaveat = "the champion was chosen or measured in haste; the command does both in full, and may find another"
)

// outlast returns a context that is cancelled some time after ctx ends.
func outlast(ctx context.Context, grace time.Duration) (context.Context, context.CancelFunc) {
	later, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() { time.AfterFunc(grace, cancel) })
	return later, func() {
		stop()
		cancel()
	}
}

// shielded returns the context for work without which there would be no champion.
func (r *run) shielded(ctx context.Context, grace time.Duration) (context.Context, context.CancelFunc) {
	if r.StopAtCheckpoint {
		return context.WithCancel(ctx)
	}
	return outlast(ctx, grace)
}

// stoppedWhileReading returns ctx's error if the folder is so slow to read that a
// champion would come too late. There is nothing to save yet.
func (s *Settings) stoppedWhileReading(ctx context.Context) error {
	if time.Since(s.began) < signalGrace/4 {
		return nil
	}
	return ctx.Err()
}

// withOvertime ends ctx soon after the time that is left. Only a starting
// instance needs that, since the ladder bounds the work on all other genomes.
func (r *run) withOvertime(ctx context.Context) (context.Context, context.CancelFunc) {
	left := r.Time - r.spent
	if r.Start == nil || left <= 0 {
		return context.WithCancel(ctx)
	}
	return context.WithDeadline(ctx, r.ticked.Add(left+left/overtimeShare+overtime))
}

// concludeBy chooses the champion and measures it anew. If usual ends first, it
// takes the best so far and measures that in haste, for as long as last allows.
func (r *run) concludeBy(usual, last context.Context) (Result, error) {
	best, err := r.world.champion(usual, r.Settings, r.state)
	seed := rng.Derive(r.Seed, measuringStream)
	if err == nil {
		var result Result
		if result, err = best.measure(usual, r.Settings, seed); err == nil && !result.Ratio.CutShort {
			return r.withProvenance(result), nil
		}
	}
	if usual.Err() == nil || best.size == 0 {
		return Result{}, err
	} else if last.Err() != nil {
		return Result{}, last.Err()
	}
	result, err := best.measureWith(last, r.Settings, seed, r.hasten)
	if err != nil {
		return Result{}, err
	}
	result = r.withProvenance(result)
	result.Caveats = append(slices.Clip(result.Caveats), hasteCaveat)
	return result, nil
}

// hasten cuts a measurement down to a fraction of a second. The trials that set
// the pace have a seed of their own, so the figure stays unbiased.
func (s *Settings) hasten(ctx context.Context, in *instance.Instance, options *results.Options) {
	options.Bound.Effort, options.Bound.Time, options.Eval.Effort = cost.Quick, hastyBenchmarkTime, cost.Quick
	pilot := options.Eval
	pilot.Trials, pilot.Seed = minTrials, rng.Derive(pilot.Seed, playoffStream)
	ctx, cancel := context.WithTimeout(ctx, hastyPilotTime)
	defer cancel()
	for ; pilot.Trials < options.Eval.Trials; pilot.Trials *= 2 {
		// A fault of the algorithm is left for the measurement to report.
		if _, err := eval.Evaluate(ctx, in, s.Algorithm, pilot); err != nil {
			options.Eval.Trials = pilot.Trials
		}
	}
}

// noteHaste tells the user of a hasty champion, and sets aside the better measured one that it will replace.
func (r *run) noteHaste() error {
	const message = "to stop in time, the champion was chosen or measured in haste"
	if r.folder == nil {
		r.warn(message)
		return nil
	}
	r.warn(message+"; --resume %s --generations %d does both in full", r.folder.dir, r.state.Generation)
	if r.refreshedGeneration == 0 {
		return nil
	}
	return r.folder.keepResult(r.refreshedGeneration)
}

func isHasty(run *results.Run) bool { return slices.Contains(run.Caveats, hasteCaveat) }
