package sim

import (
	"github.com/stochmatch/stochmatch/eval/internal/lanes"
	"github.com/stochmatch/stochmatch/internal/badinput"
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
}

// choosePlan picks the fastest engine that applies. The choice depends on the
// instance and the rule alone, since engines use their random numbers differently.
func (m *model) choosePlan() (plan, error) {
	m.simplifyRule()
	if newEngine := m.planWindow(); newEngine != nil {
		return m.scalarPlan(newEngine), nil
	}
	if m.suitsLanes() {
		if program := m.compileLanes(); program != nil {
			return m.lanePlan(program, lanes.Kernels()[0]), nil
		}
	}
	if m.finite && m.Kind == shape.Opaque && !m.Falling {
		if err := m.checkMatches(); err != nil {
			return plan{}, err
		}
	}
	return m.scalarPlan(m.planGeneral()), nil
}

func (m *model) planGeneral() func(*state) engine {
	switch {
	case m.Kind != shape.Uniform:
		return planScan(m)
	case m.longBatches():
		return planLottery(m)
	}
	return planPicker(m)
}

func (m *model) planWindow() func(*state) engine {
	planner := m.windowPlanner()
	if planner == nil {
		return nil
	}
	// One change of the window costs about as much as scanning two edges.
	steps := m.steps(int(m.scanCost()/2) + 2*len(m.Offline))
	if steps == nil {
		return nil
	}
	return planner(m, steps)
}

func (m *model) windowPlanner() func(*model, []step) func(*state) engine {
	// water and urn keep running sums, in which a load that is small but
	// matters could be lost beside a large one.
	const spread = 1e6
	tame := m.maxWeight <= spread*m.minWeight && m.maxP <= spread*m.minP
	switch m.Kind {
	case shape.Fixed, shape.LowestRank, shape.Perturbed:
		return planTournament
	case shape.Uniform:
		if tame && m.batchwiseP {
			return planUrn
		}
	case shape.LowestLoad:
		if m.finite && m.equal() {
			return planWheel
		}
		if !m.finite && tame {
			return planWater
		}
	case shape.Discounted:
		if !m.finite && tame && m.discountsByExp() && spread*m.minExposure >= 1 {
			return planWater
		}
	}
	return nil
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
		return badinput.Errorf("%s is simulated match by match, and a trial has about %.0e, above the limit of %.0e; use the vanishing regime",
			m.algorithm.Name(), matches, maxMatches)
	}
	return nil
}
