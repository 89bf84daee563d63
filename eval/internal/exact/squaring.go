package exact

// Repeated squaring is chosen for a batch where it is cheaper than uniformisation, or where that would
// gather too much rounding. With n states it costs n³ for each doubling of the batch's size. Its two
// dense matrices limit it to 4,096 states.

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/stochmatch/stochmatch/instance"
)

// A transition is what a process does over a span of arrivals: a dense transition
// matrix, and the expected gain from each state.
type transition struct {
	span         float64
	matrix, gain []float64
}

func newTransition(n int) *transition {
	return &transition{matrix: make([]float64, n*n), gain: make([]float64, n)}
}

func (t *transition) row(i int) []float64 { return t.matrix[i*len(t.gain) : (i+1)*len(t.gain)] }

// apply writes to dst where the transition takes prob, and returns the gain and the work.
func (t *transition) apply(dst, prob []float64) (gain, work float64) {
	clear(dst)
	rows := 2
	for i, p := range prob {
		if p > 0 {
			floats.AddScaled(dst, p, t.row(i))
			gain += p * t.gain[i]
			rows++
		}
	}
	return gain, float64(rows * (8 + len(dst)/2))
}

// doublings returns how often the first transition is doubled for a batch.
func (c *process) doublings(size float64) int {
	if c.regime == instance.Finite {
		return math.Ilogb(size)
	}
	return max(0, math.Ilogb(size)+math.Ilogb(c.fastest)+2)
}

// square advances by repeated squaring, at a cost logarithmic in the size. The
// diagonal is set from its closed form each time, as Al-Mohy and Higham (2009)
// do for triangular matrices; otherwise its error would double with the span.
func (c *process) square(prob []float64, size float64) (float64, error) {
	doublings := c.doublings(size)
	span := 1.0
	if c.regime == instance.Vanishing {
		span = math.Ldexp(size, -doublings)
	}
	current, err := c.firstTransition(span)
	if err != nil {
		return 0, err
	}
	doubled, moved := newTransition(len(prob)), make([]float64, len(prob))
	total := 0.0
	for step := 0; ; step++ {
		for i, rate := range c.exit {
			current.row(i)[i] = math.Exp(logSurvival(c.regime, current.span, rate))
		}
		// The size is the sum of the spans at its binary digits.
		if step == doublings || c.regime == instance.Finite && math.Mod(size, 2*current.span) >= current.span {
			gain, _ := current.apply(moved, prob)
			copy(prob, moved)
			total += gain
		}
		if step == doublings {
			return total, nil
		}
		for i := range prob {
			gain, work := current.apply(doubled.row(i), current.row(i))
			doubled.gain[i] = current.gain[i] + gain
			if err := c.meter.spend(work + 30); err != nil {
				return 0, err
			}
		}
		doubled.span = 2 * current.span
		current, doubled = doubled, current
	}
}

// firstTransition returns the transition over a span short enough to uniformise.
func (c *process) firstTransition(span float64) (*transition, error) {
	first := newTransition(len(c.exit))
	first.span = span
	for i := range first.gain {
		first.row(i)[i] = 1
		var err error
		if first.gain[i], err = c.uniformise(first.row(i), span); err != nil {
			return nil, err
		}
	}
	return first, nil
}
