package liveset

import (
	"context"
	"math"
	"math/bits"
	"slices"
)

// MaxLoad is the most load that one step of a sweep may put on a vertex.
const MaxLoad = 0.5

// A way is how a sweep crosses a batch.
type way int

const (
	// byArrival is the recursion itself.
	byArrival way = iota
	// bySaturation serves a batch so long that all its neighbours succeed.
	bySaturation
	// bySeries takes many arrivals, or a stretch of mass, in a step.
	bySeries
)

// plan returns the cheapest way across a stage, its steps, and their work.
func (c *Chain) plan(s *stage, load float64) (how way, steps, work float64) {
	states, moves := float64(s.states), float64(len(s.moves))
	if s.saturates() {
		return bySaturation, 1, 4 * states
	}
	steps = math.Ceil(s.size * s.fastest / load)
	work = steps * states * (50 + 5*moves)
	// An exact answer is worth some more work, and needs no second sweep.
	if plain := s.size * states * (3 + moves); c.finite && (plain <= 16*work || s.size <= 2*terms*steps) {
		return byArrival, s.size, plain
	}
	return bySeries, steps, work
}

// saturates reports whether, by Chernoff's bound, the chance that a neighbour
// outlives the batch is far below rounding.
func (s *stage) saturates() bool {
	mean, needed := s.size*s.slowest, float64(s.degree)
	return mean > needed && needed-mean+needed*math.Log(mean/needed) < -42
}

// Work predicts the cost of Sweep, in steps of about a nanosecond.
func (c *Chain) Work(load float64) float64 {
	total := 0.0
	for i := range c.stages {
		_, _, work := c.plan(&c.stages[i], load)
		total += work + 6*float64(c.stages[i].states)
	}
	return total
}

// A sweep holds bounds on V for the states of one stage.
type sweep struct {
	// lower is nil for as long as upper is exact.
	lower, upper, spare []float64
	next, open          []uint32
	series              series
}

// Sweep brackets S-OPT, in steps that put at most load ≤ MaxLoad on a vertex.
// The width falls about as the square of load, and is that of rounding if no
// batch needs such steps. Sweep fails only when ctx ends.
func (c *Chain) Sweep(ctx context.Context, load float64) (lower, upper float64, err error) {
	n := c.widest
	w := sweep{upper: make([]float64, n), spare: make([]float64, n), next: make([]uint32, n), open: make([]uint32, n)}
	drift, root := 0.0, 0
	for i := range c.stages {
		s := &c.stages[i]
		how, steps, _ := c.plan(s, load)
		w.enter(s)
		if how == bySeries && w.lower == nil {
			w.lower, w.series = slices.Clone(w.upper), newSeries(n)
		}
		if err := w.cross(ctx, s, how, int64(steps), c.finite); err != nil {
			return 0, 0, err
		}
		drift, root = drift+steps*stepRounding, s.states-1
	}
	if w.lower == nil {
		if w.lower = w.upper; drift < negligibleDrift {
			drift = 0
		}
	}
	return w.lower[root] * (1 - drift), w.upper[root] * (1 + drift), nil
}

const (
	// stepRounding allows for the relative rounding error of a step, which later steps do not amplify.
	stepRounding = 1e-15
	// An exact recursion whose allowance is below negligibleDrift is reported as one number.
	negligibleDrift = 5e-13
)

// enter renumbers the values from the stage after s to s.
func (w *sweep) enter(s *stage) {
	s.survey(w.next, w.open)
	for _, values := range []*[]float64{&w.lower, &w.upper} {
		if old := *values; old != nil {
			for a, next := range w.next[:s.states] {
				w.spare[a] = old[next]
			}
			*values, w.spare = w.spare, old
		}
	}
}

// cross moves the values from the end of a stage to its start.
func (w *sweep) cross(ctx context.Context, s *stage, how way, steps int64, finite bool) error {
	open, exactly := w.open[:s.states], arrive
	if how == bySaturation {
		exactly = saturate
	}
	for step := range steps {
		if err := ctx.Err(); err != nil {
			return err
		}
		if how == bySeries {
			length := s.size / float64(steps)
			if finite {
				length = float64((int64(s.size) + step) / steps)
			}
			w.series.step(newBasis(length, finite), s.moves, open, w.lower, w.upper)
			continue
		}
		if exactly(s.moves, open, w.upper); w.lower != nil {
			exactly(s.moves, open, w.lower)
		}
	}
	return nil
}

// arrive puts one arrival before the values. Descending, it reads only old ones.
func arrive(moves []move, open []uint32, values []float64) {
	for a := len(open) - 1; a > 0; a-- {
		value, best := values[a], 0.0
		for set := open[a]; set != 0; set &= set - 1 {
			m := &moves[bits.TrailingZeros32(set)]
			best = max(best, m.p*(m.weight+(values[a-m.stride]-value)))
		}
		values[a] = value + best
	}
}

// saturate puts before the values a batch in which every live neighbour succeeds.
func saturate(moves []move, open []uint32, values []float64) {
	for a, set := range open {
		if set != 0 {
			m := &moves[bits.TrailingZeros32(set)]
			values[a] = m.weight + values[a-m.stride]
		}
	}
}
