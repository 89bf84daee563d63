package records

import (
	"context"
	"hash/crc32"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/cost"
	"github.com/stochmatch/stochmatch/internal/rng"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/results"
)

const (
	// rounding is well above the relative error of an exact method.
	rounding = 1e-7
	// treeSigmas is how far chance may put a simulated value from the tree's.
	treeSigmas = 4
	// leastTrials keeps a mean near enough to normal for the tests made on it.
	leastTrials = 2000
	// targetError is the standard error aimed at, as a share of the value,
	// unless the trials would cost more than trialBudget.
	targetError = 4e-5
	trialBudget = 30 * cost.Second
	// leastCostlyTrials serves where leastTrials are over the budget. Such an
	// instance is large, so that even one trial's value is near normal.
	leastCostlyTrials = 100
	// spreadSamples is the number of seeds behind Measurement.LowerSpread.
	spreadSamples = 5
)

// Labels of the random streams, apart from those of a search.
const (
	addStream = 500 + iota
	verifyStream
	pilotStream
	spreadStream
	winnerStream
	refiningStream
)

// Options adjusts the measurements of Add and Verify. The zero value is ready to use.
type Options struct {
	// Seed is mixed with the instance's checksum and the purpose, so that no
	// value of it repeats the trials of a search, nor Verify those of Add.
	Seed uint64
	// Trials, if not 0, replaces the number of simulated trials. It must be at least 2,000.
	Trials int
	// Workers is the number of goroutines; 0 means one for each core.
	Workers int
	// Progress, if set, is told the share that is done and what is being worked on.
	Progress func(done float64, status string)
	// Warn, if set, is told of trouble that Add gets past, such as a file system without locks.
	Warn func(message string)
}

func (o Options) validate() error {
	if o.Trials != 0 && o.Trials < leastTrials {
		return badinput.Errorf("a record needs at least %d trials, not %d", leastTrials, o.Trials)
	}
	return nil
}

func (o Options) report(done float64, status string) {
	if o.Progress != nil {
		o.Progress(done, status)
	}
}

// evaluation returns the options for measuring a record's instance for one purpose.
func (o Options) evaluation(r Record, stream uint64) eval.Options {
	return eval.Options{
		Trials: o.Trials, Workers: o.Workers,
		Seed:     rng.Derive(o.Seed, stream, uint64(crc32.ChecksumIEEE([]byte(r.Checksum)))),
		Progress: func(done, total int) { o.report(float64(done)/float64(total), r.Name()) },
	}
}

// chooseTrials chooses the method and, unless it is given, the number of trials that reaches targetError within
// trialBudget. It learns the variance from pilot runs, which are no part of the measurement. The budget is in
// predicted work, so the choice depends on neither the clock nor the workers.
func chooseTrials(
	ctx context.Context, in *instance.Instance, algorithm algos.Algorithm, options eval.Options,
) (eval.Options, error) {
	pilot := eval.Options{Trials: 2, Seed: rng.Derive(options.Seed, pilotStream), Workers: options.Workers}
	estimate, err := eval.Evaluate(ctx, in, algorithm, pilot)
	if options.Method = estimate.Method; err != nil || options.Method == eval.Exact || options.Trials > 0 {
		return options, err
	}
	pilot.Method = eval.Simulate
	affordable := affordableTrials(in, algorithm)
	// A short pilot's error is mostly the allowance for rare outcomes that it missed, so the pilot grows for as long
	// as it costs under a hundredth of the budget.
	for pilot.Trials = min(leastTrials, affordable/10); ; pilot.Trials *= 8 {
		if estimate, err = eval.Evaluate(ctx, in, algorithm, pilot); err != nil {
			return options, err
		}
		needed := float64(pilot.Trials)
		if shortfall := estimate.StdErr / (targetError * estimate.Value); shortfall > 1 {
			if 8*pilot.Trials <= affordable/100 {
				continue
			}
			needed *= shortfall * shortfall
		}
		options.Trials = int(min(leastTrials*math.Ceil(needed/leastTrials), float64(affordable)))
		return options, nil
	}
}

// affordableTrials returns the number of trials that trialBudget pays for.
func affordableTrials(in *instance.Instance, algorithm algos.Algorithm) int {
	return cost.Trials(trialBudget, eval.TrialCost(in, algorithm), leastCostlyTrials)
}

// measure returns the ratio, without LowerSpread. If the instance is a tree it adds the exact value of Balance,
// which no online algorithm exceeds there once the offline side is relabelled at random.
func measure(
	ctx context.Context, in *instance.Instance, algorithm algos.Algorithm, benchmark lpbound.Benchmark,
	options eval.Options,
) (Measurement, error) {
	ratios, err := results.Measure(ctx, in, []algos.Algorithm{algorithm}, []lpbound.Benchmark{benchmark},
		results.Options{Eval: options, Bound: lpbound.Options{Seed: options.Seed, Workers: options.Workers}})
	if err != nil {
		return Measurement{}, err
	}
	m := Measurement{Ratio: ratios[0], Seed: options.Seed}
	switch {
	case m.Ratio.Ratio == nil:
		return Measurement{}, badinput.Errorf("the benchmark is 0, so there is no ratio")
	case !in.IsTree():
		return m, nil
	case algorithm == algos.Balance && m.Method == eval.Exact:
		m.TreeValue = m.Value
		return m, nil
	}
	tree, err := eval.Evaluate(ctx, in, algos.Balance, eval.Options{Method: eval.Exact})
	if badinput.Is(err) {
		// A tree too large for the exact method goes unmarked.
		return m, nil
	}
	m.TreeValue = tree.Value
	return m, err
}

// lowerSpread solves the benchmark on further seeds, since a bracket does not
// say how much its simulated lower end owes to chance.
func (o Options) lowerSpread(ctx context.Context, in *instance.Instance, m Measurement) (float64, error) {
	lowers := []float64{m.Lower}
	for len(lowers) < spreadSamples {
		o.report(float64(len(lowers))/spreadSamples, string(m.Bound)+" on further seeds")
		seed := rng.Derive(m.Seed, spreadStream, uint64(len(lowers)))
		bracket, err := lpbound.Solve(ctx, in, m.Bound, lpbound.Options{Seed: seed, Workers: o.Workers})
		if err != nil {
			return 0, err
		}
		lowers = append(lowers, bracket.Lower)
	}
	return stat.StdDev(lowers, nil), nil
}
