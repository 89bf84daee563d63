package sim

import (
	"math"

	"github.com/stochmatch/stochmatch/internal/shape"
)

// A rankProduct writes a score that ignores the load as an edge's key times a vertex's factor, which is drawn once in a
// trial. Where either is NaN the rule itself must be asked: its score is no such product, or is so extreme that the
// order of its operations matters. The zero value has only NaNs.
type rankProduct struct{ split shape.Split }

func (m *model) rankProduct() (rankProduct, bool) {
	if m.Kind.ReadsRank() && !m.Kind.ReadsLoad() {
		if split, ok := m.splitScore(); ok {
			return rankProduct{split}, true
		}
	}
	return rankProduct{}, false
}

func moderateOrNaN(x float64) float64 {
	if isModerate(x) {
		return x
	}
	return math.NaN()
}

// keyFunc returns the means of finding keys, with one call for a run of like edges.
func (r rankProduct) keyFunc(m *model) func(u int, p float64) float64 {
	lastWeight, lastP, key := 0.0, 0.0, math.NaN()
	return func(u int, p float64) float64 {
		if weight := m.Offline[u].Weight; (weight != lastWeight || p != lastP) && r.split.Edge != nil {
			lastWeight, lastP, key = weight, p, moderateOrNaN(r.split.Edge(weight, p, 0, 0))
		}
		return key
	}
}

// draw draws the ranks, sets the factors, and reports whether none is NaN.
func (r rankProduct) draw(s *state, rank, factor []float64) (complete bool) {
	s.drawRanks(rank)
	if r.split.Vertex == nil {
		return false
	}
	complete = true
	for u := range factor {
		factor[u] = moderateOrNaN(r.split.Vertex(s.Offline[u].Weight, 1, 0, rank[u]))
		complete = complete && !math.IsNaN(factor[u])
	}
	return complete
}

// drawRanks gives each vertex the number at its own place in the stream. So does drawFactors, and all engines that
// play one trial at a time see the same ranks.
func (s *state) drawRanks(rank []float64) {
	random := s.random
	for u := range rank {
		rank[u] = random.Float64()
	}
	s.random = random
}

// drawFactors draws the ranks of Ranking or Perturbed Greedy, and stores the positive factor by which each scales its
// vertex's scores. It does nothing for another rule.
func (s *state) drawFactors(factor []float64) {
	random := s.random
	switch s.Kind {
	case shape.LowestRank:
		for u := range factor {
			factor[u] = 1 - random.Float64()
		}
	case shape.Perturbed:
		for u := range factor {
			factor[u] = -math.Expm1(random.Float64() - 1)
		}
	}
	s.random = random
}
