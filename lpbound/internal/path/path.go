// Package path solves Goyal and Udwani's Path-based LP of tiny finite instances.
//
// An outcome ω says of every edge of every single arrival whether it would succeed. The offer x(e,ω) on an edge may
// depend on all of ω but e's own part:
//
//	max E_ω[Σ w·x(e,ω) over the successful edges]   with, in each ω,
//	Σ x(e,ω) ≤ 1 over the edges of each arrival, and over the successful edges of each vertex.
//
// Connected components are independent, so each has outcomes of its own (program.go), and only its size is exponential.
package path

import (
	"context"
	"slices"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/lpbound/internal/solver"
)

const (
	// quickGap is the relative width at which a quick solve ends.
	quickGap = 1e-4
	// firstOrderRounds close most instances. On the others, further rounds gain little.
	firstOrderRounds = 128
)

// A search is a program with the best solutions found so far.
type search struct {
	*program
	best *solver.Incumbent
	// prices are those of the best dual solution.
	prices []float64
}

// Solve brackets the Path-based LP. A first-order method comes close, and if need be the LP solver finishes.
func Solve(ctx context.Context, in *instance.Instance, best *solver.Incumbent) error {
	program, err := newProgram(in)
	if err != nil {
		return err
	}
	s := &search{program: program, best: best}
	// Equal offers and free arrivals give a computation cut short something to show.
	if s.offer(slices.Repeat([]float64{1}, len(s.columns)), make([]float64, s.rows)) {
		return nil
	}
	method := newFirstOrder(program)
	for range firstOrderRounds {
		if err := ctx.Err(); err != nil {
			return err
		}
		if method.round(); s.offer(method.solution()) {
			return nil
		}
	}
	return s.finish(ctx)
}

// offer repairs a solution, offers it, and reports whether the work is done.
func (s *search) offer(offers, prices []float64) bool {
	dual := s.dual(prices)
	if dual.value < s.best.Upper {
		s.prices = dual.prices
	}
	s.best.Offer(s.primal(offers), dual)
	return s.done()
}

func (s *search) done() bool {
	return s.best.Bracket().Closed || s.best.Quick() && s.best.Lower >= s.best.Upper*(1-quickGap)
}
