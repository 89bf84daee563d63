package islands

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime"

	"golang.org/x/sync/errgroup"

	"github.com/stochmatch/stochmatch/internal/ga"
	"github.com/stochmatch/stochmatch/search/internal/genome"
)

// workers has a place for each genome that may be scored at one time.
type workers chan struct{}

func (p Problem) workers() workers { return make(workers, cmp.Or(p.Workers, runtime.GOMAXPROCS(0))) }

// each runs count tasks side by side, and returns the first error or panic.
func each(ctx context.Context, count int, task func(ctx context.Context, i int) error) error {
	group, groupCtx := errgroup.WithContext(ctx)
	for i := range count {
		group.Go(func() (err error) {
			// No caller could recover a panic on this goroutine.
			defer func() {
				if cause := recover(); cause != nil {
					err = fmt.Errorf("evaluating a genome panicked: %v", cause)
				}
			}()
			return task(groupCtx, i)
		})
	}
	err := group.Wait()
	// A score that was cut short is no function of the state, error or not.
	return cmp.Or(ctx.Err(), err)
}

// score samples genomes once each, on the same random numbers. One that is not viable costs +Inf.
func (w workers) score(ctx context.Context, s species, seed uint64, genomes ...genome.Genome) ([]ga.Score, error) {
	scores := make([]ga.Score, len(genomes))
	return scores, each(ctx, len(genomes), func(ctx context.Context, i int) error {
		w <- struct{}{}
		defer func() { <-w }()
		if err := ctx.Err(); err != nil {
			return err
		}
		sample, err := s.Evaluate(ctx, genomes[i])
		if err == nil && sample != nil {
			scores[i], err = sample(ctx, 1, seed)
		}
		if err == nil && sample == nil || ga.IsUnviable(err) || math.IsNaN(scores[i].Cost) {
			scores[i], err = ga.Score{Cost: math.Inf(1)}, nil
		}
		return err
	})
}
