package ga

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/stochmatch/stochmatch/internal/rng"
)

const (
	// crossoverRate is the share of children that have two parents.
	crossoverRate = 0.2
	// elitesPerNiche keeps retuned copies of a leader from filling an island.
	elitesPerNiche = 2
	// migrationTurns is the number of turns between an island's migrations.
	migrationTurns = 8
	// smoothing is the weight of the latest turn in Population.Level.
	smoothing = 0.4
	// breedingAttempts, for each child, ends breeding where few genomes exist.
	breedingAttempts = 4
)

// Labels of the random streams.
const (
	breedingStream = iota
	racingStream
)

// Step returns the state one generation on. It leaves its argument as it was,
// so after an error, or if ctx ends, the run can go on from there.
func (m *Model[G]) Step(ctx context.Context, state State[G]) (State[G], error) {
	generation := uint64(state.Generation)
	groups := make([]Group[G], len(m.Islands))
	for i, island := range m.Islands {
		// The offset spreads islands of one period over the generations.
		if state.Generation == 0 || (state.Generation+i)%island.Period == 0 {
			stream := rng.New(m.Seed, breedingStream, generation, uint64(i))
			groups[i] = island.breed(state.Populations[i], rand.New(&stream))
			groups[i].Seed = rng.Derive(m.Seed, racingStream, generation, uint64(i))
		}
	}
	standings, err := Race(ctx, groups, m.Workers)
	if err != nil {
		return state, err
	}
	next := state
	next.Generation++
	next.Populations = slices.Clone(state.Populations)
	for i, group := range groups {
		if len(group.Entrants) > 0 {
			next.Evaluated += int64(len(group.Entrants))
			next.Populations[i].endTurn(survivors(standings[i], m.Islands[i].Elites), m.Tolerance)
		}
	}
	for i, group := range groups {
		if len(group.Entrants) > 0 {
			m.migrate(&next, i)
		}
	}
	return next, nil
}

// breed returns the elites, immigrants and children of a turn, all distinct.
func (island Island[G]) breed(population Population[G], r *rand.Rand) Group[G] {
	var group Group[G]
	seen := map[uint64]bool{}
	enter := func(genome G, seeded bool) {
		if identity := island.Species.Traits(genome).Identity; !seen[identity] {
			seen[identity] = true
			group.Entrants = append(group.Entrants, Entrant[G]{Genome: genome, Species: island.Species, Seeded: seeded})
		}
	}
	for i, elite := range population.Elites {
		enter(elite.Genome, i == 0)
	}
	for _, immigrant := range population.Immigrants {
		enter(immigrant, false)
	}
	if len(population.Elites) == 0 && island.Patience == 0 {
		return group
	}
	full := len(group.Entrants) + island.Children
	for range breedingAttempts * island.Children {
		if len(group.Entrants) == full {
			break
		}
		enter(island.child(population.Elites, r), false)
	}
	return group
}

func (island Island[G]) child(elites []Member[G], r *rand.Rand) G {
	if len(elites) == 0 {
		return island.Species.Random(r)
	}
	// Elites are sorted, so the lower of two indices wins a tournament.
	parent := func() G { return elites[min(r.IntN(len(elites)), r.IntN(len(elites)))].Genome }
	genome := parent()
	if r.Float64() < crossoverRate {
		genome = island.Species.Cross(genome, parent(), r)
	}
	return island.Species.Mutate(genome, r)
}

// survivors returns the best of a race, but at most elitesPerNiche of one niche.
func survivors[G any](standings []Standing[G], count int) []Member[G] {
	var elites []Member[G]
	crowd := map[uint64]int{}
	for _, standing := range standings {
		if len(elites) < count && crowd[standing.traits.Niche] < elitesPerNiche {
			crowd[standing.traits.Niche]++
			elites = append(elites, Member[G]{standing.Genome, standing.Score})
		}
	}
	return elites
}

// endTurn installs the new elites, and notes whether the island made progress. It goes by a moving average, since one
// lucky score is no progress.
func (p *Population[G]) endTurn(elites []Member[G], tolerance float64) {
	if len(elites) == 0 {
		*p = Population[G]{}
		return
	}
	p.Elites, p.Immigrants = elites, nil
	cost := elites[0].Score.Cost
	if p.Turns == 0 {
		p.Level, p.Mark = cost, cost
	}
	p.Turns++
	p.Stale++
	p.Level += smoothing * (cost - p.Level)
	if p.Level < p.Mark-tolerance {
		p.Mark, p.Stale = p.Level, 0
	}
}

// migrate sends island i's leader on if that is due, and always before a restart.
func (m *Model[G]) migrate(state *State[G], i int) {
	island, population := m.Islands[i], &state.Populations[i]
	if len(population.Elites) == 0 {
		return
	}
	restart := island.Patience > 0 && population.Stale >= island.Patience
	if restart || island.Patience == 0 || population.Turns%migrationTurns == 0 {
		for _, target := range island.SendsTo {
			state.Populations[target].receive(population.Elites[0].Genome, m.Islands[target].Species)
		}
	}
	if restart {
		*population = Population[G]{}
		state.Restarts++
	}
}

// receive admits a migrant in place of any of its niche that still wait.
func (p *Population[G]) receive(genome G, species Species[G]) {
	niche := species.Traits(genome).Niche
	p.Immigrants = slices.DeleteFunc(slices.Clone(p.Immigrants), func(waiting G) bool {
		return species.Traits(waiting).Niche == niche
	})
	p.Admit(genome)
}
