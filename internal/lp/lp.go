// Package lp solves sparse linear programs
//
//	max c·x   with   A·x ≤ b,   x ≥ 0
//
// by Mehrotra's primal-dual interior point method, which degeneracy does not
// slow down. Its iterates are only nearly feasible: a caller that needs a
// proved bound repairs them, and stops the solver when that bound is good enough.
//
// Rows, columns and gains are first scaled so that each variable is at most 1 and the optimum at least 1. Each
// iteration is one sparse Cholesky factorisation. Lost pivots are dropped, directions are refined, and a proximal term
// is raised while they stay inaccurate.
//
// The solver is our own because HiGHS needs cgo, and because gonum's lp.Simplex took 8 s on a Matching LP of
// 100 × 500 with 5,000 edges, and gave no answer in 20 s once the probabilities were equal, as they usually are here.
package lp

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/sparse"
)

// An Entry is a variable's coefficient in a row.
type Entry = sparse.Entry

// A Problem is a linear program. The zero value is empty, and a problem may
// grow between calls of [Solve]. All its numbers must be finite.
type Problem struct {
	a    sparse.Matrix
	b, c []float64
}

// AddRow adds the constraint that a row is at most limit, and returns its index.
func (p *Problem) AddRow(limit float64) int {
	p.b = append(p.b, limit)
	p.a.Rows++
	return len(p.b) - 1
}

// AddVariable adds a variable with its gain and its entries in existing rows,
// no row twice, and returns its index.
func (p *Problem) AddVariable(gain float64, entries ...Entry) int {
	p.c = append(p.c, gain)
	p.a.AppendColumn(entries...)
	return len(p.c) - 1
}

// A Point is a positive, nearly feasible pair of primal and dual solutions.
type Point struct {
	// X has a value for each variable, and Y a price for each row.
	X, Y []float64
	// Error is the largest of the relative duality gap and the primal and dual
	// infeasibilities, after scaling.
	Error float64
}

// Options says when to stop. The zero value is ready to use.
type Options struct {
	// Tolerance is the Error to reach. If it is 0 the solver goes on until
	// Accept returns true, or to 1e-9 if there is no Accept.
	Tolerance float64
	// Accept, if set, sees every iterate, and ends the solve by returning true.
	// It must not change or keep the point's slices.
	Accept func(Point) bool
}

// ErrStalled means that the iterates stopped improving: floating point allows
// no more accuracy, or the problem is infeasible or unbounded.
var ErrStalled = errors.New("the LP solver can make no more progress")

const (
	defaultTolerance = 1e-9
	maxIterations    = 500
	// patience is how many iterations may pass without any progress.
	patience = 15
	// exhausted is the relative complementarity at which only rounding is left.
	exhausted = 1e-18
)

// Solve returns the first point that meets the options. With [ErrStalled], or
// with the context's error once iterations have begun, it returns the best
// point so far. A problem whose factor is too large for memory is refused as
// bad input.
//
// It takes some tens of iterations, each one sparse Cholesky factorisation in
// which two rows are adjacent if they share a variable. So long rows are cheap
// and long columns dear. A problem that unfolds in time should add its rows in
// that order, which the factorisation can then follow.
func Solve(ctx context.Context, problem *Problem, options Options) (Point, error) {
	if options.Tolerance == 0 && options.Accept == nil {
		options.Tolerance = defaultTolerance
	}
	scaled := scale(problem)
	s, err := newSolver(ctx, scaled)
	if errors.Is(err, sparse.ErrTooLarge) {
		err = badinput.Mark(fmt.Errorf("an LP of %d rows and %d variables is too large: %w", len(problem.b),
			len(problem.c), err))
	}
	if err != nil {
		return Point{}, err
	}
	best, current := Point{Error: math.Inf(1)}, Point{}
	lowestGap := math.Inf(1)
	for iteration, idle := 0, 0; iteration < maxIterations && idle < patience; iteration++ {
		distance, gap := s.measure()
		if math.IsNaN(distance) || math.IsInf(distance, 0) {
			break
		}
		scaled.restore(&current, s.primal[:s.n], s.dual[s.n:])
		current.Error = distance
		if options.Accept != nil && options.Accept(current) || distance <= options.Tolerance {
			return current, nil
		}
		if idle++; distance < best.Error || s.complementarity < lowestGap {
			idle, lowestGap = 0, min(lowestGap, s.complementarity)
		}
		if distance < best.Error {
			best, current = current, best
		}
		if gap < exhausted {
			break
		}
		if err := s.step(ctx); err != nil {
			return best, err
		}
	}
	return best, ErrStalled
}
