// Package lpbound computes the benchmarks that an online algorithm is measured against.
//
// Every answer is a [Bracket]. Its ends are the values of a feasible primal and
// a feasible dual solution, worked out from the instance itself, so a solver
// that stops early or loses accuracy gives a wider bracket, never a wrong one.
package lpbound

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/benchmark"
	"github.com/stochmatch/stochmatch/internal/cost"
	"github.com/stochmatch/stochmatch/internal/suggest"
)

// A Benchmark names an offline quantity to compare with.
type Benchmark string

// The benchmarks. Sections are those of Huang, Jiang, Shen, Song, Wu and Zhang.
const (
	// Matching is the Matching LP (§2.2).
	Matching Benchmark = "matching"
	// Config is the Configuration LP (§2.2).
	Config Benchmark = "config"
	// Opt is the best integral assignment, each vertex gaining min(1, load) (§2.1).
	Opt Benchmark = "opt"
	// Reduced is the Reduced-form Stochastic Configuration LP (§3.2).
	Reduced Benchmark = "reduced"
	// Stochastic is the Stochastic Configuration LP (§3.3).
	Stochastic Benchmark = "stochastic"
	// SOpt is the best policy that knows the graph, keeps the order of arrival
	// and sees outcomes as they happen (§2.1).
	SOpt Benchmark = "sopt"
)

// A method is how one benchmark is computed.
type method struct {
	benchmark  Benchmark
	defaultGap func(*instance.Instance) float64
	// admit refuses, in about linear time, a valid instance that is beyond the method.
	admit func(in *instance.Instance, gap float64) error
	// solve offers solutions to best until it is closed, the context ends or
	// no more accuracy is to be had. The instance has been admitted.
	solve  func(ctx context.Context, in *instance.Instance, best *incumbent) error
	traits benchmark.Traits
}

func admitAny(*instance.Instance, float64) error { return nil }

func tightGap(*instance.Instance) float64 { return 1e-8 }

// All returns the benchmarks.
func All() []Benchmark {
	all := make([]Benchmark, len(methods))
	for i, m := range methods {
		all[i] = m.benchmark
	}
	return all
}

// ByName returns the benchmark with that name, or an error that lists the choices.
func ByName(name string) (Benchmark, error) {
	m, err := methodOf(Benchmark(name))
	return m.benchmark, err
}

func methodOf(benchmark Benchmark) (method, error) {
	var names []string
	for _, m := range methods {
		if m.benchmark == benchmark {
			return m, nil
		}
		names = append(names, string(m.benchmark))
	}
	return method{}, suggest.Unknown("benchmark", string(benchmark), names)
}

// An Effort says how much work may go into accuracy. Work is counted in steps, so the answer does not depend on
// the clock.
type Effort = cost.Effort

// The efforts: up to about a minute, a few seconds, and about a millisecond.
const (
	Full   = cost.Full
	Modest = cost.Modest
	Quick  = cost.Quick
)

// Options adjusts a computation. The zero value is ready to use.
type Options struct {
	// Gap is the relative width at which a bracket is closed; 0 means the benchmark's default.
	Gap float64
	// Effort limits the work on a bracket that does not close. Quick gives it all to Lower.
	Effort Effort
	// Thrifty is the same as the effort Quick.
	//
	// Deprecated: Set Effort.
	Thrifty bool
	// Seed and Workers serve the simulation behind the lower side of a large
	// SOpt, as in eval.Options.
	Seed    uint64
	Workers int
	// Time, if positive, ends the work like a deadline. Several benchmarks share it.
	// It replaces the fixed amounts of work after which Config, Opt and SOpt stop narrowing.
	Time time.Duration
	// KeepOnCancel makes a cancellation act as a deadline, so that the work done is not lost.
	KeepOnCancel bool
	// Starting, if set, is told of each benchmark as work on it begins.
	Starting func(Benchmark)
	// Progress, if set, is told of the bracket as it narrows.
	Progress func(Bracket)
	// Warn, if set, is told of what the caller should pass on to the user.
	Warn func(message string)
}

func (o Options) quick() bool { return o.Effort == Quick || o.Thrifty }

// A Bracket holds a benchmark's value between Lower and Upper, up to the
// rounding of their last digits.
type Bracket struct {
	Lower, Upper float64
	// Closed reports whether the bracket is as narrow as was asked.
	Closed bool
	// Simulated reports that Lower is a policy's simulated value less an
	// allowance for its error, and so holds only with high confidence.
	Simulated bool
	// CutShort reports that time ran out before the bracket closed, so that
	// another run may give another bracket.
	CutShort bool
}

// Solve brackets a benchmark on an instance. The same input gives the same answer
// on one kind of processor; the last digits may differ on another.
//
// If the context's deadline passes, or the gap is narrower than floating point
// can reach, Solve returns the bracket so far, not Closed, and no error. It
// fails if the context is cancelled, the instance or the options are invalid,
// or the problem is beyond the benchmark's limit.
func Solve(ctx context.Context, in *instance.Instance, benchmark Benchmark, options Options) (Bracket, error) {
	answers, err := SolveAll(ctx, in, []Benchmark{benchmark}, options)
	if err != nil {
		return Bracket{}, err
	}
	return answers[0].Bracket, nil
}

// solve is Solve for a request that has passed Check, keeping the solutions behind the bracket.
func solve(ctx context.Context, in *instance.Instance, benchmark Benchmark, options Options) (*incumbent, error) {
	m, err := methodOf(benchmark)
	if err != nil {
		return nil, err
	}
	if options.Gap == 0 {
		options.Gap = m.defaultGap(in)
	}
	if err := ctx.Err(); errors.Is(err, context.Canceled) && !options.KeepOnCancel {
		return nil, err
	}
	best := newIncumbent(options)
	err = m.solve(ctx, in, best)
	cancelled := errors.Is(err, context.Canceled)
	if cancelled && !options.KeepOnCancel {
		return nil, err
	}
	if err == nil || cancelled || errors.Is(err, context.DeadlineExceeded) {
		best.cutShort = err != nil || ctx.Err() != nil
		if best.dual == nil {
			// The Matching LP is above every benchmark.
			best.offer(nil, plainPrices(in))
		}
		err = best.check()
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", benchmark, err)
	}
	return best, nil
}
