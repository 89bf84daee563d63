package lpbound

import (
	"context"
	"errors"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/lp"
)

const (
	// maxLPEdges keeps the LP solver's vectors within a few GiB.
	maxLPEdges = 10_000_000
	// Every iterate is repaired once it is within nearlyDone times the gap.
	// Before that one in repairEvery is, for progress and in case time runs out.
	nearlyDone  = 100
	repairEvery = 4
)

// admitMatching refuses an instance that needs the LP solver and is too large for it.
func admitMatching(in *instance.Instance, gap float64) error {
	edges := in.NumEdges()
	if edges <= maxLPEdges {
		return nil
	}
	if _, isFlow := factorEdges(in); isFlow || offerPlainBracket(in, newIncumbent(Options{Gap: gap})) {
		return nil
	}
	return badinput.Errorf("%d edges are too many: the limit with unequal probabilities is %d", edges, maxLPEdges)
}

// matchByLP solves the Matching LP of any instance.
func matchByLP(ctx context.Context, in *instance.Instance, best *incumbent) error {
	if offerPlainBracket(in, best) {
		return nil
	}
	edges := in.NumEdges()
	offer := func(point lp.Point) bool {
		shares := make([]share, 0, edges)
		for b, batch := range in.Batches {
			for _, edge := range batch.Edges {
				shares = append(shares, share{b, edge, point.X[len(shares)]})
			}
		}
		margins := marginsAt(in, point.Y[:len(in.Offline)], point.Y[len(in.Offline):])
		return best.offer(newAssignment(in, shares), newPrices(in, margins))
	}
	iteration := 0
	last, err := lp.Solve(ctx, matchingProblem(in), lp.Options{Accept: func(point lp.Point) bool {
		iteration++
		return (iteration%repairEvery == 0 || point.Error < nearlyDone*best.options.Gap) && offer(point)
	}})
	if err != nil && last.X != nil {
		offer(last)
	}
	if errors.Is(err, lp.ErrStalled) {
		return nil
	}
	return err
}

// matchingProblem has a row for each vertex and then for each batch, and a
// variable for each edge, in the instance's order.
func matchingProblem(in *instance.Instance) *lp.Problem {
	problem := new(lp.Problem)
	for range in.Offline {
		problem.AddRow(1)
	}
	for _, batch := range in.Batches {
		row := problem.AddRow(batch.Size)
		for _, edge := range batch.Edges {
			problem.AddVariable(in.Offline[edge.To].Weight*edge.P, lp.Entry{Row: edge.To, Value: edge.P}, lp.Entry{Row: row, Value: 1})
		}
	}
	return problem
}
