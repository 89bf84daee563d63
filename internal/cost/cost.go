// Package cost holds the units in which computations are budgeted. Budgets are counted in work and not in time, so
// that no result depends on the clock or on the number of workers.
package cost

// Work is in nominal nanoseconds of one core.
type Work float64

// Units of Work.
const (
	Microsecond Work = 1e3
	Millisecond Work = 1e6
	Second      Work = 1e9
)

// An Effort says how much work a computation may spend on accuracy.
type Effort int

const (
	// Full is what a user's own request gets: up to about a minute.
	Full Effort = iota
	// Modest is a few seconds at most, for one figure among many.
	Modest
	// Quick is about a millisecond, for ranking candidates.
	Quick
)

// Trials returns how many trials of the given cost a budget pays for, but never fewer than least.
func Trials(budget, trial Work, least int) int { return max(least, int(budget/trial)) }
