package policy

import (
	"cmp"
	"context"
	"math"
	"runtime"
	"slices"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/rng"
)

// Options adjusts Bound.
type Options struct {
	// Seed fixes the result, for any number of Workers; 0 workers means one for each core.
	Seed    uint64
	Workers int
	// Work is about the nanoseconds to spend on prices, and again on trials, which get more on large instances.
	Work float64
	// Quick takes one policy instead of choosing among many. That needs 32 bytes
	// for each edge, and not about 160.
	Quick bool
}

// Labels of the random streams. No trial that measures a policy helped to choose it.
const (
	choosingStream = 200 + iota
	previewStream
	measuringStream
)

const (
	// standardErrors is how many of them are taken off a simulated value to make it a lower end.
	standardErrors       = 4
	minTrials, maxTrials = 64, 1_000_000
	// maxOptions limits the cutting of batches, and iterationOptions the
	// options that policy iteration sorts in all.
	maxOptions, iterationOptions = 200_000, 3_000_000
	// maxPieces is the most pieces of a batch, and maxIterations the most rounds of policy iteration.
	maxPieces, maxIterations = 6, 12
	// The shares of the work that go to a candidate, and to the final measurement.
	candidateShare, measuringShare = 1.0 / 40, 0.6
	// On a large instance noise costs more than the policy's faults. So the measurement gets its share once for each
	// measuringVertices vertices, and at most maxMeasurings times.
	measuringVertices, maxMeasurings = 200, 5
)

// Bound reports a policy's simulated value less four standard errors: early for
// a simple policy and, unless Quick, again for the best that it finds. In
// between it reports an upper side; a side that a report lacks is 0 or +Inf.
// The instance must have an edge. Bound fails only when ctx ends.
func Bound(ctx context.Context, in *instance.Instance, options Options, report func(lower, upper float64)) error {
	options.Workers = cmp.Or(max(options.Workers, 0), runtime.GOMAXPROCS(0))
	if options.Quick {
		m := newModel(in, 1)
		only := policy{m, m.edges}.planned()
		return options.measure(ctx, candidate{policy: only, blend: 0.5}, previewStream, 1, report)
	}
	m := newModel(in, min(max(maxOptions/in.NumEdges(), 1), maxPieces))
	first := policy{m, slices.Clone(m.edges)}.planned()
	if err := options.measure(ctx, candidate{policy: first, blend: 0.5}, previewStream, candidateShare,
		report); err != nil {
		return err
	}
	prices := newPriceSearch(m)
	upper, err := prices.descend(ctx, options.Work)
	if report(0, upper); err != nil {
		return err
	}
	best, err := options.choose(ctx, first, prices.policy())
	if err != nil {
		return err
	}
	share := measuringShare * min(max(float64(len(in.Offline))/measuringVertices, 1), maxMeasurings)
	return options.measure(ctx, best, measuringStream, share, report)
}

// A candidate is a policy with what trials have shown of it.
type candidate struct {
	policy
	value, blend float64
}

// choose compares policies on common random numbers.
func (o Options) choose(ctx context.Context, first, priced policy) (candidate, error) {
	best := candidate{value: math.Inf(-1)}
	trials := o.trials(first, candidateShare)
	try := func(p policy, seen *usage) error {
		workers := o.Workers
		if seen != nil {
			workers = 1
		}
		s, err := p.run(ctx, rng.Derive(o.Seed, choosingStream), trials, workers, seen)
		blend := s.bestBlend()
		if value, _ := s.estimate(blend); value > best.value {
			best = candidate{p, value, blend}
		}
		return err
	}
	if err := try(priced, nil); err != nil {
		return best, err
	}
	for p, left := first, min(maxIterations, iterationOptions/len(first.options)); ; left-- {
		seen := &usage{float64(trials), make([]use, len(p.options)), make([]float64, len(p.pieces))}
		if err := try(p, seen); err != nil || left == 0 {
			return best, err
		}
		p = p.improved(seen)
	}
}

// trials returns how many trials a share of the work pays for.
func (o Options) trials(p policy, share float64) int {
	_, _, work := p.trial(rng.Derive(o.Seed, choosingStream), 0, make([]float64, len(p.weights)), nil)
	return int(max(min(o.Work/work, maxTrials)*share, minTrials))
}

// measure simulates a candidate on a stream of its own, and reports the lower end that this gives.
func (o Options) measure(ctx context.Context, c candidate, stream uint64, share float64,
	report func(lower, upper float64)) error {
	s, err := c.run(ctx, rng.Derive(o.Seed, stream), o.trials(c.policy, share), o.Workers, nil)
	if err != nil {
		return err
	}
	mean, stdErr := s.estimate(c.blend)
	// Allow for outcomes too rare to have been seen.
	stdErr = math.Hypot(stdErr, 2/float64(len(s.loads)))
	report((mean-standardErrors*stdErr)*c.unit, math.Inf(1))
	return nil
}
