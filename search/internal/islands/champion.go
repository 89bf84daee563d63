package islands

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/stochmatch/stochmatch/internal/cost"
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

const (
	// raceWork is the work on the first sample of a candidate.
	raceWork = 4 * cost.Millisecond
	// shortlistSize lets in the three tuning islands of a usual chain, and one other.
	shortlistSize = 4
	// The best of the shortlist is raced up to simplifyingRounds times against simplerRivals simpler blueprints.
	simplifyingRounds, simplerRivals = 2, 6
	// A leader is far behind if it trails by farBehind, besides farBehindSigmas standard errors.
	farBehind, farBehindSigmas = 0.05, 4
	// The work on a finalist grows by raceWork for every finalGenerations of the run, up to maxFinalScale times. That
	// holds for fullFinalists of them, and more must share it.
	finalGenerations, maxFinalScale, fullFinalists = 150, 50, 4
	// sizeSigmas is the lead, in standard errors, that a blueprint needs over itself at a larger size.
	sizeSigmas = 2
	// BestOf races in groups of groupSize, which bounds the instances in memory, and the best third of each go on.
	// Up to fullField candidates get a finalist's work each, and more must share it.
	groupSize, fullField = 9, 27
)

var errNoneViable = errors.New("the benchmark took none of the instances that were tried")

// Champion chooses the hardest genome of the islands, and its size, in three steps:
//
//  1. A race between the islands' leaders gives a shortlist.
//  2. The best of those is simplified, as far as that makes it no worse.
//  3. The simplified genome and the shortlist meet in a final, each also at the largest size that it can have.
//
// The work is bounded, and the state fixes the result. With an error, as when ctx ends, Champion returns the best
// candidate so far, whose Size is 0 if there is none.
func (s *Set) Champion(ctx context.Context) (Candidate, error) {
	seed := rng.Derive(s.Seed, SelectionStream)
	leaders, best := s.candidates()
	ranked, err := s.race(ctx, leaders, raceWork, seed)
	if err != nil {
		return best, err
	}
	shortlist := ranked[:min(len(ranked), shortlistSize)]
	simplified, err := s.simplify(ctx, shortlist[0], rng.Derive(seed, 1))
	if err != nil {
		return shortlist[0], err
	}
	finalists := s.withScaledUp(append(shortlist, simplified), s.Generation)
	if best, err = s.final(ctx, finalists, s.Generation, rng.Derive(seed, 2)); err != nil {
		return shortlist[0], err
	}
	return best, nil
}

// BestOf chooses among the champions of many runs, the longest of which had the given generations. Races cut them
// down to a shortlist for the final, which the direct candidates enter as they are. It reports the share of the
// races that is done.
func (p Problem) BestOf(
	ctx context.Context, left, direct []Candidate, generations int, seed uint64, report func(done float64),
) (Candidate, error) {
	left = distinct(left)
	// Each round has a third of the candidates of the one before.
	raced, total := 0, 3*len(left)/2
	for round := uint64(0); len(left) > shortlistSize; round++ {
		work := finalWork(generations, len(left), fullField)
		var next []Candidate
		for group := range slices.Chunk(left, groupSize) {
			ranked, err := p.race(ctx, group, work, rng.Derive(seed, round))
			if err != nil && !errors.Is(err, errNoneViable) {
				return Candidate{}, err
			}
			next, raced = append(next, ranked[:min(len(ranked), groupSize/3)]...), raced+len(group)
			report(min(1, float64(raced)/float64(total)))
		}
		left = next
	}
	return p.final(ctx, append(p.withScaledUp(left, generations), direct...), generations, seed)
}

// Favourites stands in for Champion where there is no time to race. It returns the leader at the largest size and the
// one with the best estimate, each also scaled up, so that they meet other runs' champions on equal terms.
func (s *Set) Favourites() []Candidate {
	leaders, best := s.candidates()
	if len(leaders) == 0 {
		return nil
	}
	return s.withScaledUp([]Candidate{leaders[0], best}, s.Generation)
}

// candidates returns the islands' leaders, the largest tuning island's first, and the one whose estimate is best. It
// leaves out a large explicit genome that is far behind, since racing that would take long.
func (s *Set) candidates() (all []Candidate, best Candidate) {
	lowest := math.Inf(1)
	for _, l := range s.leaders() {
		// The island of the starting instance comes last, so by then lowest covers all the others.
		large := l.Genome.Explicit != nil && l.Size > genome.MaxExplicitSize
		if large && l.Cost-farBehindSigmas*l.Error > lowest+farBehind {
			continue
		}
		if all = append(all, l.Candidate); l.Cost+l.Error < lowest {
			best, lowest = l.Candidate, l.Cost+l.Error
		}
	}
	return all, best
}

// simplify races a blueprint against simpler ones, which the penalty on genes favours. It avoids the sizes that open
// late, at which so many rivals would take long.
func (p Problem) simplify(ctx context.Context, c Candidate, seed uint64) (Candidate, error) {
	if c.Genome.Blueprint == nil {
		return c, nil
	}
	sizes, _ := p.sizes(p.Class)
	c.Size = min(c.Size, slices.Max(sizes))
	for round := range uint64(simplifyingRounds) {
		field := []Candidate{c}
		for _, g := range c.Genome.Simpler(c.Size) {
			field = append(field, Candidate{g, c.Size})
		}
		ranked, err := p.race(ctx, field[:min(len(field), 1+simplerRivals)], raceWork, rng.Derive(seed, round))
		if err != nil {
			return c, err
		}
		c = ranked[0]
	}
	return c, nil
}

// withScaledUp adds each blueprint once more, at the largest size that has opened for its own class. That class may
// be narrower than the searched one, and so allow larger sizes.
func (p Problem) withScaledUp(candidates []Candidate, generation int) []Candidate {
	all := slices.Clone(candidates)
	for _, c := range candidates {
		in, err := c.Genome.Expand(c.Size)
		if err != nil || c.Genome.Blueprint == nil {
			continue
		}
		sizes, late := p.sizes(in.Class())
		for _, size := range late {
			if size.Opens < generation && c.Genome.Fits(size.N) {
				sizes = append(sizes, size.N)
			}
		}
		all = append(all, Candidate{c.Genome, max(c.Size, slices.Max(sizes))})
	}
	return all
}
