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
	if _, err := Run(t.Context(), Settings{Algorithm: algos.Balance, Benchmark: lpbound.Stochastic, Generations: 1}); !badinput.Is(err) {
		t.Errorf("got %v", err)
	}
}

func TestSimulatedBenchmarkIsDrawnAnewForEachSample(t *testing.T) {
	s := &Settings{Algorithm: algos.Balance, Benchmark: lpbound.SOpt}
	s.Class = s.class()
	// Balance is computed exactly on triangular, so only the benchmark can vary.
	sampler, err := habitat{Settings: s, size: 40, work: playoffWork}.sampler(t.Context(), genome{Blueprint: familyBlueprints()[0]})
	if err != nil {
		t.Fatal(err)
	}
	var costs []float64
	for _, seed := range []uint64{1, 1, 2} {
		score, err := sampler(t.Context(), 1, seed)
		if err != nil || score.Error == 0 {
			t.Fatalf("got %+v, %v", score, err)
		}
		costs = append(costs, score.Cost)
	}
	if costs[0] != costs[1] || costs[0] == costs[2] {
		t.Errorf("seeds 1, 1 and 2 gave %v", costs)
	}
}
