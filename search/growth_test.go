package search

import (
	"slices"
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/internal/ga"
	"github.com/stochmatch/stochmatch/lpbound"
)

func TestOnlyALongRunGrowsPastTheLadder(t *testing.T) {
	s := &Settings{Algorithm: algos.Balance, Benchmark: lpbound.Matching, MaxOffline: 1500}
	s.Class = s.class()
	world := newArchipelago(s)
	state, opens := world.start(s), world.Islands[0].Opens
	for generation, want := range map[int]int{opens: 1000, opens + 1: 1500} {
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

func TestLargerSizeWinsUnlessClearlyWorse(t *testing.T) {
	finalist := func(family, size int, ratio float64) ga.Standing[genome] {
		entrant := ga.Entrant[genome]{Genome: genome{Blueprint: familyBlueprints()[family]}, Species: habitat{size: size}}
		return ga.Standing[genome]{Entrant: entrant, Score: ga.Score{Cost: ratio, Error: 1e-4}}
	}
	for _, c := range []struct {
		rival ga.Standing[genome]
		want  int
	}{{finalist(1, 3000, 0.6002), 3000}, {finalist(1, 3000, 0.6004), 1000}, {finalist(2, 3000, 0.6002), 1000}, {finalist(2, 3000, 0.5999), 3000}} {
		if got := bestFinalist([]ga.Standing[genome]{finalist(1, 1000, 0.6), c.rival}); got.size != c.want {
			t.Errorf("against %v: n = %d, want %d", c.rival.Score, got.size, c.want)
		}
	}
}

func TestDenseBlueprintsDoNotGrow(t *testing.T) {
	triangular := genome{Blueprint: familyBlueprints()[0]}
	if !triangular.fits(3000) || triangular.fits(4000) {
		t.Error("want 4.5 million edges taken, and 8 million refused")
	}
}
