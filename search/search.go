// Package search evolves instances on which an online algorithm does badly
// against a benchmark.
//
// It decides for the caller which genomes to use, at what sizes and with how
// many trials. The ratios that steer it are too low, being the least of many
// noisy estimates, so a Result holds only a measurement made afterwards.
//
// This package checks the settings, drives the generations, keeps to the time, and measures the champion. Under
// search/internal, package genome makes and varies instances, package islands tunes and selects them, package
// limit scores them at n = ∞, and package storage keeps the run folder.
package search

import (
	"context"

	"github.com/stochmatch/stochmatch/primaldual"
	"github.com/stochmatch/stochmatch/results"
)

// Progress is the state of a search after a generation.
type Progress struct {
	Generation int
	// Done is the share of the time or the generations that is used, in [0,1].
	Done float64
	// Estimate is the lowest ratio among the leading genomes. It is biased
	// downwards, and not a result.
	Estimate float64
	// Offline is the number of offline vertices of that leader.
	Offline int
}

// A Result is a search with the hardest instance that it found.
type Result struct {
	results.Run
	// Known holds the floor and the hardest figures of the searched class.
	Known primaldual.Known
	// Dir is the run folder, or empty if the result was not saved.
	Dir string
}

// Run searches until the time or the generations are used up or ctx ends, and
// returns the champion. For one build on one kind of processor, the result
// depends only on the settings and on the number of generations finished, not on
// the number of workers. Run saves nothing; Start does.
//
// Run returns within about two seconds of the end of ctx and, from a starting
// instance, within a few of the end of its time. If that is too short for the
// usual choice and measurement of the champion, it makes rougher ones and says so
// in Caveats. An ended ctx is an error only if there is no champion even then.
//
// Run fails on invalid settings, and if the benchmark or the algorithm cannot
// be computed on the searched class, or in the given time on the starting
// instance. If the algorithm fails on a genome after the first generation, Run
// returns the champion so far as well as the error.
// A genome on which the benchmark fails is passed over, with one warning.
func Run(ctx context.Context, settings Settings) (Result, error) {
	if err := settings.prepare(ctx); err != nil {
		return Result{}, err
	}
	return newRun(&settings, nil).finish(ctx)
}
