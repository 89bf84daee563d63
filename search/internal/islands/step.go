package islands

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/stochmatch/stochmatch/internal/cost"
	"github.com/stochmatch/stochmatch/internal/rng"
	"github.com/stochmatch/stochmatch/search/internal/genome"
)

// Labels of the random streams, which differ from those of package ga.
const (
	cohortStream = 50 + iota
	archiveStream
)

const (
	// cohortWork is what all cohorts together get in a generation, once the search is warm. Without a limit they get
	// half, and the islands about as much.
	cohortWork = 240 * cost.Millisecond
	// warmGenerations is how long that takes. Until then the islands, which find simple shapes soonest, get more.
	warmGenerations = 20
	// challengePeriod is the number of generations between the challenges of the tuning island's leader.
	challengePeriod = 16
	// challengesPerGeneration is how many challengers leave the queue in a generation.
	challengesPerGeneration = 2
)

// warmth rises to 1 over the first generations.
func (s *Set) warmth() float64 {
	share := float64(min(s.Generation, warmGenerations)) / warmGenerations
	return share * share
}

// Step runs one generation. After an error, or if ctx ends, the state is as it was.
func (s *Set) Step(ctx context.Context) error {
	next := *s
	next.State = s.clone()
	err := next.step(ctx)
	if err == nil {
		s.State = next.State
	}
	return err
}

func (s *Set) step(ctx context.Context) (err error) {
	if s.State.State, err = s.Model.Step(ctx, s.State.State); err != nil {
		return err
	}
	for _, l := range s.leaders() {
		if s.Model.Islands[l.island].Patience == 0 {
			s.Gains[l.island].note(l.Score, s.Generation)
		}
		if l.island == s.tuning && l.Genome.Blueprint != nil && s.Generation%challengePeriod == 0 {
			s.Challengers = append(s.Challengers, l.Genome)
		}
	}
	w := s.workers()
	turns, err := s.runCohorts(ctx, w)
	if err != nil {
		return err
	}
	seed := rng.Derive(s.Seed, archiveStream, uint64(s.Generation))
	// A challenge is dear, so the queue waits until the search is warm, and then moves slowly.
	var due []genome.Genome
	if s.Generation >= warmGenerations {
		count := min(len(s.Challengers), challengesPerGeneration)
		due, s.Challengers = s.Challengers[:count], s.Challengers[count:]
	}
	for g := range s.leadingGuide() + 1 {
		challengers := slices.Clone(due)
		for _, t := range turns {
			// A limit is cheap, so every winner is tried there.
			if t.guide == g || g == inTheLimit {
				challengers = append(challengers, t.winners...)
			}
		}
		for _, challenger := range challengers {
			if err := s.challenge(ctx, w, g, challenger, seed); err != nil {
				return err
			}
		}
	}
	// A new leader in the limit is simulated too, so that the progress of the search shows it.
	if a := s.Archives[inTheLimit]; a.Gain.Generation == s.Generation {
		s.Challengers = append(s.Challengers, a.Entries[0].Genome)
	}
	return s.deepenIfStalled(ctx, w, seed)
}

// runCohorts gives each cohort its share of the work. They read the archives, and change nothing that they share.
func (s *Set) runCohorts(ctx context.Context, w workers) ([]turn, error) {
	turns, shares := make([]turn, len(s.plans)), 0.0
	for _, plan := range s.plans {
		shares += plan.share
	}
	// Small instances are better changed edge by edge, so their islands keep most of the work.
	work := cohortWork * cost.Work(s.warmth()*min(1, float64(s.sizeAt(len(stages)))/(8*genome.MaxExplicitSize)))
	if s.leadingGuide() == simulated {
		work /= 2
	}
	err := each(ctx, len(turns), func(ctx context.Context, i int) error {
		stream := rng.New(s.Seed, cohortStream, uint64(s.Generation), uint64(i))
		turns[i] = turn{cohort: s.Cohorts[i], cohortPlan: s.plans[i], set: s, workers: w, r: rand.New(&stream)}
		turns[i].Credit += work * cost.Work(s.plans[i].share/shares)
		return turns[i].run(ctx)
	})
	for i, t := range turns {
		s.Cohorts[i], s.Evaluated = t.cohort, s.Evaluated+t.scored
	}
	return turns, err
}
