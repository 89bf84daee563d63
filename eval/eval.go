// Package eval computes the expected weight that an online algorithm collects
// on an instance.
//
// It decides for the caller between an exact method and simulation, and
// between the simulator's engines. Whichever it takes, an Estimate says how it
// was made and carries its error, and a seed fixes it for any number of workers.
package eval

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"slices"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval/internal/contract"
	"github.com/stochmatch/stochmatch/eval/internal/exact"
	"github.com/stochmatch/stochmatch/eval/internal/sim"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/cost"
	"github.com/stochmatch/stochmatch/internal/shape"
)

// A Method is a way of evaluating.
type Method string

const (
	// Auto is Exact where that is affordable, and Simulate elsewhere.
	Auto Method = "auto"
	// Exact computes the expectation up to rounding, or fails.
	Exact Method = "exact"
	// Simulate averages independent trials.
	Simulate Method = "simulate"
)

// Methods returns the methods that may be asked for.
func Methods() []Method { return []Method{Auto, Exact, Simulate} }

// Validate refuses, as bad input, a method that is neither empty nor among [Methods].
func (m Method) Validate() error {
	if m != "" && !slices.Contains(Methods(), m) {
		return badinput.Errorf("unknown method %q; choose from %s, %s, %s", m, Auto, Exact, Simulate)
	}
	return nil
}

// DefaultTrials is the number of trials when Options gives none.
const DefaultTrials = 100_000

const maxTrials = 1e15

// An Effort says how much work may go into accuracy. It is the type of that name in package lpbound.
type Effort = cost.Effort

// The efforts that an evaluation tells apart.
const (
	Full   = cost.Full
	Modest = cost.Modest
	Quick  = cost.Quick
)

// Options adjusts an evaluation. The zero value is ready to use.
type Options struct {
	// Method is Auto if empty.
	Method Method
	// Trials is the number of simulated trials, at least 2; 0 means DefaultTrials.
	Trials int
	// Seed fixes the random numbers. Instances of one size that are evaluated
	// on one seed share them, which sharpens a comparison.
	Seed uint64
	// Workers is the number of goroutines; 0 means one for each core.
	Workers int
	// Effort is what Auto gives an exact method: a second or two, or if Quick about as much as the trials would cost.
	Effort Effort
	// Thrifty is the same as the effort Quick.
	//
	// Deprecated: Set Effort.
	Thrifty bool
	// Paired makes a simulated Estimate keep the few kilobytes that [Estimate.Minus] needs.
	Paired bool
	// Progress, if set, is told of finished trials, by one goroutine at a time.
	Progress func(done, total int)

	// answers are scores from before the work, which must be the same after it.
	answers contract.Answers
}

// An Estimate is an algorithm's expected value.
type Estimate struct {
	Value float64
	// StdErr is the standard error of Value: 0 if exact, else positive, unless
	// the instance has nothing to gain.
	StdErr float64
	// Trials is 0 if the value is exact.
	Trials int
	// Method is Exact or Simulate.
	Method Method

	// blocks is nil unless the estimate is Paired.
	blocks *sim.Blocks
}

// affordableWork is what Auto allows an exact method, in steps of about a nanosecond.
const affordableWork = 2e9

// Evaluate returns the expected weight of the offline vertices that succeed.
//
// It fails on a malformed instance, if Exact is asked for where no exact method
// exists or it would take minutes, if the algorithm does not apply (see [Applies]),
// panics or breaks its contract, and when ctx ends.
func Evaluate(
	ctx context.Context, in *instance.Instance, algorithm algos.Algorithm, options Options,
) (Estimate, error) {
	if err := options.complete(in, algorithm); err != nil {
		return Estimate{}, err
	}
	if options.Method != Simulate {
		value, err := exact.Value(ctx, in, algorithm, options.exactWork(in))
		switch {
		case err == nil:
			return Estimate{Value: value, Method: Exact}, options.answers.Check()
		case !errors.Is(err, exact.ErrNoMethod) && !errors.Is(err, exact.ErrTooLarge):
			return Estimate{}, err
		case options.Method == Exact:
			return Estimate{}, badinput.Errorf("%w; simulate instead", err)
		}
	}
	return options.estimate(sim.Run(ctx, in, algorithm, options.simulation()))
}

// SimulatePlain simulates a finite instance with a scan per arrival and a coin
// per match. It is the reference that Evaluate's simulator is tested and timed
// against, and ignores Method and Effort.
func SimulatePlain(
	ctx context.Context, in *instance.Instance, algorithm algos.Algorithm, options Options,
) (Estimate, error) {
	if err := options.complete(in, algorithm); err != nil {
		return Estimate{}, err
	}
	if in.Regime != instance.Finite {
		return Estimate{}, badinput.Errorf("the plain simulator needs a finite instance")
	}
	return options.estimate(sim.RunPlain(ctx, in, algorithm, options.simulation()))
}

// complete checks an evaluation's arguments and fills in the defaults.
func (o *Options) complete(in *instance.Instance, algorithm algos.Algorithm) error {
	o.Method = cmp.Or(o.Method, Auto)
	if o.Thrifty {
		o.Effort = Quick
	}
	o.Trials = cmp.Or(o.Trials, DefaultTrials)
	o.Workers = cmp.Or(o.Workers, runtime.GOMAXPROCS(0))
	switch {
	case algorithm == nil:
		return badinput.Errorf("no algorithm to evaluate")
	case o.Method.Validate() != nil:
		return o.Method.Validate()
	case o.Trials < 2 || float64(o.Trials) > maxTrials:
		return badinput.Errorf("the number of trials is %d, and must be from 2 to %.0e", o.Trials, maxTrials)
	case o.Workers < 0:
		return badinput.Errorf("the number of workers is %d, and must not be negative", o.Workers)
	}
	err := Applies(in, algorithm, *o)
	if err != nil {
		return err
	}
	effort := probes
	if o.Effort == Quick {
		effort = thriftyProbes
	}
	if shape.IsStateful(algorithm) && !slices.Contains(algos.BuiltIn(), algorithm) {
		return sim.ProbePolicy(in, algorithm, effort)
	}
	if o.answers, err = contract.Ask(in, algorithm); err != nil {
		return err
	}
	return contract.Probe(in, algorithm, effort)
}

// The effort spent on finding fault with a user's algorithm beforehand.
const probes, thriftyProbes = 1 << 14, 1 << 7

// Check returns, within milliseconds, the error that Evaluate would give before
// its work: for a malformed instance, for an algorithm that does not apply to it, or
// for one that is seen to panic or to break its contract.
func Check(in *instance.Instance, algorithm algos.Algorithm) error {
	return new(Options).complete(in, algorithm)
}

func (o *Options) exactWork(in *instance.Instance) float64 {
	switch {
	case o.Method == Exact:
		return exact.MaxWork
	case o.Effort == Quick:
		// An exact value is worth twice the cost of quick trials.
		return 2 * float64(o.Trials) * float64(sim.LeastCost(in))
	}
	return affordableWork
}

func (o *Options) simulation() sim.Options {
	options := sim.Options{Trials: o.Trials, Workers: o.Workers, Seed: o.Seed, Progress: o.Progress}
	if o.Paired {
		options.Blocks = pairedBlocks
	}
	return options
}

func (o *Options) estimate(summary sim.Summary, err error) (Estimate, error) {
	if err := cmp.Or(err, o.answers.Check()); err != nil {
		return Estimate{}, err
	}
	return Estimate{
		Value: summary.Mean, StdErr: summary.StdErr, Trials: o.Trials, Method: Simulate, blocks: summary.Blocks,
	}, nil
}
