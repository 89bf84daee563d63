package matching

import (
	"context"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/benchmark"
	"github.com/stochmatch/stochmatch/internal/cost"
	"github.com/stochmatch/stochmatch/lpbound/internal/solver"
)

// The most edges on which an estimate affords the LP solver, and a flow.
const estimateLPEdges, estimateFlowEdges = 150, 6000

// Estimate is the benchmark's Estimator. It returns the greedy's value, or the LP's where that is cheap.
func Estimate(ctx context.Context, in *instance.Instance, _ cost.Work, _ uint64) (benchmark.Estimate, error) {
	edges := in.NumEdges()
	if edges > estimateFlowEdges {
		return benchmark.Estimate{Value: greedyAssignment(in).value}, ctx.Err()
	}
	best, err := solver.NewIncumbent(solver.Options{Gap: solver.TightGap(in)}), ctx.Err()
	if err == nil && !offerPlainBracket(in, best) {
		if factors, ok := Factors(in); ok {
			err = ByFlow(ctx, in, factors, best)
		} else if edges <= estimateLPEdges {
			err = ByLP(ctx, in, best)
		}
	}
	return benchmark.Estimate{Value: best.Lower}, err
}
