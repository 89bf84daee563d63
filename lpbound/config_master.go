package lpbound

import (
	"context"
	"encoding/binary"
	"errors"
	"math"

	"github.com/stochmatch/stochmatch/internal/lp"
)

// Work is counted rather than timed, so that answers repeat. A unit is roughly a nanosecond.
const (
	configFullWork    = 2e10
	configThriftyWork = 2e6

	configItemWork  = 100 // to offer an item to a knapsack
	configStepWork  = 8   // a step of a knapsack's search
	configEntryWork = 40  // an entry of the master, in one iteration
	// Setting up a master and using its answer cost as much as this many iterations.
	configSetupIterations = 8
)

const (
	// maxContestedBatches bounds the dense part of the master's factor.
	maxContestedBatches = 2000
	// A knapsack gets configFirstSteps, and up to configMostSteps if nothing else helps.
	configFirstSteps = 1 << 12
	configMostSteps  = 1 << 20
	// The master is solved to between these tolerances, tighter as the bracket narrows.
	configLoosest  = 1e-3
	configTightest = 1e-13
)

// A configBudget is the work that may still be done.
type configBudget struct{ left float64 }

func newConfigBudget(options Options) *configBudget {
	switch {
	case options.quick():
		return &configBudget{configThriftyWork}
	case options.Time > 0:
		return &configBudget{math.Inf(1)}
	}
	return &configBudget{configFullWork}
}

func (b *configBudget) spent() bool { return b.left <= 0 }

// A configMaster is the Configuration LP restricted to the configurations met so far.
type configMaster struct {
	problem *configProblem
	budget  *configBudget
	program lp.Problem
	// Vertex u has row u, and batch b has row[b], or 0 if it needs none.
	row       []int
	contested int
	columns   []configuration
	known     map[string]bool
	// iterationWork is the cost of one iteration of the LP solver.
	iterationWork float64
}

func newConfigMaster(c *configProblem, budget *configBudget) *configMaster {
	m := &configMaster{problem: c, budget: budget, row: make([]int, len(c.supply)), known: map[string]bool{}}
	for range c.held {
		m.program.AddRow(1)
	}
	for b, supply := range c.supply {
		if c.contested(b) {
			m.row[b] = m.program.AddRow(supply)
			m.contested++
		}
	}
	m.iterationWork = configEntryWork*float64(len(c.held)+m.contested) + math.Pow(float64(m.contested), 3)/15
	return m
}

// add makes a configuration a column, and reports whether it is new and of use.
func (m *configMaster) add(set configuration) bool {
	var key []byte
	entries := []lp.Entry{{Row: set.vertex, Value: 1}}
	for _, pick := range set.picks {
		key = binary.AppendUvarint(binary.AppendUvarint(key, uint64(pick.ID)), uint64(pick.Count))
		if row := m.row[m.problem.edges[pick.ID].batch]; row != 0 {
			entries = append(entries, lp.Entry{Row: row, Value: pick.Count})
		}
	}
	worth := m.problem.worth(set)
	if worth == 0 || m.known[string(key)] {
		return false
	}
	m.known[string(key)] = true
	m.program.AddVariable(worth, entries...)
	m.columns = append(m.columns, set)
	m.iterationWork += float64(len(entries) * (configEntryWork + len(entries)))
	return true
}

// solve returns a nearly optimal mix of the columns, and the prices of the vertices and of the batches.
func (m *configMaster) solve(ctx context.Context, tolerance float64) (mix configMix, alpha, beta []float64, err error) {
	c := m.problem
	alpha, beta = make([]float64, len(c.held)), make([]float64, len(c.supply))
	m.budget.left -= configSetupIterations * m.iterationWork
	if len(m.columns) == 0 {
		return c.newMix(nil), alpha, beta, nil
	}
	// A solve under way may overdraw the budget a little, rather than be wasted.
	const overdraft = configFullWork / 10
	point, err := lp.Solve(ctx, &m.program, lp.Options{Tolerance: tolerance, Accept: func(lp.Point) bool {
		m.budget.left -= m.iterationWork
		return m.budget.left < -overdraft
	}})
	if err != nil && !errors.Is(err, lp.ErrStalled) {
		return configMix{}, nil, nil, err
	}
	var parts []configPart
	for i, share := range point.X {
		if share > 0 && share < math.Inf(1) {
			parts = append(parts, configPart{m.columns[i], share})
		}
	}
	if point.Y != nil {
		copy(alpha, point.Y)
		for b, row := range m.row {
			if row != 0 {
				beta[b] = point.Y[row]
			}
		}
	}
	return c.newMix(parts), alpha, beta, nil
}

// generate alternates between the master and the knapsacks, and shows each pair
// of solutions to enough, until that is content or nothing more can be gained
// or afforded. The relative width of the bracket so far sets the first accuracy.
func (m *configMaster) generate(ctx context.Context, width float64, enough func(configMix, configPrices) bool) error {
	tolerance, steps, upper := configLoosest, configFirstSteps, math.Inf(1)
	for m.contested <= maxContestedBatches && !m.budget.spent() {
		if err := ctx.Err(); err != nil {
			return err
		}
		tolerance = max(configTightest, min(tolerance, width/100))
		mix, alpha, beta, err := m.solve(ctx, tolerance)
		if err != nil {
			return err
		}
		// No one round of pricing may take more than a small part of the whole budget.
		affordable := int(configFullWork / 20 / configStepWork / float64(len(alpha)))
		pricing := m.problem.price(beta, tolerance*mix.value, min(steps, affordable))
		m.budget.left -= pricing.work
		if enough(mix, pricing.configPrices) {
			return nil
		}
		if upper = min(upper, pricing.value); upper > 0 {
			width = 1 - mix.value/upper
		}
		switch {
		case m.addImproving(pricing, alpha):
		case pricing.cutShort && steps < configMostSteps:
			steps *= 16
		case tolerance > configTightest:
			tolerance /= 100
		default:
			return nil
		}
	}
	return nil
}

// addImproving adds the replies that earn more than their vertices' prices.
func (m *configMaster) addImproving(pricing configPricing, alpha []float64) (added bool) {
	for u, reply := range pricing.replies {
		if pricing.profits[u] > alpha[u] && m.add(reply) {
			added = true
		}
	}
	return added
}
