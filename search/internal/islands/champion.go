package islands

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/stochmatch/stochmatch/eval"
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
	// shortlistSize is the number of leaders that reach the final, besides the favourite.
	shortlistSize = 3
	// The best of the shortlist is simplified with at most simplifyingWork.
	simplifyingWork = 300 * cost.Millisecond
	// A champion's trial may cost maxTrialWork, so that a hundred of them take a few seconds.
	maxTrialWork = 60 * cost.Millisecond
	// A run is long, and opens the benchmark's late size, after longDepth stalls or longGenerations.
	longDepth, longGenerations = 4, 3000
	// A leader is far behind if it trails by farBehind, besides farBehindSigmas standard errors.
	farBehind, farBehindSigmas = 0.05, 4
	// The work on a finalist grows by raceWork for every finalGenerations of the run, up to maxFinalScale times. That
	// holds for fullFinalists of them, and more must share it.
	finalGenerations, maxFinalScale, fullFinalists = 150, 50, 4
	// sizeSigmas is the lead, in standard errors, that a blueprint needs over itself at a larger size, and over the
	// favourite.
	sizeSigmas = 2
	// BestOf races in groups of groupSize, which bounds the instances in memory, and the best third of each go on.
	// Up to fullField candidates get a finalist's work each, and more must share it.
	groupSize, fullField = 9, 27
)

var errNoneViable = errors.New("the benchmark took none of the instances that were tried")

// Champion chooses the hardest genome, and its size, in three steps:
//
//  1. A race between the leaders of the islands and the archives gives a shortlist.
//  2. The best of those is simplified, as far as that makes it no worse.
//  3. These meet in a final, each also at the largest size that it can have. The leader of the leading archive is the
//     favourite there, since it was chosen with more precision than a final can afford.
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
		return best, err
	}
	var favourite Candidate
	finalists := s.withScaledUp(append(shortlist, simplified), s.isLong())
	if archived := s.archived(1); len(archived) > 0 {
		favourite = s.ScaledUp(archived[0], s.isLong())
		finalists = append([]Candidate{favourite}, finalists...)
	}
	champion, err := s.final(ctx, finalists, favourite, s.Generation, rng.Derive(seed, 2))
	if err != nil {
		return best, err
	}
	return champion, nil
}

func (s *Set) isLong() bool { return s.Depth >= longDepth || s.Generation >= longGenerations }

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
	finalists := append(p.withScaledUp(left, generations >= longGenerations), direct...)
	return p.final(ctx, finalists, Candidate{}, generations, seed)
}

// Favourites stands in for Champion where there is no time to race. It returns the first of the candidates and the
// one with the best estimate, each also scaled up, so that they meet other runs' champions on equal terms.
func (s *Set) Favourites() []Candidate {
	leaders, best := s.candidates()
	if len(leaders) == 0 {
		return nil
	}
	return s.withScaledUp([]Candidate{leaders[0], best}, s.isLong())
}

// candidates returns the best of the archives, their challengers and the islands' leaders, and the one whose estimate
// is best. It leaves out a large explicit genome that is far behind, since racing that would take long.
func (s *Set) candidates() (all []Candidate, best Candidate) {
	lowest := math.Inf(1)
	if all = s.archived(2); len(all) > 0 {
		if entries := s.Archives[s.leadingGuide()].Entries; len(entries) > 0 {
			best, lowest = all[0], entries[0].Score.Cost+entries[0].Score.Error
		}
	}
	for _, g := range s.Challengers {
		all = append(all, Candidate{g, s.archiveSpecies(simulated).Size})
	}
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

// simplify takes out the parts that a blueprint does as well without.
func (s *Set) simplify(ctx context.Context, c Candidate, seed uint64) (Candidate, error) {
	if c.Genome.Blueprint == nil {
		return c, nil
	}
	species := s.guided(simulated, c.Size, 0, 2*raceWork)
	simplest, err := s.workers().simplest(ctx, species, species.paceOf(c.Genome), simplifyingWork, seed, c.Genome)
	return Candidate{simplest.Genome, c.Size}, err
}

// withScaledUp adds each blueprint once more, at its largest size.
func (p Problem) withScaledUp(candidates []Candidate, long bool) []Candidate {
	all := slices.Clone(candidates)
	for _, c := range candidates {
		all = append(all, p.ScaledUp(c, long))
	}
	return all
}

// ScaledUp returns a blueprint at the largest size that its own class allows, which may be narrower than the searched
// one. It stays smaller if its edges would be too many, or its trials too slow.
func (p Problem) ScaledUp(c Candidate, long bool) Candidate {
	in, err := c.Genome.Expand(c.Size, p.Class)
	if err != nil || c.Genome.Blueprint == nil {
		return c
	}
	for n := p.Largest(in.Class(), long); n > c.Size; n = n * 2 / 3 {
		if !c.Genome.Fits(n) {
			continue
		}
		if in, err = c.Genome.Expand(n, p.Class); err == nil && eval.TrialCost(in, p.Algorithm) <= maxTrialWork {
			return Candidate{c.Genome, n}
		}
	}
	return c
}
