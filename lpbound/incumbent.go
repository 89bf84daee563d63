package lpbound

import (
	"fmt"
	"math"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/lpbound/internal/verify"
)

const (
	// roundoff is the relative error of working out a solution's value.
	roundoff = 1e-15
	// maxCrossing is how far, relatively, rounding could ever put a primal above a dual.
	maxCrossing = 1e-12
)

// A solution is a feasible point of a benchmark's primal or dual program.
type solution interface {
	objective() float64
}

// A certifiable solution can write itself into its side of a proof.
type certifiable interface {
	certify(in *instance.Instance, proof *verify.Proof)
}

// An incumbent keeps the best primal and the best dual solution offered to it.
type incumbent struct {
	options      Options
	primal, dual solution
	lower, upper float64
	// simulated is set by whoever makes a simulated primal the best.
	simulated bool
	// cutShort is set once the solver has been stopped by its context.
	cutShort bool
}

func newIncumbent(options Options) *incumbent {
	return &incumbent{options: options, upper: math.Inf(1)}
}

// offer keeps each of the two solutions if it is the best so far, and reports
// whether the bracket is closed. Either may be nil.
func (b *incumbent) offer(primal, dual solution) bool {
	before := b.bracket()
	if primal != nil && primal.objective() >= b.lower {
		b.primal, b.lower = primal, primal.objective()
	}
	if dual != nil && dual.objective() < b.upper {
		b.dual, b.upper = dual, dual.objective()
	}
	after := b.bracket()
	if b.options.Progress != nil && after != before {
		b.options.Progress(after)
	}
	return after.Closed
}

// bracket joins ends that differ by rounding alone.
func (b *incumbent) bracket() Bracket {
	if b.lower >= b.upper*(1-roundoff) {
		return Bracket{Lower: b.upper, Upper: b.upper, Closed: true}
	}
	closed := b.lower >= b.upper*(1-b.options.Gap)
	return Bracket{Lower: b.lower, Upper: b.upper, Closed: closed, Simulated: b.simulated, CutShort: b.cutShort && !closed}
}

// check fails if the bracket is unfit to be reported.
func (b *incumbent) check() error {
	if b.lower > b.upper*(1+maxCrossing) {
		return fmt.Errorf("internal error: the lower bound %v is above the upper bound %v", b.lower, b.upper)
	}
	return nil
}

// A sum adds with Kahan's compensation, so that its error does not grow with
// the number of terms, which must not be negative.
type sum struct{ total, excess float64 }

func (s *sum) add(term float64) {
	term -= s.excess
	total := s.total + term
	s.total, s.excess = total, (total-s.total)-term
}
