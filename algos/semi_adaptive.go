package algos

import (
	"math/rand/v2"
	"slices"

	"github.com/stochmatch/stochmatch/instance"
)

// SemiAdaptive orders the neighbours as [NonAdaptive] does. It offers an arrival to the first, unless that has been
// flagged by a successful first offer, and then to the second (Mehta, Waggoner and Zadimoghaddam, SODA 2015). It is a
// [Policy], and runs on finite instances only.
var SemiAdaptive Algorithm = &statefulRule{
	name:      "semi-adaptive",
	newPolicy: func() Policy { return &semiAdaptive{passedOn: map[[2]int32]float64{}} },
	class:     instance.Class{Regime: instance.Finite},
}

type semiAdaptive struct {
	prospects
	random *rand.Rand
	// flagged is what has happened in this trial, and flagChance its chance over all outcomes.
	flagged    []bool
	flagChance []float64
	// passedOn has, for two vertices, the chance that an arrival which the first passed on succeeded at the second.
	passedOn map[[2]int32]float64
	// first is the first neighbour of the latest arrival.
	first int
}

func (s *semiAdaptive) Start(offline []instance.Vertex, random *rand.Rand) {
	s.reset(offline)
	s.random = random
	s.flagged, s.flagChance = zeros(s.flagged, len(offline)), zeros(s.flagChance, len(offline))
	clear(s.passedOn)
}

// zeros returns n zeros, in the memory of old if they fit.
func zeros[T any](old []T, n int) []T {
	fresh := slices.Grow(old[:0], n)[:n]
	clear(fresh)
	return fresh
}

func (s *semiAdaptive) Choose(arrival Arrival) int {
	first := s.best(arrival, Decline)
	if s.first = first.Vertex; s.first == Decline {
		return Decline
	}
	second := s.best(arrival, s.first)
	s.account(first, second)
	switch {
	case s.flagged[s.first]:
		return second.Vertex
	case !first.Live:
		// The vertex fell to a second offer. Its flag must not depend on that, so the policy tosses the coin itself.
		s.flagged[s.first] = s.random.Float64() < first.P
	}
	return s.first
}

// account updates the chances over all outcomes. Flags are independent of each other, so a vertex's chance of being
// live is a product, with a factor for its own flag and one for each vertex that passes arrivals on to it.
func (s *semiAdaptive) account(first, second Neighbour) {
	a, b := first.Vertex, second.Vertex
	if b != Decline {
		pair := [2]int32{int32(a), int32(b)}
		if before := s.passedOn[pair]; before < 1 {
			after := second.P*s.flagChance[a] + (1-second.P)*before
			s.passedOn[pair], s.prospects[b] = after, s.prospects[b]*max(1-after, 0)/(1-before)
		}
	}
	s.flagChance[a] += (1 - s.flagChance[a]) * first.P
	s.prospects[a] *= 1 - first.P
}

func (s *semiAdaptive) Observe(vertex int, succeeded bool) {
	if succeeded && vertex == s.first {
		s.flagged[vertex] = true
	}
}
