package duals

import (
	"math"

	"github.com/stochmatch/stochmatch/internal/gain"
)

// An area is the integral of a curve from 0, tabulated up to the load infiniteBudget.
// Its steps are those of gain.General, for which the midpoint rule is exact.
type area struct {
	curve gain.Curve
	upTo  []float64
}

// areaSteps is the number of table entries for each unit of load.
const areaSteps = 200

func newArea(curve gain.Curve) area {
	a := area{curve, make([]float64, infiniteBudget*areaSteps+1)}
	for i := range infiniteBudget * areaSteps {
		a.upTo[i+1] = a.upTo[i] + curve.At((float64(i)+0.5)/areaSteps)/areaSteps
	}
	return a
}

// at returns the integral from 0 to a load of at most infiniteBudget.
func (a area) at(load float64) float64 {
	i := int(load * areaSteps)
	start := float64(i) / areaSteps
	return a.upTo[i] + (load-start)*a.curve.At((start+load)/2)
}

// A balanceEngine runs Balance by water-filling: a batch's mass goes to the neighbours with the highest score, whose
// scores fall together. That common score is kept as a depth, which is the load at which a vertex with the batch's
// largest w·p has that score. Each call of pour solves for its final depth, so the successes on the way need no
// steps of their own.
type balanceEngine struct {
	*problem
	area area
	// given is the area up to each load: the share that went to the arrivals.
	loads, given, budgets []float64
	neighbours            []neighbour
	depth                 float64
}

// A neighbour is a live neighbour of the open batch.
type neighbour struct {
	u int
	// scale is its w·p over the largest, and trial its load at the depth last tried.
	rate, scale, trial float64
}

func newBalanceEngine(pr *problem, a area) *balanceEngine {
	n := len(pr.in.Offline)
	return &balanceEngine{problem: pr, area: a, loads: make([]float64, n), given: make([]float64, n)}
}

func (f *balanceEngine) reset(d draw) {
	f.budgets = d.budgets
	clear(f.loads)
	clear(f.given)
}

// open lists the batch's live neighbours, and starts at the depth of the highest score among them.
func (f *balanceEngine) open(batch int) {
	f.neighbours = f.neighbours[:0]
	top := 0.0
	for _, edge := range f.in.Batches[batch].Edges {
		if f.loads[edge.To] < f.budgets[edge.To] {
			value := f.in.Offline[edge.To].Weight * edge.P
			f.neighbours = append(f.neighbours, neighbour{u: edge.To, rate: edge.P, scale: value})
			top = max(top, value)
		}
	}
	f.depth = math.Inf(1)
	for i := range f.neighbours {
		t := &f.neighbours[i]
		depth := f.loads[t.u]
		if t.scale /= top; t.scale != 1 {
			depth = f.Rule.Curve.Inverse(t.scale * f.Rule.Curve.At(depth))
		}
		f.depth = min(f.depth, depth)
	}
}

// massTo returns the mass that brings the common score down to a depth, and sets the trial loads to match.
func (f *balanceEngine) massTo(depth float64) (mass float64) {
	score := -1.0
	for i := range f.neighbours {
		t, load := &f.neighbours[i], depth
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

// findDepth sets the neighbours' trial loads to where an amount of mass is used up. It brackets the depth by growing
// steps, and then narrows the bracket by false position with the Illinois rule.
func (f *balanceEngine) findDepth(amount float64) {
	room, width := 0.0, 0.0
	for i := range f.neighbours {
		t := &f.neighbours[i]
		t.trial = f.budgets[t.u]
		room += (t.trial - f.loads[t.u]) / t.rate
		width += 1 / t.rate
	}
	// With this much mass every neighbour uses up its budget.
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
	// side is the end that moved last. If the same end moves twice, the other's excess is halved, so that it moves
	// too.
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

func (f *balanceEngine) pour(amount float64) (beta float64) {
	f.findDepth(amount)
	live := f.neighbours[:0]
	load, given := 0.0, 0.0
	for _, t := range f.neighbours {
		if t.trial > f.loads[t.u] {
			// Neighbours with equal w·p share a load, so its area is looked up once.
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
	f.neighbours = live
	return beta
}

func (f *balanceEngine) alpha(u int) float64 {
	return f.in.Offline[u].Weight * (f.loads[u] - f.given[u])
}
