package ga

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/stochmatch/stochmatch/internal/rng"
)

const (
	// rounds is the length of a race. The last round has nine times the effort of the first.
	rounds = 3
	// cut divides the field, and multiplies the effort, from round to round.
	cut = 3
	// finalists is the least field of a round, if that many entered.
	finalists = 2
)

// An Entrant is a genome in a race.
type Entrant[G any] struct {
	Genome  G
	Species Species[G]
	// Seeded entrants run in every round, so that a leader is never lost to a
	// rough estimate.
	Seeded bool
}

// A Group is a field of entrants that are sampled on the same random numbers.
type Group[G any] struct {
	Entrants []Entrant[G]
	Seed     uint64
}

// A Standing is an entrant with its score from the last round that it ran in.
type Standing[G any] struct {
	Entrant[G]
	Score   Score
	traits  Traits
	sampler Sampler
}

// Merit is better the lower it is. It counts the error against a genome; otherwise
// the noisiest would win most often.
func (s Standing[G]) Merit() float64 { return s.Score.Cost + s.Score.Error + s.traits.Penalty }

// Race ranks the viable entrants of each group, best first, by successive
// halving: after each round the best third go on, to new random numbers and
// three times the effort. The groups share the workers, whose number (0 means
// one for each core) does not change the result. A panic in an evaluation is
// returned as an error.
func Race[G any](ctx context.Context, groups []Group[G], workers int) ([][]Standing[G], error) {
	standings := make([][]Standing[G], len(groups))
	for h, group := range groups {
		for _, entrant := range group.Entrants {
			traits := entrant.Species.Traits(entrant.Genome)
			standings[h] = append(standings[h], Standing[G]{Entrant: entrant, traits: traits})
		}
	}
	// Each field is a prefix of its group's standings.
	fields := slices.Clone(standings)
	for round, effort := 0, 1; round < rounds; round, effort = round+1, effort*cut {
		if err := runRound(ctx, groups, fields, round, effort, workers); err != nil {
			return nil, err
		}
		for h := range fields {
			// Entrants that proved unviable leave both the standings and the field.
			behind := len(standings[h]) - len(fields[h])
			standings[h] = slices.DeleteFunc(standings[h], func(s Standing[G]) bool { return s.sampler == nil })
			fields[h] = standings[h][:len(standings[h])-behind]
			slices.SortStableFunc(fields[h], func(a, b Standing[G]) int { return cmp.Compare(a.Merit(), b.Merit()) })
			if round < rounds-1 {
				fields[h] = qualifiers(fields[h])
			}
		}
	}
	return standings, nil
}

// qualifiers moves those who go on to the front of a sorted field, and returns them.
func qualifiers[G any](field []Standing[G]) []Standing[G] {
	count := min(len(field), max(finalists, len(field)/cut))
	for i := count; i < len(field); i++ {
		if seeded := field[i]; seeded.Seeded {
			copy(field[count+1:i+1], field[count:i])
			field[count] = seeded
			count++
		}
	}
	return field[:count]
}

// runRound samples, on the round's random numbers, every entrant whose score is not yet exact.
func runRound[G any](ctx context.Context, groups []Group[G], fields [][]Standing[G], round, effort, workers int) error {
	queue := make(chan func(context.Context) error, len(slices.Concat(fields...)))
	for h, field := range fields {
		seed := rng.Derive(groups[h].Seed, uint64(round))
		for i := range field {
			if round == 0 || field[i].Score.Error > 0 {
				queue <- func(ctx context.Context) error { return field[i].sample(ctx, effort, seed) }
			}
		}
	}
	close(queue)
	pool, poolCtx := errgroup.WithContext(ctx)
	for range min(len(queue), cmp.Or(workers, runtime.GOMAXPROCS(0))) {
		pool.Go(func() error {
			for task := range queue {
				if err := task(poolCtx); err != nil {
					return err
				}
			}
			return nil
		})
	}
	err := pool.Wait()
	// A score that was cut short is no function of the state, error or not.
	return cmp.Or(ctx.Err(), err)
}

// sample replaces the score, or clears the sampler if the genome is not viable.
func (s *Standing[G]) sample(ctx context.Context, effort int, seed uint64) (err error) {
	// No caller could recover a panic on a worker's goroutine.
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("evaluating a genome panicked: %v", cause)
		}
		if IsUnviable(err) {
			s.sampler, err = nil, nil
		}
	}()
	if err = ctx.Err(); err != nil {
		return err
	}
	if s.sampler == nil {
		if s.sampler, err = s.Species.Evaluate(ctx, s.Genome); err != nil || s.sampler == nil {
			return err
		}
	}
	s.Score, err = s.sampler(ctx, effort, seed)
	return err
}
