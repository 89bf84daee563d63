package search

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/stochmatch/stochmatch/internal/ga"
	"github.com/stochmatch/stochmatch/internal/rng"
)

const (
	playoffWork = 4 * millisecond
	// The champion gets this many rounds against this many simpler blueprints.
	simplifyingRounds, simplerRivals = 2, 6
	// A leader is far behind if it trails by this much, besides this many standard errors.
	hopelessLag, hopelessSigmas = 0.05, 4
)

var errNoneViable = errors.New("the benchmark took none of the instances that were tried")

// A contender is a genome at a size.
type contender struct {
	genome genome
	size   int
}

// champion races the islands' leaders, at their own size and at the largest,
// simplifies the winner, and tries it at the size that the run has grown to.
// Its work is bounded, and the state fixes its result. With an error, as when ctx
// ends, it returns the best so far, whose size is 0 if there is none.
func (a *archipelago) champion(ctx context.Context, s *Settings, state ga.State[genome]) (contender, error) {
	leaders, best := a.hopefuls(state)
	// Only the most promising are worth the largest size.
	seed := rng.Derive(s.Seed, playoffStream)
	field, err := playoff(ctx, s, leaders, seed)
	if err != nil {
		return best, err
	}
	best, field = field[0], field[:min(len(field), 4)]
	for _, leader := range field {
		if leader.genome.Blueprint != nil {
			grown, err := leader.grown(s)
			if err != nil {
				return best, err
			}
			field = append(field, grown)
		}
	}
	for round := uint64(0); round <= simplifyingRounds && len(field) > 1; round++ {
		if field, err = playoff(ctx, s, field, rng.Derive(seed, round)); err != nil {
			return best, err
		}
		best, field = field[0], append(field[:1], field[0].simpler()...)
	}
	enlarged, err := a.enlarged(ctx, s, state, best, rng.Derive(seed, simplifyingRounds+1))
	if err != nil {
		return best, err
	}
	return enlarged, nil
}

// hopefuls returns the islands' leaders, and the one whose estimate is best. It leaves out
// a large explicit one that is far behind, since racing it would be dear.
func (a *archipelago) hopefuls(state ga.State[genome]) (leaders []contender, best contender) {
	lowest := math.Inf(1)
	for i, population := range state.Populations {
		if i < a.top || len(population.Elites) == 0 {
			continue
		}
		leader, score := contender{population.Elites[0].Genome, a.habitats[i].size}, population.Elites[0].Score
		// The island of the starting instance comes last, so lowest is that of all the others.
		dear := leader.genome.Explicit != nil && leader.size > maxExplicitSize
		if dear && score.Cost-hopelessSigmas*score.Error > lowest+hopelessLag {
			continue
		}
		leaders = append(leaders, leader)
		if score.Cost+score.Error < lowest {
			best, lowest = leader, score.Cost+score.Error
		}
	}
	return leaders, best
}

// grown returns a blueprint at the largest size for its own class, which may be
// narrower, and so cheaper, than the searched one.
func (c contender) grown(s *Settings) (contender, error) {
	in, err := c.genome.expand(c.size)
	if err != nil {
		return contender{}, err
	}
	return contender{c.genome, slices.Max(s.sizes(in.Class()))}, nil
}

func (c contender) simpler() []contender {
	if c.genome.Blueprint == nil {
		return nil
	}
	var rivals []contender
	for _, edit := range simplifications(c.genome.Blueprint) {
		b := c.genome.Blueprint.Clone()
		if edit(b); tidy(b, c.size) && len(rivals) < simplerRivals {
			rivals = append(rivals, contender{genome{Blueprint: b, P: c.genome.P}, c.size})
		}
	}
	return rivals
}

// playoff returns the distinct, viable contenders, best first.
func playoff(ctx context.Context, s *Settings, contenders []contender, seed uint64) ([]contender, error) {
	return playoffWith(ctx, s, contenders, playoffWork, seed)
}

func playoffWith(ctx context.Context, s *Settings, contenders []contender, sampleWork work, seed uint64) ([]contender, error) {
	heat := ga.Heat[genome]{Entrants: entrants(s, contenders, sampleWork), Seed: seed}
	standings, err := ga.Race(ctx, []ga.Heat[genome]{heat}, s.Workers)
	if err != nil {
		return nil, err
	}
	var ranked []contender
	for _, standing := range standings[0] {
		ranked = append(ranked, contenderOf(standing))
	}
	if len(ranked) == 0 {
		return nil, errNoneViable
	}
	return ranked, nil
}

// entrants returns the distinct contenders, of which the first is seeded.
func entrants(s *Settings, contenders []contender, sampleWork work) []ga.Entrant[genome] {
	var distinct []ga.Entrant[genome]
	seen := map[uint64]bool{}
	for i, c := range contenders {
		h := habitat{Settings: s, size: c.size, work: sampleWork}
		if identity := h.Traits(c.genome).Identity; !seen[identity] {
			seen[identity] = true
			distinct = append(distinct, ga.Entrant[genome]{Genome: c.genome, Species: h, Seeded: i == 0})
		}
	}
	return distinct
}

func contenderOf(standing ga.Standing[genome]) contender {
	return contender{standing.Genome, standing.Species.(habitat).size}
}
