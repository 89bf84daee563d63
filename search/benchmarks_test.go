package search

import (
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/lpbound"
)

func TestEveryBenchmarkIsSearched(t *testing.T) {
	for _, benchmark := range lpbound.All() {
		result, err := Run(t.Context(), Settings{
			Algorithm: algos.Greedy, Benchmark: benchmark, Class: instance.Class{Regime: instance.Finite, Equal: true},
			P: 1, MaxOffline: 2, Generations: 2, Seed: 1,
		})
		// Two vertices and p = 1 are enough to hold greedy to a half.
		if ratio := result.Ratio.Ratio; err != nil || ratio == nil || *ratio < 0.4999 || *ratio > 0.5001 {
			t.Errorf("%s: got %+v, %v", benchmark, result.Ratio, err)
		}
	}
}

func TestStochasticRefusesTheVanishingRegime(t *testing.T) {
	if _, err := Run(t.Context(), Settings{Algorithm: algos.Balance, Benchmark: lpbound.Stochastic,
		Generations: 1}); !badinput.Is(err) {
		t.Errorf("got %v", err)
	}
}
