package policy

import (
	"context"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/benchmark"
	"github.com/stochmatch/stochmatch/internal/cost"
	"github.com/stochmatch/stochmatch/internal/rng"
)

// minEstimateTrials is enough for a rough standard error.
const minEstimateTrials = 8

// Estimate returns the mean value of the planned policy. The number of trials depends on the instance's sizes alone,
// so that similar instances share all their random numbers. The instance must have an edge.
func Estimate(ctx context.Context, in *instance.Instance, work cost.Work, seed uint64) (benchmark.Estimate, error) {
	m := newModel(in, 1)
	p := policy{m, m.edges}.planned()
	trials := min(cost.Trials(work, cost.Work(m.trialWork(len(m.edges)/4)), minEstimateTrials), maxTrials)
	s, err := p.run(ctx, rng.Derive(seed, previewStream), trials, 1, nil)
	if err != nil {
		return benchmark.Estimate{}, err
	}
	mean, stdErr := s.estimate(s.bestBlend())
	return benchmark.Estimate{Value: mean * m.unit, StdErr: stdErr * m.unit}, nil
}
