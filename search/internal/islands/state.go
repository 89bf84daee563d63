package islands

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/stochmatch/stochmatch/internal/ga"
	"github.com/stochmatch/stochmatch/search/internal/genome"
)

// A State is all that lasts between generations. A generation makes a new one, and changes nothing in the old.
type State struct {
	ga.State[genome.Genome]
	// Gains has the last gain of each island.
	Gains []gain `json:"gains"`
	// Cohorts has one for each row of cohortPlans.
	Cohorts []cohort `json:"cohorts"`
	// Archives has one for each guide, since the figures of two guides cannot be compared.
	Archives [numGuides]archive `json:"archives"`
	// Challengers are the blueprints that wait to be tried for the archives.
	Challengers []genome.Genome `json:"challengers"`
	// Depth counts the stalls, and Deepened is the generation of the last.
	Depth    int `json:"depth"`
	Deepened int `json:"deepened"`
}

// clone returns a copy whose lists can be changed. What they hold is still shared.
func (s State) clone() State {
	s.Gains, s.Cohorts, s.Challengers = slices.Clone(s.Gains), slices.Clone(s.Cohorts), slices.Clone(s.Challengers)
	for g := range s.Archives {
		s.Archives[g].Entries = slices.Clone(s.Archives[g].Entries)
	}
	return s
}

// Layout describes the islands and cohorts, as far as a stored state depends on them. Checkpoints hold this text.
func (s *Set) Layout() string {
	var parts []string
	for i, island := range s.Model.Islands {
		space := s.spaces[i]
		parts = append(parts, fmt.Sprint(space.Size, space.Explicit, island.Elites, island.Patience, island.SendsTo))
	}
	return strings.Join(append(parts, fmt.Sprint(s.plans, stages)), "; ")
}

// Restore takes over a stored state if that was made with the same layout, and reports whether it was.
func (s *Set) Restore(layout string, stored json.RawMessage) bool {
	var state State
	ok := layout == s.Layout() && json.Unmarshal(stored, &state) == nil && len(state.Populations) == len(s.spaces) &&
		len(state.Gains) == len(s.spaces) && len(state.Cohorts) == len(s.plans)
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
		Elites     []portableMember `json:"elites"`
		Immigrants []genome.Genome  `json:"immigrants"`
	} `json:"populations"`
	Archives []struct {
		Entries []portableMember `json:"entries"`
	} `json:"archives"`
	Challengers []genome.Genome `json:"challengers"`
}

type portableMember struct {
	Genome genome.Genome `json:"genome"`
}

// Adopt fills new islands with the genomes of a release that had another layout, and takes over its counts.
func (s *Set) Adopt(ctx context.Context, old PortableState) error {
	var members []portableMember
	genomes := old.Challengers
	for _, archive := range old.Archives {
		members = append(members, archive.Entries...)
	}
	for _, population := range old.Populations {
		members, genomes = append(members, population.Elites...), append(genomes, population.Immigrants...)
	}
	for _, member := range members {
		s.Admit(member.Genome)
	}
	for _, g := range genomes {
		s.Admit(g)
	}
	// Every island has a turn in a first generation, so the genomes are raced at once.
	err := s.Step(ctx)
	s.Generation, s.Evaluated = max(1, old.Generation), s.Evaluated+old.Evaluated
	s.Deepened = s.Generation
	return err
}
