package sim

import (
	"math"
	"slices"
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
)

// rankingRun plays one trial of Ranking in which u succeeds at its given
// match, or is absent if that is 0. It returns each arrival's partner, or −1,
// which it learns by playing every prefix of the instance, and the ranks.
func rankingRun(
	in *instance.Instance, windowed bool, seed uint64, u, succeedsAt int,
) (partners []int, ranks []float64) {
	before, ranks := make([]float64, len(in.Offline)), make([]float64, len(in.Offline))
	for v := range in.Batches {
		m := newModel(&instance.Instance{Regime: in.Regime, Offline: in.Offline, Batches: in.Batches[:v+1]},
			algos.Ranking)
		newEngine := planScan(m)
		if windowed {
			newEngine = planTournament(m, m.steps(math.MaxInt32))
		}
		s := newState(m)
		s.reset(seed, 0)
		s.budget[u] = max(0, float64(succeedsAt)-0.5) * m.hazard(m.maxP)
		random := s.random
		for i := range ranks {
			ranks[i] = random.Float64()
		}
		newEngine(s).play()
		partner := -1
		for i, load := range s.load {
			if load > before[i] {
				partner = i
			}
		}
		partners, before = append(partners, partner), s.load
	}
	return partners, ranks
}

// Lemma 4: u gets the first of those neighbours that, without u, would go to a
// worse rank than u's or to nobody.
func TestCriticalRanksDecideWhoIsMatched(t *testing.T) {
	matches := 0
	for seed := range uint64(150) {
		in, err := generators.Generate("regular", generators.Params{N: 6, Arrivals: 20, Degree: 3, P: 0.3, Seed: seed})
		if err != nil {
			t.Fatal(err)
		}
		u, windowed := int(seed%6), seed/6%2 == 0
		without, ranks := rankingRun(in, windowed, seed, u, 0)
		var willing []int
		for v, batch := range in.Batches {
			neighbour := slices.ContainsFunc(batch.Edges, func(e instance.Edge) bool { return e.To == u })
			if neighbour && (without[v] < 0 || ranks[without[v]] >= ranks[u]) {
				willing = append(willing, v)
			}
		}
		for _, succeedsAt := range []int{1, 2, 4, 100} {
			partners, _ := rankingRun(in, windowed, seed, u, succeedsAt)
			var got []int
			for v, partner := range partners {
				if partner == u {
					got = append(got, v)
				}
			}
			if want := willing[:min(succeedsAt, len(willing))]; !slices.Equal(got, want) {
				t.Fatalf("seed %d, success at match %d: u got %v, want %v", seed, succeedsAt, got, want)
			}
			matches += len(got)
		}
	}
	if matches < 1000 {
		t.Errorf("only %d matches were checked", matches)
	}
}
