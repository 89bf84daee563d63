package duals

import (
	"math"
	"slices"
	"testing"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/rng"
)

func TestMinimisersAgreeWithEverySubset(t *testing.T) {
	const size = 8
	for seed := range uint64(200) {
		stream := rng.New(seed)
		p, alpha := min(1, 0.05+stream.Float64()), float64(seed%4)*0.1*stream.Float64()
		flat := setProblem{regime: instance.Finite, nodes: 1}
		// These costs are linear in the chance of success.
		sloped := setProblem{regime: instance.Finite, nodes: 33, lastNode: 1}
		var slopes []float64
		for b := range size {
			cost, slope := stream.Float64(), stream.Float64()
			flat.pieces, flat.costs = append(flat.pieces, piece{Span{b, 0, 1}, p, cost}), append(flat.costs, cost)
			for j := range sloped.nodes {
				sloped.costs = append(sloped.costs, cost+slope*float64(j)/32)
			}
			slopes = append(slopes, slope)
		}
		sloped.pieces = flat.pieces
		config, reduced, stochastic := math.Inf(1), math.Inf(1), math.Inf(1)
		for set := 1; set < 1<<size; set++ {
			plain, discounted, extra, load, alive := alpha, alpha, 0.0, 0.0, 1.0
			for b, cost := range flat.costs {
				if set>>b&1 != 0 {
					plain, discounted, load = plain+p*cost, discounted+alive*p*cost, load+p
					extra += alive * p * slopes[b] * (1 - alive + alive*p/2)
					alive *= 1 - p
				}
			}
			config, reduced = min(config, plain/min(1, load)), min(reduced, discounted/(1-alive))
			stochastic = min(stochastic, (discounted+extra)/(1-alive))
		}
		if got := tightestByLoad(instance.Finite, alpha,
			slices.Clone(flat.pieces)).ratio; math.Abs(got-config) > 1e-10 {
			t.Errorf("seed %d: (3) gives %v, want %v", seed, got, config)
		}
		if got := flat.tightestByChance(alpha).ratio; math.Abs(got-reduced) > 1e-10 {
			t.Errorf("seed %d: (6) gives %v, want %v", seed, got, reduced)
		}
		// Between its nodes the backward pass interpolates.
		if got := sloped.tightestByChance(alpha).ratio; math.Abs(got-stochastic) > 1e-3 {
			t.Errorf("seed %d: (9) gives %v, want %v", seed, got, stochastic)
		}
	}
}
