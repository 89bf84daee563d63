package exact

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/stochmatch/stochmatch/instance"
)

// A leap is what a process does over a span of arrivals: a dense transition
// matrix, and the expected gain from each state.
type leap struct {
	span         float64
	matrix, gain []float64
}

func newLeap(n int) *leap {
	return &leap{matrix: make([]float64, n*n), gain: make([]float64, n)}
}

func (l *leap) row(i int) []float64 { return l.matrix[i*len(l.gain) : (i+1)*len(l.gain)] }

// apply writes to dst where the leap takes prob, and returns the gain and the work.
func (l *leap) apply(dst, prob []float64) (gain, work float64) {
	clear(dst)
	rows := 2
	for i, p := range prob {
		if p > 0 {
			floats.AddScaled(dst, p, l.row(i))
			gain += p * l.gain[i]
			rows++
		}
	}
	return gain, float64(rows * (8 + len(dst)/2))
}

// doublings returns how often the first leap is doubled for a batch.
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
	current, err := c.firstLeap(span)
	if err != nil {
		return 0, err
	}
	doubled, moved := newLeap(len(prob)), make([]float64, len(prob))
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

// firstLeap returns the leap over a span short enough to uniformise.
func (c *process) firstLeap(span float64) (*leap, error) {
	first := newLeap(len(c.exit))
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
