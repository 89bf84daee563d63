package path

import (
	"context"
	"errors"
	"slices"

	"github.com/stochmatch/stochmatch/internal/lp"
)

// nearlyTight is the share of its gain by which a column may be overpriced, and yet be expected in an optimum.
const nearlyTight = 1e-3

// A restriction says which columns and rows of the program go to the LP solver.
type restriction struct{ column, row func(int) bool }

func all(int) bool { return true }

// finish closes the bracket from a nearly optimal solution. The whole program has a large dense factor, so it comes
// last. The columns that the solution uses mostly settle the lower end, and the rows that it prices the upper.
func (s *search) finish(ctx context.Context, offers, prices []float64) error {
	used := func(j int) bool {
		return offers[j] > 0 || s.columns[j].profit(prices) >= -nearlyTight*s.columns[j].gain
	}
	priced := func(row int) bool { return prices[row] > 0 }
	for _, keep := range []restriction{{used, all}, {all, priced}, {all, all}} {
		if err := s.solveOn(ctx, keep); err != nil || s.done() {
			return err
		}
	}
	return nil
}

// solveOn gives part of the program to the LP solver, and offers its iterates. Without some columns the primal solution
// is still feasible, and without some rows the dual.
func (s *search) solveOn(ctx context.Context, keep restriction) error {
	problem, rows, columns := s.restricted(keep)
	offers, prices := make([]float64, len(s.columns)), make([]float64, s.rows)
	offer := func(point lp.Point) bool {
		for k, j := range columns {
			offers[j] = point.X[k]
		}
		for k, row := range rows {
			prices[row] = point.Y[k]
		}
		return s.offer(offers, prices)
	}
	_, err := lp.Solve(ctx, problem, lp.Options{Tolerance: s.best.Gap / 16, Accept: offer})
	if errors.Is(err, lp.ErrStalled) {
		return nil
	}
	return err
}

// restricted returns part of the program, and the program's numbers of its rows and columns. Rows with a single
// column are left out too. A column that then has no row gets one that bounds it by 1, after all the others.
func (p *program) restricted(keep restriction) (problem *lp.Problem, rows, columns []int) {
	lengths := make([]int, p.rows)
	for j, column := range p.columns {
		if keep.column(j) {
			columns = append(columns, j)
			for _, row := range column.rows {
				lengths[row]++
			}
		}
	}
	problem = new(lp.Problem)
	renamed := slices.Repeat([]int{-1}, p.rows)
	for row, length := range lengths {
		if length > 1 && keep.row(row) {
			renamed[row], rows = problem.AddRow(1), append(rows, row)
		}
	}
	var entries []lp.Entry
	for _, j := range columns {
		entries = entries[:0]
		for _, row := range p.columns[j].rows {
			if renamed[row] >= 0 {
				entries = append(entries, lp.Entry{Row: renamed[row], Value: 1})
			}
		}
		if len(entries) == 0 {
			entries = append(entries, lp.Entry{Row: problem.AddRow(1), Value: 1})
		}
		problem.AddVariable(p.columns[j].gain, entries...)
	}
	return problem, rows, columns
}
