package search

import (
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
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
