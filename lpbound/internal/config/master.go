package config

import (
	"context"
	"encoding/binary"
	"errors"
	"math"

	"github.com/stochmatch/stochmatch/internal/lp"
	"github.com/stochmatch/stochmatch/lpbound/internal/solver"
)

// Work is counted rather than timed, so that answers repeat. A unit is roughly a nanosecond.
const (
	fullWork  = 2e10
	quickWork = 2e6

	itemWork  = 100 // to offer an item to a knapsack
	stepWork  = 8   // a step of a knapsack's search
	entryWork = 40  // an entry of the master, in one iteration
	// Setting up a master and using its answer cost as much as this many iterations.
	setupIterations = 8
)

const (
	// maxContestedBatches bounds the dense part of the master's factor. Past it the starting bracket stands,
	// which is narrow if probabilities are small.
	maxContestedBatches = 2000
	// A knapsack gets firstSteps, and up to mostSteps if nothing else helps.
	firstSteps = 1 << 12
	mostSteps  = 1 << 20
	// The master is solved to between these tolerances, tighter as the bracket narrows.
	loosestTolerance  = 1e-3
	tightestTolerance = 1e-13
)

// A workBudget is the work that may still be done.
type workBudget struct{ left float64 }

// budgets is the work allowed after the starting bracket.
var budgets = solver.Budgets[float64]{Quick: quickWork, Full: fullWork, Timed: math.Inf(1)}

func newBudget(options solver.Options) *workBudget { return &workBudget{budgets.For(options)} }

func (b *workBudget) spent() bool { return b.left <= 0 }

// A masterLP is the Configuration LP restricted to the configurations met so far.
type masterLP struct {
	problem *problem
	budget  *workBudget
	program lp.Problem
	// Vertex u has row u, and batch b has row[b], or 0 if it needs none.
	row       []int
	contested int
	columns   []configuration
	known     map[string]bool
	// iterationWork is the cost of one iteration of the LP solver.
	iterationWork float64
}

// newMaster returns the master that starts with some columns.
func newMaster(c *problem, budget *workBudget, columns []configuration) *masterLP {
	m := &masterLP{problem: c, budget: budget, row: make([]int, len(c.supply)), known: map[string]bool{}}
	for range c.held {
		m.program.AddRow(1)
	}
	for b, supply := range c.supply {
		if c.contested(b) {
			m.row[b] = m.program.AddRow(supply)
			m.contested++
		}
	}
	m.iterationWork = entryWork*float64(len(c.held)+m.contested) + math.Pow(float64(m.contested), 3)/15
	for _, set := range columns {
		m.add(set)
	}
	return m
}

// add makes a configuration a column, and reports whether it is new and of use.
func (m *masterLP) add(set configuration) bool {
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
	m.iterationWork += float64(len(entries) * (entryWork + len(entries)))
	return true
}

// solve returns a nearly optimal mix of the columns, and the prices of the vertices and of the batches.
func (m *masterLP) solve(ctx context.Context, tolerance float64) (mix mixture, alpha, beta []float64, err error) {
	c := m.problem
	alpha, beta = make([]float64, len(c.held)), make([]float64, len(c.supply))
	m.budget.left -= setupIterations * m.iterationWork
	if len(m.columns) == 0 {
		return c.newMix(nil), alpha, beta, nil
	}
	// A solve under way may overdraw the budget a little, rather than be wasted.
	const overdraft = fullWork / 10
	point, err := lp.Solve(ctx, &m.program, lp.Options{Tolerance: tolerance, Accept: func(lp.Point) bool {
		m.budget.left -= m.iterationWork
		return m.budget.left < -overdraft
	}})
	if err != nil && !errors.Is(err, lp.ErrStalled) {
		return mixture{}, nil, nil, err
	}
	var parts []portion
	for i, share := range point.X {
		if share > 0 && share < math.Inf(1) {
			parts = append(parts, portion{m.columns[i], share})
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
// of solutions to enough, until that returns true or nothing more can be gained
// or afforded. The relative width of the bracket so far sets the first accuracy.
func (m *masterLP) generate(ctx context.Context, width float64, enough func(mixture, prices) bool) error {
	tolerance, steps, upper := loosestTolerance, firstSteps, math.Inf(1)
	for m.contested <= maxContestedBatches && !m.budget.spent() {
		if err := ctx.Err(); err != nil {
			return err
		}
		tolerance = max(tightestTolerance, min(tolerance, width/100))
		mix, alpha, beta, err := m.solve(ctx, tolerance)
		if err != nil {
			return err
		}
		// No one round of pricing may take more than a small part of the whole budget.
		affordable := int(fullWork / 20 / stepWork / float64(len(alpha)))
		pricing := m.problem.price(beta, tolerance*mix.value, min(steps, affordable))
		m.budget.left -= pricing.work
		if enough(mix, pricing.prices) {
			return nil
		}
		if upper = min(upper, pricing.value); upper > 0 {
			width = 1 - mix.value/upper
		}
		switch {
		case m.addImproving(pricing, alpha):
		case pricing.cutShort && steps < mostSteps:
			steps *= 16
		case tolerance > tightestTolerance:
			tolerance /= 100
		default:
			return nil
		}
	}
	return nil
}

// addImproving adds the replies that earn more than their vertices' prices.
func (m *masterLP) addImproving(pricing pricingRound, alpha []float64) (added bool) {
	for u, reply := range pricing.replies {
		if pricing.profits[u] > alpha[u] && m.add(reply) {
			added = true
		}
	}
	return added
}
