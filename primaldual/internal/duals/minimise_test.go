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
		flat := market{regime: instance.Finite, nodes: 1}
		// These prices are linear in the chance of success.
		sloped := market{regime: instance.Finite, nodes: 33, reach: 1}
		var slopes []float64
		for b := range size {
			price, slope := stream.Float64(), stream.Float64()
			flat.offers, flat.prices = append(flat.offers, offer{Span{b, 0, 1}, p, price}), append(flat.prices, price)
			for j := range sloped.nodes {
				sloped.prices = append(sloped.prices, price+slope*float64(j)/32)
			}
			slopes = append(slopes, slope)
		}
		sloped.offers = flat.offers
		config, reduced, stochastic := math.Inf(1), math.Inf(1), math.Inf(1)
		for set := 1; set < 1<<size; set++ {
			plain, discounted, extra, load, alive := alpha, alpha, 0.0, 0.0, 1.0
			for b, price := range flat.prices {
				if set>>b&1 != 0 {
					plain, discounted, load = plain+p*price, discounted+alive*p*price, load+p
					extra += alive * p * slopes[b] * (1 - alive + alive*p/2)
					alive *= 1 - p
				}
			}
			config, reduced = min(config, plain/min(1, load)), min(reduced, discounted/(1-alive))
			stochastic = min(stochastic, (discounted+extra)/(1-alive))
		}
		if got := cheapestLoad(instance.Finite, alpha, slices.Clone(flat.offers)).ratio; math.Abs(got-config) > 1e-10 {
			t.Errorf("seed %d: (3) gives %v, want %v", seed, got, config)
		}
		if got := flat.cheapestChance(alpha).ratio; math.Abs(got-reduced) > 1e-10 {
			t.Errorf("seed %d: (6) gives %v, want %v", seed, got, reduced)
		}
		// Between its nodes the backward pass interpolates.
		if got := sloped.cheapestChance(alpha).ratio; math.Abs(got-stochastic) > 1e-3 {
			t.Errorf("seed %d: (9) gives %v, want %v", seed, got, stochastic)
		}
	}
}
