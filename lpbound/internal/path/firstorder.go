package path

import (
	"math"
	"slices"
)

const (
	// A variable's step is inversely proportional to this power of its gain. A power of 1 suits gains that differ by
	// their outcomes' chances, and a lower one gains that differ by weights.
	stepPower = 0.5
	// longestMove is the most that one step may move an offer, at the prices of the last restart.
	longestMove = 0.03
	// leastScale keeps the steps finite where gains underflow.
	leastScale = 1e-14
	// A restart is due when the residual has fallen to the first of these shares, or to the second and rises again, or
	// when the steps since the last restart are the third share of all.
	sufficientDecay, necessaryDecay, longestRun = 0.2, 0.8, 0.36
	// stepsPerRound is how many steps pass between tests for a restart.
	stepsPerRound = 32
)

// A firstOrder is the primal-dual hybrid gradient method, with Halpern's anchoring, reflection and restarts.
// A step is one pass over the columns, where a factorisation would be nearly dense in the outcomes.
type firstOrder struct {
	columns []column
	// primal has an offer for each column, and dual a price for each row, in units of the largest gain.
	primal, dual side
	gainUnit     float64
	// balance moves step length from the primal side to the dual.
	balance float64
	// lengths counts each row's columns.
	lengths []int
	// filled is scratch for the rows' sums.
	filled                      []float64
	steps, sinceRestart         int
	firstResidual, lastResidual float64
}

// A side is the primal or the dual half of the method.
type side struct {
	// point is the last plain step, which is within its bounds. The next step starts from current, which is drawn
	// towards the anchor, the point of the last restart.
	point, current, anchor, step []float64
}

func newSide(size int) side {
	return side{make([]float64, size), make([]float64, size), make([]float64, size), make([]float64, size)}
}

// distance is from the point to another, in the norm of the steps.
func (s side) distance(to []float64) float64 {
	total := 0.0
	for i, step := range s.step {
		if step > 0 {
			total += (s.point[i] - to[i]) * (s.point[i] - to[i]) / step
		}
	}
	return math.Sqrt(total)
}

// reflect moves current through the point, and then a share of the way back to the anchor.
func (s side) reflect(share float64) {
	for i, point := range s.point {
		s.current[i] = (1-share)*(2*point-s.current[i]) + share*s.anchor[i]
	}
}

func (s side) restart() {
	copy(s.current, s.point)
	copy(s.anchor, s.point)
}

func newFirstOrder(p *program) *firstOrder {
	f := &firstOrder{
		columns: p.columns, primal: newSide(len(p.columns)), dual: newSide(p.rows),
		balance: 1, filled: make([]float64, p.rows), lengths: make([]int, p.rows),
	}
	for _, column := range p.columns {
		f.gainUnit = max(f.gainUnit, column.gain)
		for _, row := range column.rows {
			f.lengths[row]++
		}
	}
	f.chooseSteps()
	return f
}

// chooseSteps follows Pock and Chambolle (2011), so the method converges whatever the columns' scales. A long step for
// a column shortens those of its rows, so one that is pressed hard against a bound gets a short step. A row with a
// single column gets no step and so no price: the bound of 1 on each offer stands in for it.
func (f *firstOrder) chooseSteps() {
	_, prices := f.solution()
	clear(f.dual.step)
	for j, column := range f.columns {
		scale := math.Pow(max(column.gain/f.gainUnit, leastScale), stepPower)
		step := 1 / max(scale, math.Abs(column.profit(prices))/f.gainUnit/f.balance/longestMove)
		shared := 0
		for _, row := range column.rows {
			if f.lengths[row] > 1 {
				f.dual.step[row] += step
				shared++
			}
		}
		f.primal.step[j] = step / float64(max(shared, 1))
	}
	for row, total := range f.dual.step {
		if total > 0 {
			f.dual.step[row] = 1 / total
		}
	}
}

// solution returns offers and prices that are nearly feasible.
func (f *firstOrder) solution() (offers, prices []float64) {
	prices = slices.Clone(f.dual.point)
	for row := range prices {
		prices[row] *= f.gainUnit
	}
	return f.primal.point, prices
}

// round takes stepsPerRound steps, and restarts if that is due.
func (f *firstOrder) round() {
	var residual float64
	for i := range stepsPerRound {
		f.step()
		if f.sinceRestart == 0 {
			f.firstResidual = f.residual()
			f.lastResidual = f.firstResidual
		} else if i == stepsPerRound-1 {
			residual = f.residual()
		}
		f.steps++
		f.sinceRestart++
		share := 1 / float64(f.sinceRestart+1)
		f.primal.reflect(share)
		f.dual.reflect(share)
	}
	if residual < sufficientDecay*f.firstResidual ||
		residual < necessaryDecay*f.firstResidual && residual > f.lastResidual ||
		float64(f.sinceRestart) > longestRun*float64(f.steps) {
		f.restart()
	}
	f.lastResidual = residual
}

// step sets the points.
func (f *firstOrder) step() {
	x, y, filled := &f.primal, &f.dual, f.filled
	gainScale, primalScale := 1/f.gainUnit, 1/f.balance
	for j := range f.columns {
		column := &f.columns[j]
		profit := column.gain * gainScale
		for _, row := range column.rows {
			profit -= y.current[row]
		}
		offer := clamp(x.current[j]+primalScale*x.step[j]*profit, 1)
		x.point[j] = offer
		for _, row := range column.rows {
			filled[row] += 2*offer - x.current[j]
		}
	}
	for row, step := range y.step {
		y.point[row] = clamp(y.current[row]+f.balance*step*(filled[row]-1), math.MaxFloat64)
	}
	clear(filled)
}

// residual is the length of the last step, which is 0 at an optimum.
func (f *firstOrder) residual() float64 {
	root := math.Sqrt(f.balance)
	return math.Hypot(f.primal.distance(f.primal.current)*root, f.dual.distance(f.dual.current)/root)
}

// restart also moves the balance halfway to that at which both sides would have come equally far.
func (f *firstOrder) restart() {
	if x, y := f.primal.distance(f.primal.anchor), f.dual.distance(f.dual.anchor); x > 0 && y > 0 {
		f.balance = math.Sqrt(f.balance * y / x)
	}
	f.primal.restart()
	f.dual.restart()
	f.sinceRestart = 0
	f.chooseSteps()
}

// clamp returns the nearest number from 0 to most. Such numbers have the order of their bits, and integers are compared
// without the branches that min and max need for NaN.
func clamp(x, most float64) float64 {
	return math.Float64frombits(uint64(min(max(int64(math.Float64bits(x)), 0), int64(math.Float64bits(most)))))
}
