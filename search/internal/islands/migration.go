package islands

import (
	"math"
	"slices"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/search/internal/genome"
)

// Elites returns the genomes to send to other runs: the best leader of the restarting islands, the leader of each
// tuning island, and the best of the archives. The best come last, since a full queue drops its oldest.
func (s *Set) Elites() []genome.Genome {
	var best, tuned []genome.Genome
	lowest := math.Inf(1)
	for _, l := range slices.Backward(s.leaders()) {
		if s.Model.Islands[l.island].Patience == 0 {
			tuned = append(tuned, l.Genome)
		} else if l.Cost < lowest {
			best, lowest = []genome.Genome{l.Genome}, l.Cost
		}
	}
	for _, c := range slices.Backward(s.archived(2)) {
		tuned = append(tuned, c.Genome)
	}
	return append(best, tuned...)
}

// Admit queues a genome from elsewhere, which may be malformed, and reports whether any island could take it.
func (s *Set) Admit(g genome.Genome) (admitted bool) {
	if g.Explicit != nil {
		return s.CheckInstance(g.Explicit) == nil && s.admitExplicit(g.Explicit)
	}
	if g.Blueprint == nil || g.Blueprint.Validate() != nil {
		return false
	}
	if !s.spaces[0].EvolvesP() || g.P == 0 {
		g.P = s.givenP()
	}
	// The archives keep what was tuned at a large size, and the tuning island breeds from it.
	if fitted, ok := s.adopt(g, s.sizeAt(len(stages))); ok {
		if s.Generation > 0 && len(s.Challengers) >= maxChallengers {
			s.Challengers = s.Challengers[1:]
		}
		s.Challengers, admitted = append(slices.Clip(s.Challengers), fitted), true
	}
	if fitted, ok := s.adopt(g, s.spaces[s.tuning].Size); ok {
		s.enqueue(s.tuning, fitted)
		admitted = true
	}
	return admitted
}

// adopt returns a valid blueprint as a genome for size n, and reports whether it lies in the searched class.
func (s *Set) adopt(g genome.Genome, n int) (genome.Genome, bool) {
	// Whether rates and weights differ does not depend on the regime or the order.
	in, err := g.Blueprint.Expand(min(n, judging.size), 0)
	if err != nil {
		return g, false
	}
	class := in.Class()
	class.Regime, class.RandomOrder = s.Class.Regime, s.Class.RandomOrder
	g, ok := s.species(n, 0).Adopt(g)
	return g, ok && s.Class.Contains(class)
}

// admitExplicit picks the smallest tuning island that has room for the instance.
func (s *Set) admitExplicit(in *instance.Instance) bool {
	best, bestSize := -1, math.MaxInt
	for i, space := range s.spaces {
		if s.Model.Islands[i].Patience == 0 && space.Size >= len(in.Offline) && space.Size < bestSize {
			best, bestSize = i, space.Size
		}
	}
	if best >= 0 {
		s.enqueue(best, genome.Genome{Explicit: in})
	}
	return best >= 0
}

// enqueue lets a genome compete in an island's next turn. The queue is bounded, except before the first generation:
// the genomes that a run starts from come only once.
func (s *Set) enqueue(i int, g genome.Genome) {
	if population := &s.Populations[i]; s.Generation > 0 {
		population.Admit(g)
	} else {
		population.Immigrants = append(slices.Clip(population.Immigrants), g)
	}
}
