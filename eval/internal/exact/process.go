package exact

// The subset and order chains run a batch as a process. Uniformisation is the usual way: it costs a
// pass over the moves for each expected success at the fastest rate, however many arrivals the batch
// has. Where the rates are far apart, repeated squaring (squaring.go) is cheaper.

import (
	"fmt"
	"math"
	"slices"

	"github.com/stochmatch/stochmatch/instance"
)

const (
	// maxTicks keeps the rounding that uniformisation gathers near 1e-12.
	maxTicks = 1e6
	// tailTicks is about how far the number of ticks is followed past a small mean.
	tailTicks = 20
)

var errStiff = fmt.Errorf("%w: a long batch has rates too far apart for its number of states", ErrTooLarge)

// A move is one success. Its rate is a probability in the finite regime.
type move struct {
	from, to     int32
	rate, weight float64
}

// A process is a Markov chain without cycles that runs for one batch. Both ways
// of advancing it add only positive terms to the gain and to new states, so tiny
// probabilities keep their relative accuracy.
type process struct {
	regime instance.Regime
	meter  *meter
	moves  []move

	// exit is each state's total rate, and fastest the highest of them.
	exit    []float64
	fastest float64

	ticks     counts
	now, next []float64
}

// advance runs a batch of the given size on prob, in place, and returns the
// expected weight of the moves made. No path may be longer than depth.
func (c *process) advance(prob []float64, size float64, depth int) (float64, error) {
	slowest := c.sumExits(len(prob))
	if c.fastest == 0 {
		return 0, nil
	}
	// Past this size nothing is left to move.
	size = min(size, saturating(depth)/slowest)
	// The number of ticks is followed to nine standard deviations above its mean.
	ticks := size*c.fastest + 9*math.Sqrt(size*c.fastest) + tailTicks
	if c.regime == instance.Finite {
		size = math.Ceil(size)
		ticks = min(ticks, size)
	}
	n := float64(len(prob))
	tickingCost := ticks * c.tickCost()
	squaringCost := float64(c.doublings(size)+tailTicks) * n * n * (8 + n/16)
	if 16*n*n <= maxBytes && (squaringCost < tickingCost || ticks > maxTicks) {
		if err := c.meter.expect(squaringCost); err != nil {
			return 0, err
		}
		return c.square(prob, size)
	}
	if ticks > maxTicks {
		return 0, errStiff
	}
	if err := c.meter.expect(tickingCost); err != nil {
		return 0, err
	}
	return c.uniformise(prob, size)
}

// sumExits sets exit and fastest, and returns the lowest positive exit rate.
func (c *process) sumExits(n int) (slowest float64) {
	c.exit = zeroed(c.exit, n)
	for _, m := range c.moves {
		c.exit[m.from] += m.rate
	}
	c.fastest, slowest = 0, math.Inf(1)
	for _, rate := range c.exit {
		if rate > 0 {
			c.fastest, slowest = max(c.fastest, rate), min(slowest, rate)
		}
	}
	return slowest
}

func (c *process) tickCost() float64 { return float64(15 + 2*len(c.exit) + 2*len(c.moves)) }

// uniformise is Jensen's method: a clock ticks at the fastest rate, and at each
// tick a state moves with its share of that rate. The number of ticks is
// Poisson, or binomial in the finite regime.
func (c *process) uniformise(prob []float64, size float64) (float64, error) {
	c.ticks.setEvents(c.regime, size, c.fastest)
	c.now, c.next = append(c.now[:0], prob...), zeroed(c.next, len(prob))
	now, next := c.now, c.next
	clear(prob)
	gain, gainSoFar := 0.0, 0.0
	for tick := 0; ; tick++ {
		if tick >= c.ticks.first {
			chance := c.ticks.prob[tick-c.ticks.first]
			gain += chance * gainSoFar
			for i, p := range now {
				prob[i] += chance * p
			}
		}
		if tick == c.ticks.last() {
			return gain, nil
		}
		if err := c.meter.spend(c.tickCost()); err != nil {
			return 0, err
		}
		gainSoFar += c.tick(next, now)
		now, next = next, now
	}
}

// tick writes to next the distribution one tick after now, and returns the expected gain.
func (c *process) tick(next, now []float64) (gain float64) {
	for i, p := range now {
		next[i] = p - p*(c.exit[i]/c.fastest)
	}
	for _, m := range c.moves {
		flow := now[m.from] * (m.rate / c.fastest)
		next[m.to] += flow
		gain += flow * m.weight
	}
	return gain
}

// zeroed returns n zeros, in buffer if they fit.
func zeroed[T any](buffer []T, n int) []T {
	buffer = slices.Grow(buffer[:0], n)[:n]
	clear(buffer)
	return buffer
}
