package sim

import (
	"errors"
	"math"

	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/cost"
	"github.com/stochmatch/stochmatch/internal/shape"
)

// A sampler is one worker's means of playing trials. A trial's value depends
// on the seed and its number alone.
type sampler interface {
	sample(seed uint64, firstTrial int, values []float64)
}

// A plan is an engine made ready for one model.
type plan struct {
	newSampler func() sampler
	// stride is the number of trials to ask for at once. The first trial of a
	// call is a multiple of it.
	stride int
	// predict returns the operations of a trial, besides one item for each vertex and batch.
	predict func() tally
	// compile, if set, does the costly part of getting ready, once the plan is chosen. It may still decline.
	compile func() bool
}

// A method is one row of the table of engines.
type method struct {
	name string
	// applies reports whether the engine can play the model's rule, and is worth trying.
	applies func(*model) bool
	// prepare makes the engine ready. It declines, with nil, if a closer look at the instance rules the engine out.
	prepare func(*model) *plan
}

// methods lists the engines, with those first that are quickest to predict, so that their work rules others out.
// The last one plays any score.
var methods = []method{
	{"lanes", (*model).suitsLanes, planLanes},
	{"products", (*model).suitsProducts, planProducts},
	{"tournament", (*model).suitsTournament, windowed(planTournament)},
	{"uniform window", (*model).suitsUniformWindow, windowed(planUniformWindow)},
	{"round robin", (*model).countsMatches, windowed(planRoundRobin)},
	{"water-filling", (*model).suitsWaterFilling, windowed(planWaterFilling)},
	{"block scan", (*model).suitsBlockScan, planBlockScan},
	{"table scan", (*model).suitsTableScan, planTableScan},
	{"secant scan", (*model).suitsSecantScan, scalar(planSecantScan, (*model).predictSecantScan)},
	{"columns", (*model).suitsColumns, (*model).planColumns},
	{"uniform draw", (*model).suitsUniformDraw, scalar(planUniformDraw, (*model).predictUniformDraw)},
	{"uniform scan", (*model).isUniform, scalar(planUniformScan, (*model).predictUniformScan)},
	{"scan", func(m *model) bool { return !m.isUniform() }, scalar(planScan, (*model).predictScan)},
}

// shuffledMethods lists the engines for random order. One of the first and the last plays any rule.
var shuffledMethods = []method{
	{"shuffled draw", (*model).isUniform, planShuffledDraw},
	{"shuffled keys", (*model).suitsShuffledKeys, planShuffledKeys},
	{"rank walk", (*model).suitsRankWalk, planRankWalk},
	{"match levels", (*model).suitsMatchLevels, planMatchLevels},
	{"shuffled products", (*model).suitsShuffledProducts, planShuffledProducts},
	{"shuffled scan", func(m *model) bool { return !m.isUniform() }, planShuffledScan},
}

// methods returns the engines for the instance's order.
func (m *model) methods() []method {
	if m.orderMatters() {
		return shuffledMethods
	}
	return methods
}

// choosePlan picks, of the engines that apply, the one with the least predicted work on a finite instance, and the
// first on a vanishing one. The choice depends on the instance and the rule alone, since engines use their random
// numbers differently.
func (m *model) choosePlan() (plan, error) {
	if m.Kind == shape.Stateful {
		return m.planPolicy()
	}
	m.simplifyRule()
	if m.orderMatters() {
		if err := m.checkShuffle(); err != nil {
			return plan{}, err
		}
		m.mergeBatches()
	}
	if m.matchByMatch() {
		if err := m.checkMatches(); err != nil {
			return plan{}, err
		}
	}
	for declined := make([]bool, len(m.methods())); ; {
		row, p := m.cheapest(declined)
		if p == nil {
			return plan{}, errors.New("no engine can simulate " + m.algorithm.Name())
		}
		if p.compile == nil || p.compile() {
			return *p, nil
		}
		declined[row] = true
	}
}

// cheapest returns the best plan of the methods that have not declined, and its row.
func (m *model) cheapest(declined []bool) (row int, best *plan) {
	m.toBeat = cost.Work(math.Inf(1))
	for i, method := range m.methods() {
		if declined[i] || !method.applies(m) {
			continue
		}
		p := method.prepare(m)
		if p == nil {
			continue
		}
		if !m.finite {
			return i, p
		}
		if work := p.predict().work(); best == nil || work < m.toBeat {
			row, best, m.toBeat = i, p, work
		}
	}
	return row, best
}

// scalar prepares an engine that plays one trial at a time, and reads the edges of every batch.
func scalar(planner func(*model) func(*state) engine, perBatch func(*model, forecast) tally) func(*model) *plan {
	return func(m *model) *plan {
		// Only the uniform rule can do without reading each edge.
		if !m.isUniform() && (tally{edges: float64(m.edges)}).work() > m.toBeat {
			return nil
		}
		p := m.scalarPlan(planner(m))
		p.predict = func() tally { return m.sum(func(f forecast) tally { return perBatch(m, f) }) }
		return &p
	}
}

// windowed prepares a window engine, unless the window changes so much that another engine is quicker. One that is
// fast enough displaces the lanes: they would gain little on it, and lose much where there is no vector kernel.
func windowed(planner func(*model, []step) func(*state) engine) func(*model) *plan {
	return func(m *model) *plan {
		toBeat := m.toBeat
		if m.finite {
			m.toBeat = max(toBeat, m.fastEnough())
		}
		p := m.windowPlan(planner)
		if p == nil || m.finite && p.predict().work() >= m.toBeat {
			p, m.toBeat = nil, toBeat
		}
		return p
	}
}

func (m *model) windowPlan(planner func(*model, []step) func(*state) engine) *plan {
	steps := m.steps(m.maxChanges())
	if steps == nil {
		return nil
	}
	newEngine := planner(m, steps)
	if newEngine == nil {
		return nil
	}
	p := m.scalarPlan(newEngine)
	p.predict = func() (t tally) {
		_, isProduct := m.rankProduct()
		for i := range steps {
			t.events += steps[i].changes()
			if m.Kind == shape.Ranked && !steps[i].alone {
				// The tournament walks down its tree twice or so.
				t.events += 2
			}
			if m.Kind == shape.Ranked && !isProduct {
				t.scores += float64(len(steps[i].enter))
			}
		}
		// About half of the vertices succeed.
		t.events += float64(len(m.Offline)) / 2
		return t
	}
	return &p
}

func (m *model) scalarPlan(newEngine func(*state) engine) plan {
	return plan{
		stride: m.scalarStride(),
		newSampler: func() sampler {
			s := newState(m)
			return scalarSampler{s, newEngine(s)}
		},
	}
}

// scalarStride is small enough for a cancellation to be noticed soon. Trials
// that cost more than their edges watch model.halted too.
func (m *model) scalarStride() int {
	steps := m.edges + len(m.Offline)
	if m.RandomOrder {
		steps += int(min(m.arrivals(), 1<<20))
	}
	return max(1, min(64, 1<<20/steps))
}

// checkMatches refuses an instance on which a trial that visits every match
// might never end.
func (m *model) checkMatches() error {
	const maxMatches = 1e9
	if matches := m.matches(); matches > maxMatches {
		return badinput.Errorf("%s is simulated match by match, and a trial has about %.0e, "+
			"above the limit of %.0e; use the vanishing regime", m.algorithm.Name(), matches, maxMatches)
	}
	return nil
}

// matches returns a bound on the expected number of matches in a trial.
func (m *model) matches() float64 { return min(m.arrivals(), float64(len(m.Offline))/m.minP) }
