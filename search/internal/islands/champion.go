package islands

import (
	"cmp"
	"context"
	"errors"
	"math"
	"reflect"
	"slices"

	"github.com/stochmatch/stochmatch/internal/cost"
	"github.com/stochmatch/stochmatch/internal/ga"
	"github.com/stochmatch/stochmatch/internal/rng"
	"github.com/stochmatch/stochmatch/search/internal/genome"
)

// SelectionStream labels the random numbers that choose a champion. It differs from the labels of package ga.
const SelectionStream = 100

// A Candidate is a genome at a size.
type Candidate struct {
	Genome genome.Genome
	Size   int
}

const heatSize, heatQualifiers, fullWorkField = 9, 3, 27

const (
	raceWork = 4 * cost.Millisecond
	// The champion gets this many rounds against this many simpler blueprints.
	simplifyingRounds, simplerRivals = 2, 6
	// A leader is far behind if it trails by this much, besides this many standard errors.
	hopelessLag, hopelessSigmas = 0.05, 4
)

var errNoneViable = errors.New("the benchmark took none of the instances that were tried")

// champion races the islands' leaders, at their own size and at the largest,
// simplifies the winner, and tries it at the size that the run has grown to.
// Its work is bounded, and the state fixes its result. With an error, as when ctx
// ends, it returns the best so far, whose size is 0 if there is none.
func (a *Set) Champion(ctx context.Context) (Candidate, error) {
	s, state := a.Problem, a.State
	leaders, best := a.hopefuls(state)
	// Only the most promising are worth the largest size.
	seed := rng.Derive(s.Seed, SelectionStream)
	field, err := playoff(ctx, s, leaders, seed)
	if err != nil {
		return best, err
	}
	best, field = field[0], field[:min(len(field), 4)]
	for _, leader := range field {
		if leader.Genome.Blueprint != nil {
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
func (a *Set) hopefuls(state ga.State[genome.Genome]) (leaders []Candidate, best Candidate) {
	lowest := math.Inf(1)
	for i, population := range state.Populations {
		if i < a.largest || len(population.Elites) == 0 {
			continue
		}
		leader, score := Candidate{population.Elites[0].Genome, a.spaces[i].Size}, population.Elites[0].Score
		// The island of the starting instance comes last, so lowest is that of all the others.
		dear := leader.Genome.Explicit != nil && leader.Size > genome.MaxExplicitSize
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
func (c Candidate) grown(s Problem) (Candidate, error) {
	in, err := c.Genome.Expand(c.Size)
	if err != nil {
		return Candidate{}, err
	}
	quick, _ := s.sizes(in.Class())
	return Candidate{c.Genome, slices.Max(quick)}, nil
}

// playoff returns the distinct, viable contenders, best first.
func playoff(ctx context.Context, s Problem, contenders []Candidate, seed uint64) ([]Candidate, error) {
	return playoffWith(ctx, s, contenders, raceWork, seed)
}

func playoffWith(ctx context.Context, s Problem, contenders []Candidate, sampleWork cost.Work, seed uint64) ([]Candidate, error) {
	heat := ga.Group[genome.Genome]{Entrants: entrants(s, contenders, sampleWork), Seed: seed}
	standings, err := ga.Race(ctx, []ga.Group[genome.Genome]{heat}, s.Workers)
	if err != nil {
		return nil, err
	}
	var ranked []Candidate
	for _, standing := range standings[0] {
		ranked = append(ranked, contenderOf(standing))
	}
	if len(ranked) == 0 {
		return nil, errNoneViable
	}
	return ranked, nil
}

// entrants returns the distinct contenders, of which the first is seeded.
func entrants(s Problem, contenders []Candidate, sampleWork cost.Work) []ga.Entrant[genome.Genome] {
	var distinct []ga.Entrant[genome.Genome]
	seen := map[uint64]bool{}
	for i, c := range contenders {
		h := s.species(c.Size, sampleWork)
		if identity := h.Traits(c.Genome).Identity; !seen[identity] {
			seen[identity] = true
			distinct = append(distinct, ga.Entrant[genome.Genome]{Genome: c.Genome, Species: h, Seeded: i == 0})
		}
	}
	return distinct
}

func contenderOf(standing ga.Standing[genome.Genome]) Candidate {
	return Candidate{standing.Genome, standing.Species.(species).Size}
}

const (
	// A finalist gets raceWork for every finalGenerations of the run, up to maxFinalScale times.
	finalGenerations, maxFinalScale = 150, 50
	// sizeSigmas is the lead, in standard errors, that a blueprint needs over itself at a larger size.
	sizeSigmas = 2
)

// final returns the best of a few contenders, more surely the longer the run.
// None is dropped on a rough estimate, as it would be in a playoff.
func final(ctx context.Context, s Problem, contenders []Candidate, generation int, seed uint64) (Candidate, error) {
	var heats []ga.Group[genome.Genome]
	for _, entrant := range entrants(s, contenders, finalWork(generation)) {
		heats = append(heats, ga.Group[genome.Genome]{Entrants: []ga.Entrant[genome.Genome]{entrant}, Seed: seed})
	}
	if len(heats) == 1 {
		return contenders[0], nil
	}
	standings, err := ga.Race(ctx, heats, s.Workers)
	if err != nil {
		return Candidate{}, err
	}
	finalists := slices.Concat(standings...)
	if len(finalists) == 0 {
		return Candidate{}, errNoneViable
	}
	return bestFinalist(finalists), nil
}

func finalWork(generation int) cost.Work {
	return cost.Work(min(max(float64(generation)/finalGenerations, 1), maxFinalScale)) * raceWork
}

// bestFinalist gives a larger size the benefit of the doubt: ratios mostly fall
// with n, but by less than an affordable simulation can show.
func bestFinalist(finalists []ga.Standing[genome.Genome]) Candidate {
	outgrown := func(small ga.Standing[genome.Genome]) bool {
		return slices.ContainsFunc(finalists, func(large ga.Standing[genome.Genome]) bool {
			return contenderOf(large).Size > contenderOf(small).Size && reflect.DeepEqual(large.Genome, small.Genome) &&
				large.Score.Cost < small.Score.Cost+sizeSigmas*math.Hypot(large.Score.Error, small.Score.Error)
		})
	}
	left := slices.DeleteFunc(slices.Clone(finalists), outgrown)
	return contenderOf(slices.MinFunc(left, func(a, b ga.Standing[genome.Genome]) int { return cmp.Compare(a.Merit(), b.Merit()) }))
}

// withLargest returns c and, for a blueprint, the same at the largest size that has opened for its own class.
func (c Candidate) withLargest(s Problem, generation int) ([]Candidate, error) {
	if c.Genome.Blueprint == nil {
		return []Candidate{c}, nil
	}
	in, err := c.Genome.Expand(c.Size)
	if err != nil {
		return nil, err
	}
	class := in.Class()
	quick, late := s.sizes(class)
	size := slices.Max(quick)
	for _, rung := range late {
		if rung.Opens < generation && c.Genome.Fits(rung.N) {
			size = rung.N
		}
	}
	return []Candidate{c, {c.Genome, max(size, c.Size)}}, nil
}

// enlarged returns the best of a winner, the same at the largest size that has
// opened for its own class, and the leader of the largest keeper that has one.
func (a *Set) enlarged(ctx context.Context, s Problem, state ga.State[genome.Genome], winner Candidate, seed uint64) (Candidate, error) {
	field, err := winner.withLargest(s, state.Generation)
	if err != nil {
		return Candidate{}, err
	}
	for i, population := range state.Populations[:a.largest+1] {
		if len(population.Elites) > 0 {
			field = append(field, Candidate{population.Elites[0].Genome, a.spaces[i].Size})
			break
		}
	}
	return final(ctx, s, field, state.Generation, seed)
}

// race thins the field in heats, with more work for each as fewer are left, and ends with a final.
func (p Problem) BestOf(ctx context.Context, all, holder []Candidate, generations int, seed uint64, report func(float64)) (Candidate, error) {
	var left []Candidate
	for _, entrant := range entrants(p, all, raceWork) {
		left = append(left, Candidate{entrant.Genome, entrant.Species.(species).Size})
	}
	// Each round is a third of the one before.
	raced, total := 0, 3*len(left)/2
	for round := uint64(0); len(left) > heatSize; round++ {
		each := max(raceWork, finalWork(generations)*fullWorkField/cost.Work(max(len(left), fullWorkField)))
		var next []Candidate
		for heat := range slices.Chunk(left, heatSize) {
			ranked, err := playoffWith(ctx, p, heat, each, rng.Derive(seed, round))
			if err != nil && !errors.Is(err, errNoneViable) {
				return Candidate{}, err
			}
			next = append(next, ranked[:min(len(ranked), heatQualifiers)]...)
			raced += len(heat)
			report(min(1, float64(raced)/float64(total)))
		}
		left = next
	}
	for i, survivor := range left {
		// Deciding each size apart keeps the final as small as a heat.
		sizes, err := survivor.withLargest(p, generations)
		if err == nil {
			survivor, err = final(ctx, p, sizes, generations, rng.Derive(seed, SelectionStream))
		}
		if err == nil {
			left[i] = survivor
		} else if !errors.Is(err, errNoneViable) {
			return Candidate{}, err
		}
	}
	return final(ctx, p, append(left, holder...), generations, seed)
}

func (c Candidate) simpler() (rivals []Candidate) {
	if c.Genome.Blueprint == nil {
		return nil
	}
	for _, g := range c.Genome.Simpler(c.Size) {
		rivals = append(rivals, Candidate{g, c.Size})
	}
	return rivals[:min(len(rivals), simplerRivals)]
}

// Favourites returns the leader at the largest size and the one with the lowest estimate, each also scaled up.
func (a *Set) Favourites() (found []Candidate) {
	lowest, _ := a.Lowest()
	taken := 0
	for _, l := range a.leaders() {
		if taken == 0 || taken == 1 && l.Cost == lowest {
			sizes, _ := l.withLargest(a.Problem, a.Generation)
			found, taken = append(found, sizes...), taken+1
		}
	}
	return found
}
