// Package lpbound computes the benchmarks that an online algorithm is measured against.
//
// Every answer is a [Bracket]. Its ends are the values of a feasible primal and
// a feasible dual solution, worked out from the instance itself, so a solver
// that stops early or loses accuracy gives a wider bracket, never a wrong one.
//
// [Solve] and [SolveAll] give brackets. [Certify] also gives the solutions, which anyone can verify without trusting
// the solvers, and [Export] writes a linear program for another solver. All of them look the benchmark up in one
// table, whose rows name the solvers, each in a package of its own.
package lpbound

import (
	"cmp"
	"context"
	"time"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/cost"
	"github.com/stochmatch/stochmatch/lpbound/internal/solver"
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
	// Path is Goyal and Udwani's Path-based LP (cited in §2.2).
	Path Benchmark = "path"
)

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

// forSolver returns the options as the solver of a row sees them. No other code reads Thrifty.
func (o Options) forSolver(r row, in *instance.Instance) solver.Options {
	options := solver.Options{
		Gap: cmp.Or(o.Gap, r.defaultGap(in)), Effort: o.Effort, Timed: o.Time > 0, Seed: o.Seed, Workers: o.Workers,
	}
	if o.Thrifty {
		options.Effort = Quick
	}
	if o.Progress != nil {
		options.Progress = func(b solver.Bracket) { o.Progress(Bracket(b)) }
	}
	return options
}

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
