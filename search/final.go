package search

import (
	"cmp"
	"context"
	"math"
	"reflect"
	"slices"

	"github.com/stochmatch/stochmatch/internal/ga"
)

const (
	// A finalist gets playoffWork for every finalGenerations of the run, up to maxFinalScale times.
	finalGenerations, maxFinalScale = 150, 50
	// sizeSigmas is the lead, in standard errors, that a blueprint needs over itself at a larger size.
	sizeSigmas = 2
)

// final returns the best of a few contenders, more surely the longer the run.
// None is dropped on a rough estimate, as it would be in a playoff.
func final(ctx context.Context, s *Settings, contenders []contender, generation int, seed uint64) (contender, error) {
	var heats []ga.Heat[genome]
	for _, entrant := range entrants(s, contenders, finalWork(generation)) {
		heats = append(heats, ga.Heat[genome]{Entrants: []ga.Entrant[genome]{entrant}, Seed: seed})
	}
	if len(heats) == 1 {
		return contenders[0], nil
	}
	standings, err := ga.Race(ctx, heats, s.Workers)
	if err != nil {
		return contender{}, err
	}
	finalists := slices.Concat(standings...)
	if len(finalists) == 0 {
		return contender{}, errNoneViable
	}
	return bestFinalist(finalists), nil
}

func finalWork(generation int) work {
	return work(clamp(float64(generation)/finalGenerations, 1, maxFinalScale)) * playoffWork
}

// bestFinalist gives a larger size the benefit of the doubt: ratios mostly fall
// with n, but by less than an affordable simulation can show.
func bestFinalist(finalists []ga.Standing[genome]) contender {
	outgrown := func(small ga.Standing[genome]) bool {
		return slices.ContainsFunc(finalists, func(large ga.Standing[genome]) bool {
			return contenderOf(large).size > contenderOf(small).size && reflect.DeepEqual(large.Genome, small.Genome) &&
				large.Score.Cost < small.Score.Cost+sizeSigmas*math.Hypot(large.Score.Error, small.Score.Error)
		})
	}
	left := slices.DeleteFunc(slices.Clone(finalists), outgrown)
	return contenderOf(slices.MinFunc(left, func(a, b ga.Standing[genome]) int { return cmp.Compare(a.Merit(), b.Merit()) }))
}
