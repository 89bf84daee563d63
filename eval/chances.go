package eval

import (
	"context"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval/internal/sim"
	"github.com/stochmatch/stochmatch/instance"
)

// SuccessChances returns each offline vertex's probability of success, which
// shows where an algorithm loses. It always simulates, and fails as Evaluate does.
func SuccessChances(
	ctx context.Context, in *instance.Instance, algorithm algos.Algorithm, options Options,
) ([]Estimate, error) {
	if err := options.complete(in, algorithm); err != nil {
		return nil, err
	}
	summaries, err := sim.Chances(ctx, in, algorithm, options.simulation())
	if err != nil {
		return nil, err
	}
	chances := make([]Estimate, len(summaries))
	for u, summary := range summaries {
		chances[u] = Estimate{Value: summary.Mean, StdErr: summary.StdErr, Trials: options.Trials, Method: Simulate}
	}
	return chances, nil
}
