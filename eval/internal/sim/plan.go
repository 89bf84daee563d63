package sim

import (
	"errors"

	"github.com/stochmatch/stochmatch/internal/badinput"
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
}

// A method is one row of the table of engines.
type method struct {
	name string
	// applies reports whether the engine can play the model's rule, and is worth trying.
	applies func(*model) bool
	// prepare makes the engine ready. It declines, with nil, if a closer look at the instance rules the engine out.
	prepare func(*model) *plan
}

// methods lists the engines, fastest first. The last one plays any score.
var methods = []method{
	{"tournament", (*model).suitsTournament, windowed(planTournament)},
	{"uniform window", (*model).suitsUniformWindow, windowed(planUniformWindow)},
	{"round robin", (*model).suitsRoundRobin, windowed(planRoundRobin)},
	{"water-filling", (*model).suitsWaterFilling, windowed(planWaterFilling)},
	{"lanes", (*model).suitsLanes, planLanes},
	{"uniform scan", (*model).suitsUniformScan, scalar(planUniformScan, (*model).predictUniformScan)},
	{"uniform draw", (*model).isUniform, scalar(planUniformDraw, (*model).predictUniformDraw)},
	{"scan", func(*model) bool { return true }, scalar(planScan, (*model).predictScan)},
}

// choosePlan picks the first engine that applies. The choice depends on the
// instance and the rule alone, since engines use their random numbers differently.
func (m *model) choosePlan() (plan, error) {
	m.simplifyRule()
	if m.matchByMatch() {
		if err := m.checkMatches(); err != nil {
			return plan{}, err
		}
	}
	for _, method := range methods {
		if method.applies(m) {
			if p := method.prepare(m); p != nil {
				return *p, nil
			}
		}
	}
	return plan{}, errors.New("no engine can simulate " + m.algorithm.Name())
}

// scalar prepares an engine that plays one trial at a time, and reads the edges of every batch.
func scalar(planner func(*model) func(*state) engine, perBatch func(*model, forecast) tally) func(*model) *plan {
	return func(m *model) *plan {
		p := m.scalarPlan(planner(m))
		p.predict = func() tally { return m.sum(func(f forecast) tally { return perBatch(m, f) }) }
		return &p
	}
}

// windowed prepares a window engine, unless the window changes so much that a scan is quicker.
func windowed(planner func(*model, []step) func(*state) engine) func(*model) *plan {
	return func(m *model) *plan {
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
			for i := range steps {
				t.events += steps[i].changes()
			}
			// About half of the vertices succeed.
			return tally{events: t.events + float64(len(m.Offline))/2}
		}
		return &p
	}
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
	return max(1, min(64, 1<<20/(m.edges+len(m.Offline))))
}

// checkMatches refuses an instance on which a trial that visits every match
// might never end.
func (m *model) checkMatches() error {
	const maxMatches = 1e9
	if matches := min(m.arrivals(), float64(len(m.Offline))/m.minP); matches > maxMatches {
		return badinput.Errorf("%s is simulated match by match, and a trial has about %.0e, "+
			"above the limit of %.0e; use the vanishing regime", m.algorithm.Name(), matches, maxMatches)
	}
	return nil
}
