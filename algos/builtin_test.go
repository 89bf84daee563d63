package algos_test

import (
	"math"
	"strings"
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/internal/badinput"
)

func TestScores(t *testing.T) {
	candidate := algos.Candidate{Weight: 3, P: 0.5, Load: 2, Rank: 0.25}
	s := math.Exp(-1)
	for _, c := range []struct {
		algorithm       algos.Algorithm
		want, tolerance float64
	}{
		{algos.Ranking, -0.25, 0},
		{algos.PerturbedGreedy, 1.5 * (1 - math.Exp(-0.75)), 1e-15},
		{algos.Balance, -2, 0},
		// g(2) is 0.798 on a coarser grid.
		{algos.BalanceGeneral, 1.5 * (1 - 0.798), 2e-3},
		{algos.BalanceClosedForm, 1.5 * (2 - 2*(2-s)*math.Log(2/(2-s))/s), 1e-12},
		{algos.BalanceExp, 1.5 * math.Exp(-2), 1e-15},
		{algos.Greedy, 1.5, 0},
		{algos.Random, 0, 0},
	} {
		if got := c.algorithm.Score(candidate); math.Abs(got-c.want) > c.tolerance {
			t.Errorf("%s scores %v, want %v", c.algorithm.Name(), got, c.want)
		}
	}
}

func TestScoresNeverRiseWithLoad(t *testing.T) {
	for _, algorithm := range algos.All() {
		previous := math.Inf(1)
		for load := 0.0; load < 50; load += 0.01 {
			score := algorithm.Score(algos.Candidate{Weight: 2, P: 0.1, Load: load, Rank: 0.5})
			if math.IsNaN(score) || score > previous {
				t.Fatalf("%s scores %v at load %v, after %v", algorithm.Name(), score, load, previous)
			}
			previous = score
		}
	}
}

func TestByName(t *testing.T) {
	_, unknown := algos.ByName("rankng")
	if !badinput.Is(unknown) {
		t.Fatalf("an unknown name gave %v", unknown)
	}
	for _, want := range algos.All() {
		if got, err := algos.ByName(want.Name()); err != nil || got != want {
			t.Errorf("ByName(%q) = %v, %v", want.Name(), got, err)
		}
		if !strings.Contains(unknown.Error(), want.Name()) {
			t.Errorf("%q does not offer %s", unknown, want.Name())
		}
	}
}

func TestIntendedClass(t *testing.T) {
	type own struct{ algos.Algorithm }
	for algorithm, want := range map[algos.Algorithm]string{
		algos.Ranking:              "vanishing, equal, unweighted",
		algos.BalanceClosedForm:    "vanishing, equal, unweighted",
		algos.BalanceGeneral:       "vanishing, unequal, unweighted",
		algos.BalanceExp:           "vanishing, unequal, unweighted",
		algos.PerturbedGreedy:      "vanishing, unequal, weighted",
		own{algos.PerturbedGreedy}: "vanishing, equal, unweighted",
	} {
		if got := algos.IntendedClass(algorithm).String(); got != want {
			t.Errorf("%s: %s, want %s", algorithm.Name(), got, want)
		}
	}
}
