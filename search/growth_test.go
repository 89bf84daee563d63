package search

import (
	"slices"
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/lpbound"
)

func TestOnlyALongRunGrowsPastTheLadder(t *testing.T) {
	s := &Settings{Algorithm: algos.Balance, Benchmark: lpbound.Matching, MaxOffline: 1500}
	s.Class = s.class()
	world := newArchipelago(s)
	state, opens := world.start(s), world.Islands[0].Opens
	for generation, want := range map[int]int{opens: 100, opens + 1: 1500} {
		state.Generation = generation
		got, err := world.enlarged(t.Context(), s, state, contender{genome{Blueprint: familyBlueprints()[1]}, 100}, 1)
		if err != nil || got.size != want {
			t.Errorf("after %d generations: n = %d, %v; want %d", generation, got.size, err, want)
		}
	}
	if !slices.Equal(world.Islands[world.top].SendsTo, []int{0}) {
		t.Error("the ladder does not lead to the late keeper")
	}
}

func TestDenseBlueprintsDoNotGrow(t *testing.T) {
	triangular := genome{Blueprint: familyBlueprints()[0]}
	if !triangular.fits(3000) || triangular.fits(4000) {
		t.Error("want 4.5 million edges taken, and 8 million refused")
	}
}
