package path

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/stochmatch/stochmatch/internal/lp"
)

// finish closes the bracket with the LP solver. The whole program has a large dense factor, so at first prices may
// fall only a little below the best so far. Most columns are then priced out whatever happens, and are left out.
// The last attempt lets prices fall to 0, and so is the whole program.
func (s *search) finish(ctx context.Context) error {
	for _, fall := range []float64{0.01, 0.03, 0.1, 0.3, 1} {
		if err := s.solveAbove(ctx, s.floors(s.prices, fall)); err != nil || s.done() {
			return err
		}
	}
	return nil
}

// floors lowers each price by a share of itself, or of the least gain in its row if that is more.
func (p *program) floors(prices []float64, fall float64) []float64 {
	floors := slices.Repeat([]float64{math.Inf(1)}, p.rows)
	for _, column := range p.columns {
		for _, row := range column.rows {
			floors[row] = min(floors[row], column.gain)
		}
	}
	for row, price := range prices {
		floors[row] = max(0, price-fall*max(price, floors[row]))
	}
	return floors
}

// solveAbove looks for the best prices that are at least the floors, and offers the iterates.
func (s *search) solveAbove(ctx context.Context, floors []float64) error {
	// Columns of so little profit, all together, cost only a quarter of the gap.
	negligible := s.best.Gap * s.best.Lower / float64(4*len(s.columns))
	problem, rows, columns := s.profitable(floors, negligible)
	offers, prices := make([]float64, len(s.columns)), slices.Clone(floors)
	offer := func(point lp.Point) bool {
		for k, j := range columns {
			offers[j] = point.X[k]
		}
		for k, row := range rows {
			prices[row] = floors[row] + point.Y[k]
		}
		return s.offer(offers, prices)
	}
	_, err := lp.Solve(ctx, problem, lp.Options{Tolerance: s.best.Gap / 16, Accept: offer})
	if errors.Is(err, lp.ErrStalled) {
		return nil
	}
	return err
}

// profitable returns the program whose gains are the profits at some prices, on the columns that have more than the
// least profit. It also returns the numbers of that program's rows and columns in the whole.
func (p *program) profitable(prices []float64, least float64) (problem *lp.Problem, rows, columns []int) {
	used := make([]bool, p.rows)
	for j, column := range p.columns {
		if column.profit(prices) > least {
			columns = append(columns, j)
			for _, row := range column.rows {
				used[row] = true
			}
		}
	}
	// The rows keep their order, in which the factor is often sparser than by minimum degree.
	problem = new(lp.Problem)
	renamed := make([]int, p.rows)
	for row := range used {
		if used[row] {
			renamed[row], rows = problem.AddRow(1), append(rows, row)
		}
	}
	var entries []lp.Entry
	for _, j := range columns {
		entries = entries[:0]
		for _, row := range p.columns[j].rows {
			entries = append(entries, lp.Entry{Row: renamed[row], Value: 1})
		}
		problem.AddVariable(p.columns[j].profit(prices), entries...)
	}
	return problem, rows, columns
}
