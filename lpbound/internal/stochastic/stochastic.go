// Package stochastic solves the Stochastic Configuration LP of tiny finite instances.
//
// Each offline vertex has a uniform threshold, and succeeds once 1 − Π(1 − p) over its offers reaches it. The values
// of that expression cut the threshold into cells within which no constraint changes, and a joint cell is one cell for
// each vertex (grid.go). The program over joint cells goes whole to the LP solver.
//
// A vertex with d neighbours has up to 2^(d−1) cells, or d if its probabilities are equal. So any instance of 3
// vertices and 4 arrivals fits, and an equal one of 4 and 5.
package stochastic

import (
	"context"
	"errors"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/lp"
	"github.com/stochmatch/stochmatch/lpbound/internal/solver"
	"github.com/stochmatch/stochmatch/lpbound/internal/verify"
)

// quickError is the solver's error at which a quick solve ends.
const quickError = 1e-4

// Admit refuses an instance that is vanishing or beyond a limit.
func Admit(in *instance.Instance, _ float64) error {
	_, err := newThresholdGrid(in)
	return err
}

// Solve brackets the Stochastic Configuration LP (§3.3), in which
// y(u,S,τ) is the chance that u would get the set S if it never succeeded,
// given the thresholds τ of the other vertices:
//
//	max Σ_u Σ_S E_τ[w·p̃(u,S)·y]   with   Σ_S y ≤ 1 for each u and τ,
//	and for each arrival v and all thresholds, Σ y ≤ 1 over the u and S ∋ v
//	for which u outlives the part of S before v.
//
// Thresholds matter only through their cells, which makes the program finite.
func Solve(ctx context.Context, in *instance.Instance, best *solver.Incumbent) error {
	grid, err := newThresholdGrid(in)
	if err != nil {
		return err
	}
	program := newProgram(grid)
	offer := func(point lp.Point) bool {
		return best.Offer(program.primal(point.X), program.dual(point.Y))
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
		return offer(point) || best.Quick() && point.Error < quickError
	}})
	if errors.Is(err, lp.ErrStalled) {
		return nil
	}
	return err
}

// A program has a row for each arrival and joint cell, and after
// those one for each vertex and joint cell of the others. Every limit and every
// entry is 1.
type program struct {
	grid              *thresholdGrid
	arrivalRows, rows int
	columns           []column
}

// A column gives a set of arrivals to a vertex.
type column struct {
	// cell is the joint cell, with the vertex's own cell taken as 0.
	vertex, cell int
	arrivals     []int
	gain         float64
	// rows ends with the vertex's row.
	rows []int
}

func (c column) Gain() float64 { return c.gain }
func (c column) Rows() []int   { return c.rows }

func newProgram(grid *thresholdGrid) *program {
	p := &program{grid: grid, arrivalRows: grid.arrivals * grid.cells}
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
func (p *program) addColumns(u, cell int) {
	axis, chance := p.grid.axes[u], p.grid.chanceWithout(u, cell)
	for _, set := range axis.sets {
		column := column{vertex: u, cell: cell, arrivals: set.arrivals, gain: chance * set.gain}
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

func (p *program) problem() *lp.Problem {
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

// proofIn returns the program's part of a proof, with the cuts filled in.
func (p *program) proofIn(proof *verify.Proof) *verify.StochasticProof {
	part := verify.PartOf[verify.StochasticProof](proof)
	for _, axis := range p.grid.axes[len(part.Cuts):] {
		part.Cuts = append(part.Cuts, axis.cuts)
	}
	return part
}

// A primal is a feasible chance for each column.
type primal struct {
	program *program
	chances []float64
	value   float64
}

// primal makes a solution feasible.
func (p *program) primal(x []float64) primal {
	chances, value := solver.Pack(p.columns, p.rows, x)
	return primal{p, chances, value}
}

func (s primal) Objective() float64 { return s.value }

func (s primal) Certify(proof *verify.Proof) {
	part := s.program.proofIn(proof)
	for j, column := range s.program.columns {
		part.Sets = append(part.Sets, verify.StochasticSet{
			Vertex: column.vertex, Cell: column.cell, Arrivals: column.arrivals, Chance: s.chances[j],
		})
	}
}

// A dual is a price for each arrival's row. The vertices' follow from them.
type dual struct {
	program *program
	prices  []float64
	value   float64
}

// dual keeps the arrivals' prices, and gives each vertex's row the least price that is feasible.
func (p *program) dual(y []float64) dual {
	prices := make([]float64, p.rows)
	copy(prices, y[:p.arrivalRows])
	for _, column := range p.columns {
		last := len(column.rows) - 1
		var cost solver.Sum
		for _, row := range column.rows[:last] {
			cost.Add(prices[row])
		}
		own := column.rows[last]
		prices[own] = max(prices[own], column.gain-cost.Total)
	}
	var value solver.Sum
	for _, price := range prices {
		value.Add(price)
	}
	return dual{p, prices[:p.arrivalRows], value.Total}
}

func (s dual) Objective() float64 { return s.value }

func (s dual) Certify(proof *verify.Proof) {
	s.program.proofIn(proof).Prices = s.prices
}
