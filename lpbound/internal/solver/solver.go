// Package solver holds what the solvers of all benchmarks share: their options, the choice of a budget, and the
// [Incumbent] that keeps their best solutions.
//
// A solver never reports its own objective. It repairs what it has into feasible primal and dual solutions, works out
// their values on the instance, and offers them to the incumbent. So stopping early widens a bracket, but cannot make
// it wrong.
package solver

import (
	"context"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/cost"
)

// A Func offers solutions to best until its bracket is closed, the context ends, or no more accuracy is to be had or
// afforded. The instance is valid, and within the solver's limits.
type Func func(ctx context.Context, in *instance.Instance, best *Incumbent) error

// Options is what a solver needs of lpbound.Options.
type Options struct {
	// Gap is the relative width at which the bracket is closed.
	Gap    float64
	Effort cost.Effort
	// Timed says that the caller set a time, which will end the work.
	Timed    bool
	Seed     uint64
	Workers  int
	Progress func(Bracket)
}

// Quick reports whether a rough lower end is all that is wanted.
func (o Options) Quick() bool { return o.Effort == cost.Quick }

// Budgets lists how much work a solver may do at each effort. Work is counted and not timed, so that answers repeat.
// Timed takes the place of Full if the caller set a time. If Modest is left out, that effort is treated as Full.
type Budgets[Budget comparable] struct{ Quick, Modest, Full, Timed Budget }

// For returns the budget that the options call for.
func (b Budgets[Budget]) For(options Options) Budget {
	var none Budget
	switch {
	case options.Quick():
		return b.Quick
	case options.Effort == cost.Modest && b.Modest != none:
		return b.Modest
	case options.Timed:
		return b.Timed
	}
	return b.Full
}

// A Bracket is the same as lpbound.Bracket, which explains the fields.
type Bracket struct {
	Lower, Upper                float64
	Closed, Simulated, CutShort bool
}

// TightGap is the usual default gap. Below it, floating point may keep a badly scaled LP from closing.
func TightGap(*instance.Instance) float64 { return 1e-8 }

// RepairEvery says that one in so many early iterates of an LP is made feasible and offered, for progress and in case
// time runs out.
const RepairEvery = 4
