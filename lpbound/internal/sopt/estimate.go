package sopt

import (
	"context"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/benchmark"
	"github.com/stochmatch/stochmatch/internal/cost"
	"github.com/stochmatch/stochmatch/lpbound/internal/solver"
	"github.com/stochmatch/stochmatch/lpbound/internal/sopt/liveset"
	"github.com/stochmatch/stochmatch/lpbound/internal/sopt/policy"
)

// Estimate is the benchmark's Estimator. It returns the lower end from one sweep of the recursion, if the work
// pays for that on every component, and otherwise the mean of the quick policy.
func Estimate(ctx context.Context, in *instance.Instance, work cost.Work, seed uint64) (benchmark.Estimate, error) {
	if in.NumEdges() == 0 {
		return benchmark.Estimate{}, ctx.Err()
	}
	if liveset.SetupWork(in) <= float64(work) {
		s := computation{best: solver.NewIncumbent(solver.Options{}), budget: budget{first: float64(work)}}
		if rest := s.divide(ctx, in); len(rest.Batches) == 0 {
			err := s.sweep(ctx)
			return benchmark.Estimate{Value: s.best.Lower}, err
		}
	}
	return policy.Estimate(ctx, in, work, seed)
}
