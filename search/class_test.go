package search

import (
	"strings"
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/lpbound"
)

func TestFittingClassHoldsTheStart(t *testing.T) {
	weighted, err := generators.Generate("triangular", generators.Params{N: 3, P: 0.5, Weighted: true})
	if err != nil {
		t.Fatal(err)
	}
	for want, s := range map[instance.Class]Settings{
		{Regime: instance.Vanishing, Equal: true}:              {Algorithm: algos.Balance},
		{Regime: instance.Finite, Equal: true, Weighted: true}: {Algorithm: algos.Balance, Start: weighted},
		{Regime: instance.Finite, Weighted: true}:              {Algorithm: algos.BalanceExp, Start: weighted},
		{Regime: instance.Finite, Equal: true}:                 {Algorithm: algos.BalanceExp, P: 0.1},
	} {
		if got := s.FittingClass(); got != want {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

func TestClassesThatCannotBeSearched(t *testing.T) {
	vanishing, policy := instance.Class{Regime: instance.Vanishing, Equal: true}, firstLiveUpTo("first-live", 3)
	for want, s := range map[string]Settings{
		"use a small --p":       {Algorithm: policy, Benchmark: lpbound.Matching, Class: vanishing},
		"for another algorithm": {Algorithm: firstLiveUpTo("semi-adaptive", 3), Benchmark: lpbound.Matching},
		"depends on the order":  {Algorithm: policy, Benchmark: lpbound.SOpt, Class: instance.Class{RandomOrder: true}},
		"has no single arrivals": {Algorithm: algos.Ranking, Benchmark: lpbound.Matching,
			Class: instance.Class{Regime: instance.Vanishing, RandomOrder: true}},
	} {
		s.Generations = 1
		if err := s.Validate(); !badinput.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
