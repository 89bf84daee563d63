package solver

import (
	"fmt"
	"math"

	"github.com/stochmatch/stochmatch/lpbound/internal/verify"
)

const (
	// Roundoff is the relative error of working out a solution's value.
	Roundoff = 1e-15
	// MaxCrossing is how far, relatively, rounding could ever put a primal above a dual.
	MaxCrossing = 1e-12
)

// A Solution is a feasible point of a benchmark's primal or dual program.
type Solution interface {
	Objective() float64
}

// A Value is a bound that comes without a solution to show for it.
type Value float64

// Objective returns the bound.
func (v Value) Objective() float64 { return float64(v) }

// A Certifiable solution can write itself into its side of a proof.
type Certifiable interface {
	Certify(proof *verify.Proof)
}

// An Incumbent keeps the best primal and the best dual solution offered to it.
type Incumbent struct {
	Options
	Primal, Dual Solution
	Lower, Upper float64
	// Simulated is set by whoever makes a simulated primal the best.
	Simulated bool
	// CutShort is set once the solver has been stopped by its context.
	CutShort bool
}

// NewIncumbent returns the bracket from 0 to infinity.
func NewIncumbent(options Options) *Incumbent {
	return &Incumbent{Options: options, Upper: math.Inf(1)}
}

// Offer keeps each of the two solutions if it is the best so far, and reports
// whether the bracket is closed. Either may be nil.
func (b *Incumbent) Offer(primal, dual Solution) bool {
	before := b.Bracket()
	if primal != nil && primal.Objective() >= b.Lower {
		b.Primal, b.Lower = primal, primal.Objective()
	}
	if dual != nil && dual.Objective() < b.Upper {
		b.Dual, b.Upper = dual, dual.Objective()
	}
	after := b.Bracket()
	if b.Progress != nil && after != before {
		b.Progress(after)
	}
	return after.Closed
}

// Bracket returns the bracket so far. It joins ends that differ by rounding alone.
func (b *Incumbent) Bracket() Bracket {
	if b.Lower >= b.Upper*(1-Roundoff) {
		return Bracket{Lower: b.Upper, Upper: b.Upper, Closed: true}
	}
	closed := b.Lower >= b.Upper*(1-b.Gap)
	return Bracket{Lower: b.Lower, Upper: b.Upper, Closed: closed, Simulated: b.Simulated, CutShort: b.CutShort &&
		!closed}
}

// Check fails if the bracket is unfit to be reported.
func (b *Incumbent) Check() error {
	if b.Lower > b.Upper*(1+MaxCrossing) {
		return fmt.Errorf("internal error: the lower bound %v is above the upper bound %v", b.Lower, b.Upper)
	}
	return nil
}

// A Sum adds with Kahan's compensation, so that its error does not grow with
// the number of terms, which must not be negative.
type Sum struct{ Total, excess float64 }

// Add adds a term to Total.
func (s *Sum) Add(term float64) {
	term -= s.excess
	total := s.Total + term
	s.Total, s.excess = total, (total-s.Total)-term
}
