package lpbound

import (
	"context"
	"errors"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/lp"
	"github.com/stochmatch/stochmatch/lpbound/internal/verify"
)

// stochasticThriftyError is the solver's error at which a thrifty solve ends.
const stochasticThriftyError = 1e-4

func admitStochastic(in *instance.Instance, _ float64) error {
	_, err := newThresholdGrid(in)
	return err
}

// solveStochastic brackets the Stochastic Configuration LP (§3.3), in which
// y(u,S,τ) is the chance that u would get the set S if it never succeeded,
// given the thresholds τ of the other vertices:
//
//	max Σ_u Σ_S E_τ[w·p̃(u,S)·y]   with   Σ_S y ≤ 1 for each u and τ,
//	and for each arrival v and all thresholds, Σ y ≤ 1 over the u and S ∋ v
//	for which u outlives the part of S before v.
//
// Thresholds matter only through their cells, which makes the program finite.
func solveStochastic(ctx context.Context, in *instance.Instance, best *incumbent) error {
	grid, err := newThresholdGrid(in)
	if err != nil {
		return err
	}
	program := newStochasticProgram(grid)
	offer := func(point lp.Point) bool {
		return best.offer(program.primal(point.X), program.dual(point.Y))
	}
	// Equal chances and free arrivals give a computation cut short something to show.
	plain := lp.Point{X: make([]float64, len(program.columns)), Y: make([]float64, program.rows)}
	for j := range plain.X {
		plain.X[j] = 1
	}
	if offer(plain) {
		return nil
	}
	_, err = lp.Solve(ctx, program.problem(), lp.Options{Accept: func(point lp.Point) bool {
		return offer(point) || best.options.quick() && point.Error < stochasticThriftyError
	}})
	if errors.Is(err, lp.ErrStalled) {
		return nil
	}
	return err
}

// A stochasticProgram has a row for each arrival and joint cell, and after
// those one for each vertex and joint cell of the others. Every limit and every
// entry is 1.
type stochasticProgram struct {
	grid              *thresholdGrid
	arrivalRows, rows int
	columns           []stochasticColumn
}

// A stochasticColumn gives a set of arrivals to a vertex.
type stochasticColumn struct {
	// cell is the joint cell, with the vertex's own cell taken as 0.
	vertex, cell int
	arrivals     []int
	gain         float64
	// rows ends with the vertex's row.
	rows []int
}

func newStochasticProgram(grid *thresholdGrid) *stochasticProgram {
	p := &stochasticProgram{grid: grid, arrivalRows: grid.arrivals * grid.cells}
	p.rows = p.arrivalRows
	for u, axis := range grid.axes {
		if len(axis.sets) == 0 {
			continue
		}
		for cell := range grid.cells {
			if axis.cellOf(cell) == 0 {
				p.addColumns(u, cell)
			}
		}
	}
	return p
}

// addColumns adds the row of a vertex in one joint cell of the others, and its sets.
func (p *stochasticProgram) addColumns(u, cell int) {
	axis, chance := p.grid.axes[u], p.grid.chanceWithout(u, cell)
	for _, set := range axis.sets {
		column := stochasticColumn{vertex: u, cell: cell, arrivals: set.arrivals, gain: chance * set.gain}
		for i, arrival := range set.arrivals {
			for own := range set.liveCells[i] {
				column.rows = append(column.rows, arrival*p.grid.cells+cell+own*axis.stride)
			}
		}
		column.rows = append(column.rows, p.rows)
		p.columns = append(p.columns, column)
	}
	p.rows++
}

func (p *stochasticProgram) problem() *lp.Problem {
	problem := new(lp.Problem)
	for range p.rows {
		problem.AddRow(1)
	}
	for _, column := range p.columns {
		entries := make([]lp.Entry, len(column.rows))
		for i, row := range column.rows {
			entries[i] = lp.Entry{Row: row, Value: 1}
		}
		problem.AddVariable(column.gain, entries...)
	}
	return problem
}

// proofIn returns the program's part of a proof, which it starts if need be.
func (p *stochasticProgram) proofIn(proof *verify.Proof) *verify.StochasticProof {
	if proof.Stochastic == nil {
		proof.Stochastic = new(verify.StochasticProof)
		for _, axis := range p.grid.axes {
			proof.Stochastic.Cuts = append(proof.Stochastic.Cuts, axis.cuts)
		}
	}
	return proof.Stochastic
}

// A stochasticPrimal is a feasible chance for each column.
type stochasticPrimal struct {
	program *stochasticProgram
	chances []float64
	value   float64
}

// primal makes positive chances feasible, by dividing each by the most that one of its rows is overfilled.
func (p *stochasticProgram) primal(x []float64) stochasticPrimal {
	filled := make([]sum, p.rows)
	for j, column := range p.columns {
		for _, row := range column.rows {
			filled[row].add(x[j])
		}
	}
	chances := make([]float64, len(x))
	var value sum
	for j, column := range p.columns {
		worst := 1.0
		for _, row := range column.rows {
			worst = max(worst, filled[row].total)
		}
		chances[j] = x[j] / worst
		value.add(column.gain * chances[j])
	}
	return stochasticPrimal{p, chances, value.total}
}

func (s stochasticPrimal) objective() float64 { return s.value }

func (s stochasticPrimal) certify(_ *instance.Instance, proof *verify.Proof) {
	part := s.program.proofIn(proof)
	for j, column := range s.program.columns {
		part.Sets = append(part.Sets, verify.StochasticSet{
			Vertex: column.vertex, Cell: column.cell, Arrivals: column.arrivals, Chance: s.chances[j],
		})
	}
}

// A stochasticDual is a price for each arrival's row. The vertices' follow from them.
type stochasticDual struct {
	program *stochasticProgram
	prices  []float64
	value   float64
}

// dual keeps the arrivals' prices, and gives each vertex's row the least price that is feasible.
func (p *stochasticProgram) dual(y []float64) stochasticDual {
	prices := make([]float64, p.rows)
	copy(prices, y[:p.arrivalRows])
	for _, column := range p.columns {
		last := len(column.rows) - 1
		var cost sum
		for _, row := range column.rows[:last] {
			cost.add(prices[row])
		}
		own := column.rows[last]
		prices[own] = max(prices[own], column.gain-cost.total)
	}
	var value sum
	for _, price := range prices {
		value.add(price)
	}
	return stochasticDual{p, prices[:p.arrivalRows], value.total}
}

func (s stochasticDual) objective() float64 { return s.value }

func (s stochasticDual) certify(_ *instance.Instance, proof *verify.Proof) {
	s.program.proofIn(proof).Prices = s.prices
}
