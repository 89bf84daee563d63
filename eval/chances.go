package eval

import (
	"cmp"
	"context"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval/internal/exact"
	"github.com/stochmatch/stochmatch/eval/internal/sim"
	"github.com/stochmatch/stochmatch/instance"
)

// SuccessChances returns each offline vertex's probability of success, which
// shows where an algorithm loses. It simulates, unless the algorithm has only an exact value,
// as algos.NonAdaptive does in the vanishing regime. It fails as Evaluate does.
func SuccessChances(
	ctx context.Context, in *instance.Instance, algorithm algos.Algorithm, options Options,
) ([]Estimate, error) {
	options.Method = Auto
	if err := options.complete(in, algorithm); err != nil {
		return nil, err
	}
	if Applies(in, algorithm, Options{Method: Simulate}) != nil {
		return exactChances(ctx, in, algorithm)
	}
	summaries, err := sim.Chances(ctx, in, algorithm, options.simulation())
	if err := cmp.Or(err, options.answers.Check()); err != nil {
		return nil, err
	}
	chances := make([]Estimate, len(summaries))
	for u, summary := range summaries {
		chances[u] = Estimate{Value: summary.Mean, StdErr: summary.StdErr, Trials: options.Trials, Method: Simulate}
	}
	return chances, nil
}

func exactChances(ctx context.Context, in *instance.Instance, algorithm algos.Algorithm) (chances []Estimate, _ error) {
	values, err := exact.Chances(ctx, in, algorithm)
	for _, value := range values {
		chances = append(chances, Estimate{Value: value, Method: Exact})
	}
	return chances, err
}
