// Package matching solves the Matching LP, which is above every other benchmark. Other solvers start from it.
//
// The method is chosen from the instance. If every probability is a factor of its vertex times a factor of its batch,
// the LP is a maximum flow, whose minimum cuts give the dual. That is exact up to rounding at any size. Otherwise it is
// a flow with gains, and the simplex method starts from a greedy solution. Small instances, and those that the simplex
// method does not close within its budget, go to the interior point solver, with one row for each batch whatever its
// size. Its Cholesky factor is small if either side of the graph is. A well-connected graph reaches the limit on that
// factor at about 23,000 vertices on its smaller side, and the time grows with the cube of that number.
package matching

import (
	"context"
	"errors"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/cost"
	"github.com/stochmatch/stochmatch/internal/lp"
	"github.com/stochmatch/stochmatch/lpbound/internal/solver"
)

const (
	// maxLPEdges keeps the LP solver's vectors within a few GiB.
	maxLPEdges = 10_000_000
	// Every iterate is repaired once its error is within nearlyDone times the gap.
	nearlyDone = 100
	// With fewer edges the interior point solver takes milliseconds. With fewer batches it is quicker than the simplex
	// method, which scans a batch for each pivot.
	simplexEdges, simplexBatches = 2000, 20
)

// Admit refuses an instance that needs the LP solver and is too large for it.
func Admit(in *instance.Instance, gap float64) error {
	edges := in.NumEdges()
	if edges <= maxLPEdges {
		return nil
	}
	if _, isFlow := Factors(in); isFlow || offerPlainBracket(in, solver.NewIncumbent(solver.Options{Gap: gap})) {
		return nil
	}
	return badinput.Errorf("%d edges are too many: the limit with unequal probabilities is %d", edges, maxLPEdges)
}

// Solve brackets the Matching LP, in which x(u,b) is how much of batch
// b goes to vertex u:
//
//	max Σ w·p·x   with   Σ_u x ≤ size(b),   Σ_b p·x ≤ 1,   x ≥ 0.
//
// Its dual is
//
//	min Σ α(u) + Σ size(b)·β(b)   with   p·α(u) + β(b) ≥ w·p,   α, β ≥ 0.
func Solve(ctx context.Context, in *instance.Instance, best *solver.Incumbent) error {
	if factors, ok := Factors(in); ok {
		return ByFlow(ctx, in, factors, best)
	}
	if offerPlainBracket(in, best) {
		return nil
	}
	if in.NumEdges() >= simplexEdges && len(in.Batches) >= simplexBatches &&
		BySimplex(ctx, in, simplexBudget(in), best) {
		return nil
	}
	return ByLP(ctx, in, best)
}

// simplexBudget is a part of what the interior point solver would cost, which grows with the degrees.
func simplexBudget(in *instance.Instance) cost.Work {
	const perEdge, perPair = 1500, 5
	edges := cost.Work(in.NumEdges())
	degree := edges / cost.Work(max(len(in.Offline), len(in.Batches)))
	return edges * (perEdge + perPair*degree)
}

// ByLP solves the Matching LP of any instance by the interior point method.
func ByLP(ctx context.Context, in *instance.Instance, best *solver.Incumbent) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	edges := in.NumEdges()
	offer := func(point lp.Point) bool {
		shares := make([]Share, 0, edges)
		for b, batch := range in.Batches {
			for _, edge := range batch.Edges {
				shares = append(shares, Share{b, edge, point.X[len(shares)]})
			}
		}
		margins := marginsAt(in, point.Y[:len(in.Offline)], point.Y[len(in.Offline):])
		return best.Offer(newAssignment(in, shares), newPrices(in, margins))
	}
	iteration := 0
	last, err := lp.Solve(ctx, newProblem(in), lp.Options{Accept: func(point lp.Point) bool {
		iteration++
		return (iteration%solver.RepairEvery == 0 || point.Error < nearlyDone*best.Gap) && offer(point)
	}})
	if err != nil && last.X != nil {
		offer(last)
	}
	if errors.Is(err, lp.ErrStalled) {
		return nil
	}
	return err
}

// newProblem has a row for each vertex and then for each batch, and a
// variable for each edge, in the instance's order.
func newProblem(in *instance.Instance) *lp.Problem {
	problem := new(lp.Problem)
	for range in.Offline {
		problem.AddRow(1)
	}
	for _, batch := range in.Batches {
		row := problem.AddRow(batch.Size)
		for _, edge := range batch.Edges {
			problem.AddVariable(in.Offline[edge.To].Weight*edge.P, lp.Entry{Row: edge.To, Value: edge.P},
				lp.Entry{Row: row, Value: 1})
		}
	}
	return problem
}
