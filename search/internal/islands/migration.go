package islands

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/ga"
	"github.com/stochmatch/stochmatch/search/internal/genome"
)

// Elites returns the genomes to send to other runs: the best leader of the restarting islands, and the leader of each
// tuning island. The largest sizes come last, since a full queue drops its oldest.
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
	// The largest island keeps what was tuned at a large size, and the smallest breeds from it faster.
	for _, i := range slices.Compact([]int{s.largest, s.smallest}) {
		if fitted, ok := g.Tidied(s.spaces[i].Size); ok {
			if in, err := fitted.Expand(s.spaces[i].Size); err == nil && s.Class.Contains(in.Class()) {
				s.enqueue(i, fitted)
				admitted = true
			}
		}
	}
	return admitted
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

// Layout describes the islands, as far as a stored state depends on them. Checkpoints hold this text.
func (s *Set) Layout() string {
	var parts []string
	for i, island := range s.Model.Islands {
		space := s.spaces[i]
		parts = append(parts, fmt.Sprint(space.Size, space.Explicit, island.Elites, island.Patience, island.SendsTo))
	}
	return strings.Join(parts, "; ")
}

// Restore takes over a stored state if that was made on the same islands, and reports whether it was.
func (s *Set) Restore(layout string, stored json.RawMessage) bool {
	var state ga.State[genome.Genome]
	ok := layout == s.Layout() && json.Unmarshal(stored, &state) == nil && len(state.Populations) == len(s.spaces)
	if ok {
		s.State = state
	}
	return ok
}

// A PortableState is the part of a stored state that every release must read.
type PortableState struct {
	Generation  int   `json:"generation"`
	Evaluated   int64 `json:"evaluated"`
	Populations []struct {
		Elites []struct {
			Genome genome.Genome `json:"genome"`
		} `json:"elites"`
		Immigrants []genome.Genome `json:"immigrants"`
	} `json:"populations"`
}

// Adopt fills new islands with the genomes of a release that had other islands, and takes over its counts.
func (s *Set) Adopt(ctx context.Context, old PortableState) error {
	for _, population := range old.Populations {
		for _, elite := range population.Elites {
			s.Admit(elite.Genome)
		}
		for _, immigrant := range population.Immigrants {
			s.Admit(immigrant)
		}
	}
	// Every open island has a turn in a first generation, so the genomes are raced at once.
	err := s.Step(ctx)
	s.Generation, s.Evaluated = max(1, old.Generation), s.Evaluated+old.Evaluated
	return err
}
