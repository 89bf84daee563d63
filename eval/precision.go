package eval

import (
	"context"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval/internal/sim"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/cost"
)

// TrialsFor returns a number of trials at which a simulated value's standard error is at most stdErr, unless chance
// is very unkind. It finds that by a pilot run, whose random numbers Evaluate does not use on the same seed, so the
// value stays unbiased. The count is at least 128, and the pilot of a long run costs a small part of it.
//
// It ignores Method and Trials. It fails as Evaluate does, and if the trials would take one core over 30 days.
func TrialsFor(
	ctx context.Context, in *instance.Instance, algorithm algos.Algorithm, stdErr float64, options Options,
) (int, error) {
	if !(stdErr > 0) {
		return 0, badinput.Errorf("the standard error is %g, and must be above 0", stdErr)
	}
	options.Method, options.Trials = Simulate, 0
	if err := options.complete(in, algorithm); err != nil {
		return 0, err
	}
	each := TrialCost(in, algorithm)
	check := func(trials float64) error {
		if err := cost.CheckWait(Work(trials) * each); err != nil {
			return badinput.Mark(err)
		}
		return nil
	}
	trials, err := sim.Pilot(ctx, in, algorithm, stdErr, options.simulation(), check)
	if err != nil {
		return 0, err
	}
	if err := check(trials); err != nil {
		return 0, err
	}
	return int(trials), nil
}

// pairedBlocks is the most blocks that a paired estimate keeps. They give its error to within about 3%.
const pairedBlocks = 1024

// Minus returns the difference of two estimates, with its standard error. The difference is Exact if both are. If
// both are simulated, they must be Paired and have equally many trials. The error then comes from the differences
// of their trials, and is the smaller the more alike the two algorithms fare on one seed.
func (e Estimate) Minus(other Estimate) (Estimate, error) {
	difference := Estimate{Value: e.Value - other.Value, Trials: max(e.Trials, other.Trials), Method: Simulate}
	if e.Method == Exact && other.Method == Exact {
		difference.Method = Exact
	}
	switch {
	case e.StdErr == 0 || other.StdErr == 0:
		difference.StdErr = e.StdErr + other.StdErr
	case e.blocks == nil || other.blocks == nil || e.blocks.Trials() != other.blocks.Trials():
		return Estimate{}, badinput.Errorf("a difference needs estimates that are Paired and have equally many trials")
	case e.blocks != other.blocks:
		difference.StdErr = sim.PairedError(e.blocks, other.blocks)
	}
	return difference, nil
}
