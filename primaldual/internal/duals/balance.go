package duals

import (
	"math"

	"github.com/stochmatch/stochmatch/internal/gain"
)

// An area is the integral of a curve from 0, tabulated up to an endless load.
// Its steps are those of gain.General, for which the midpoint rule is exact.
type area struct {
	curve gain.Curve
	upTo  []float64
}

const areaSteps = 200

func newArea(curve gain.Curve) area {
	a := area{curve, make([]float64, endless*areaSteps+1)}
	for i := range endless * areaSteps {
		a.upTo[i+1] = a.upTo[i] + curve.At((float64(i)+0.5)/areaSteps)/areaSteps
	}
	return a
}

func (a area) at(load float64) float64 {
	i := int(load * areaSteps)
	start := float64(i) / areaSteps
	return a.upTo[i] + (load-start)*a.curve.At((start+load)/2)
}

// A filler is the engine of Balance. The common score of the vertices that
// take mass is kept as a depth: the load at which a vertex with the batch's
// largest w·p has that score. A pour solves for its last depth, so that the
// successes inside it need no steps of their own.
type filler struct {
	*problem
	area area
	// given is the area up to each load: the share that went to the arrivals.
	loads, given, budgets []float64
	takers                []taker
	depth                 float64
}

// A taker is a live neighbour of the open batch.
type taker struct {
	u int
	// scale is its w·p over the largest, and trial its load at the depth last tried.
	rate, scale, trial float64
}

func newFiller(pr *problem, a area) *filler {
	n := len(pr.in.Offline)
	return &filler{problem: pr, area: a, loads: make([]float64, n), given: make([]float64, n)}
}

func (f *filler) reset(d draw) {
	f.budgets = d.budgets
	clear(f.loads)
	clear(f.given)
}

func (f *filler) open(batch int) {
	f.takers = f.takers[:0]
	top := 0.0
	for _, edge := range f.in.Batches[batch].Edges {
		if f.loads[edge.To] < f.budgets[edge.To] {
			value := f.in.Offline[edge.To].Weight * edge.P
			f.takers = append(f.takers, taker{u: edge.To, rate: edge.P, scale: value})
			top = max(top, value)
		}
	}
	f.depth = math.Inf(1)
	for i := range f.takers {
		t := &f.takers[i]
		depth := f.loads[t.u]
		if t.scale /= top; t.scale != 1 {
			depth = f.Rule.Curve.Inverse(t.scale * f.Rule.Curve.At(depth))
		}
		f.depth = min(f.depth, depth)
	}
}

// massTo returns the mass that takes the batch down to a depth.
func (f *filler) massTo(depth float64) (mass float64) {
	score := -1.0
	for i := range f.takers {
		t, load := &f.takers[i], depth
		if t.scale != 1 {
			if score < 0 {
				score = f.Rule.Curve.At(depth)
			}
			load = f.Rule.Curve.Inverse(score / t.scale)
		}
		t.trial = min(max(load, f.loads[t.u]), f.budgets[t.u])
		mass += (t.trial - f.loads[t.u]) / t.rate
	}
	return mass
}

// sink leaves the takers' trial loads where the amount is used up, by false
// position with the Illinois rule.
func (f *filler) sink(amount float64) {
	room, width := 0.0, 0.0
	for i := range f.takers {
		t := &f.takers[i]
		t.trial = f.budgets[t.u]
		room += (t.trial - f.loads[t.u]) / t.rate
		width += 1 / t.rate
	}
	if room <= amount*(1+1e-12) {
		return
	}
	low, short := f.depth, -amount
	step := max(2*amount/width, math.SmallestNonzeroFloat64)
	high, over := low+step, f.massTo(low+step)-amount
	for over < 0 {
		step *= 4
		low, short, high = high, over, high+step
		over = f.massTo(high) - amount
	}
	side := 0
	for range 200 {
		f.depth = low + (high-low)*(short/(short-over))
		switch excess := f.massTo(f.depth) - amount; {
		case math.Abs(excess) <= 1e-9*amount || f.depth <= low || f.depth >= high:
			return
		case excess < 0:
			if side < 0 {
				over /= 2
			}
			low, short, side = f.depth, excess, -1
		default:
			if side > 0 {
				short /= 2
			}
			high, over, side = f.depth, excess, 1
		}
	}
}

func (f *filler) pour(amount float64) (beta float64) {
	f.sink(amount)
	live := f.takers[:0]
	load, given := 0.0, 0.0
	for _, t := range f.takers {
		if t.trial > f.loads[t.u] {
			if t.trial != load {
				load, given = t.trial, f.area.at(t.trial)
			}
			beta += f.in.Offline[t.u].Weight * (given - f.given[t.u])
			f.loads[t.u], f.given[t.u] = load, given
		}
		if t.trial < f.budgets[t.u] {
			live = append(live, t)
		}
	}
	f.takers = live
	return beta
}

func (f *filler) alpha(u int) float64 {
	return f.in.Offline[u].Weight * (f.loads[u] - f.given[u])
}
