package islands

import (
	"cmp"
	"context"
	"math"
	"reflect"
	"slices"

	"github.com/stochmatch/stochmatch/internal/cost"
	"github.com/stochmatch/stochmatch/internal/ga"
	"github.com/stochmatch/stochmatch/search/internal/genome"
)

type (
	group    = ga.Group[genome.Genome]
	entrant  = ga.Entrant[genome.Genome]
	standing = ga.Standing[genome.Genome]
)

// distinct drops the candidates that expand to the same instance as an earlier one.
func distinct(candidates []Candidate) []Candidate {
	seen := map[uint64]bool{}
	return slices.DeleteFunc(slices.Clone(candidates), func(c Candidate) bool {
		identity := genome.Space{Size: c.Size}.Traits(c.Genome).Identity
		known := seen[identity]
		seen[identity] = true
		return known
	})
}

// run races groups of entrants, and returns the viable ones, group after group.
func (p Problem) run(ctx context.Context, groups ...group) ([]standing, error) {
	standings, err := ga.Race(ctx, groups, p.Workers)
	viable := slices.Concat(standings...)
	if err == nil && len(viable) == 0 {
		err = errNoneViable
	}
	return viable, err
}

func candidateOf(s standing) Candidate { return Candidate{s.Genome, s.Species.(species).Size} }

// race returns the distinct, viable candidates, best first. The first candidate runs in every round.
func (p Problem) race(ctx context.Context, field []Candidate, work cost.Work, seed uint64) ([]Candidate, error) {
	all := group{Seed: seed}
	for i, c := range distinct(field) {
		all.Entrants = append(all.Entrants, entrant{Genome: c.Genome, Species: p.species(c.Size, work), Seeded: i == 0})
	}
	standings, err := p.run(ctx, all)
	var ranked []Candidate
	for _, s := range standings {
		ranked = append(ranked, candidateOf(s))
	}
	return ranked, err
}

// final returns the best of a few candidates, more surely the longer the run. Each is a group of its own, on the same
// random numbers, so that none is dropped on a rough estimate. The favourite, if it is one of them, wins unless it is
// clearly worse.
func (p Problem) final(
	ctx context.Context, finalists []Candidate, favourite Candidate, generation int, seed uint64,
) (Candidate, error) {
	if finalists = distinct(finalists); len(finalists) == 1 {
		return finalists[0], nil
	}
	var groups []group
	for _, c := range finalists {
		species := p.species(c.Size, finalWork(generation, len(finalists), fullFinalists))
		groups = append(groups, group{Entrants: []entrant{{Genome: c.Genome, Species: species}}, Seed: seed})
	}
	standings, err := p.run(ctx, groups...)
	if err != nil {
		return Candidate{}, err
	}
	return bestFinalist(standings, favourite), nil
}

// finalWork returns the work on each of count candidates after a run of some generations. More than full must share.
func finalWork(generations, count, full int) cost.Work {
	scale := min(float64(generations)/finalGenerations, maxFinalScale) * float64(full) / float64(max(count, full))
	return cost.Work(max(1, scale)) * raceWork
}

// bestFinalist prefers a blueprint at a larger size unless it is clearly worse there. Ratios mostly fall
// with n, but by less than an affordable simulation can show.
func bestFinalist(finalists []standing, favourite Candidate) Candidate {
	keepsUp := func(a, b standing) bool {
		return a.Score.Cost < b.Score.Cost+sizeSigmas*math.Hypot(a.Score.Error, b.Score.Error)
	}
	outgrown := func(small standing) bool {
		return slices.ContainsFunc(finalists, func(large standing) bool {
			return candidateOf(large).Size > candidateOf(small).Size && reflect.DeepEqual(large.Genome, small.Genome) &&
				keepsUp(large, small)
		})
	}
	left := slices.DeleteFunc(slices.Clone(finalists), outgrown)
	best := slices.MinFunc(left, func(a, b standing) int { return cmp.Compare(a.Merit(), b.Merit()) })
	favoured := func(s standing) bool { return candidateOf(s) == favourite && keepsUp(s, best) }
	// An exact figure did not come first by luck.
	if best.Score.Error > 0 && slices.ContainsFunc(left, favoured) {
		return favourite
	}
	return candidateOf(best)
}
