package matching

import (
	"context"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/benchmark"
	"github.com/stochmatch/stochmatch/internal/cost"
	"github.com/stochmatch/stochmatch/lpbound/internal/solver"
)

const (
	// leastEstimateWork closes the LP of a tiny instance.
	leastEstimateWork = 300 * cost.Microsecond
	// startWork is what a flow or the simplex method costs for each edge, at the least.
	startWork cost.Work = 50
)

// Estimate is the benchmark's Estimator. It returns the greedy's value, and improves on that if the work pays for it.
func Estimate(ctx context.Context, in *instance.Instance, work cost.Work, _ uint64) (benchmark.Estimate, error) {
	work = max(work, leastEstimateWork)
	if startWork*cost.Work(in.NumEdges()) > work {
		return benchmark.Estimate{Value: greedyAssignment(in).value}, ctx.Err()
	}
	best := solver.NewIncumbent(solver.Options{Gap: solver.TightGap(in)})
	if !offerPlainBracket(in, best) {
		if factors, ok := Factors(in); !ok {
			BySimplex(ctx, in, work, best)
		} else if err := ByFlow(ctx, in, factors, best); err != nil {
			return benchmark.Estimate{}, err
		}
	}
	return benchmark.Estimate{Value: best.Lower}, ctx.Err()
}
