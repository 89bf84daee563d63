// Where successes are rare, a rule that draws nothing plays the same trial again and again: the one in which every
// match fails. This engine plays that one once. Every other trial draws the arrival of its first success, if it has
// one, and only then takes a lane, with coins that are rigged up to that arrival.

package sim

import (
	"math"
	"slices"
	"sort"

	"github.com/stochmatch/stochmatch/eval/internal/lanes"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/graph"
	"github.com/stochmatch/stochmatch/internal/rng"
	"github.com/stochmatch/stochmatch/internal/shape"
)

const (
	// maxRareHazard leaves at least a third of the trials without a success.
	maxRareHazard = 1
	// A trial with few arrivals is not worth skipping. The other limits keep the failing trial, which cannot be
	// cancelled, to a fraction of a second.
	minRareArrivals, maxRareArrivals, maxRareReads = 32, 1 << 18, 1 << 25
	// rareStride lets the few trials with a success fill the lanes.
	rareStride = 8 * lanes.Width
)

// A failingTrial is the trial in which every match fails.
type failingTrial struct {
	// hazards has the total of −ln(1−p) over the matches up to and including each arrival.
	hazards []float64
	value   float64
}

// rarePlan returns nil unless the rule draws nothing, and many trials have no success.
func (r *productRule) rarePlan() *plan {
	arrivals := r.arrivals()
	if r.ReadsRank || r.Kind == shape.Uniform || arrivals < minRareArrivals || arrivals > maxRareArrivals ||
		graph.ArrivalEdges(r.Instance) > maxRareReads {
		return nil
	}
	hazard := 0.0
	for _, batch := range r.Batches {
		highest := 0.0
		for _, edge := range batch.Edges {
			highest = max(highest, edge.P)
		}
		// This bounds −ln(1−p).
		if hazard += batch.Size * highest / (1 - highest); hazard > maxRareHazard {
			return nil
		}
	}
	var failing failingTrial
	return &plan{
		stride: rareStride,
		predict: func() tally {
			// About half a set of lanes goes to waste in each call, which also pays for the failing trial.
			t, share := r.predict(), -math.Expm1(-hazard)+0.5*lanes.Width/rareStride
			return tally{(t.items+r.items())*share - r.items(), t.edges * share, t.events * share, t.scores * share}
		},
		compile: func() bool {
			if !r.compile() {
				return false
			}
			failing = r.newSampler().fail()
			return true
		},
		newSampler: func() sampler {
			return &rareSampler{productSampler: r.newSampler(), failing: failing, counts: padded[int](len(r.Offline))}
		},
	}
}

func (s *productSampler) fail() failingTrial {
	s.begin(0, tableAfter)
	for lane := range s.trials.Rigging {
		s.trials.Rigging[lane] = lanes.MustFail
	}
	hazards, total := make([]float64, 0, int(s.arrivals())), 0.0
	s.play(func(first int, edges []instance.Edge) {
		s.serve(first, edges)
		_, p := s.trials.Chosen(first, 0)
		total += s.hazard(p)
		hazards = append(hazards, total)
	})
	return failingTrial{hazards, s.trials.Total[0]}
}

type rareSampler struct {
	*productSampler
	failing failingTrial
	lucky   []luckyTrial
	// counts has each vertex's successes in the last call of sample.
	counts []int
}

// A luckyTrial has its first success at an arrival.
type luckyTrial struct{ trial, arrival int }

func (s *rareSampler) sample(seed uint64, firstTrial int, values []float64) {
	random, hazards := rng.New(seed, uint64(firstTrial), 1), s.failing.hazards
	s.lucky = s.lucky[:0]
	for i := range values {
		values[i] = s.failing.value
		if budget := random.Exp(); len(hazards) > 0 && budget < hazards[len(hazards)-1] {
			s.lucky = append(s.lucky, luckyTrial{i, sort.SearchFloat64s(hazards, budget)})
		}
	}
	clear(s.counts)
	for group := range slices.Chunk(s.lucky, lanes.Width) {
		s.begin(seed, firstTrial+group[0].trial)
		s.playRigged(group)
		for lane, lucky := range group {
			values[lucky.trial] = s.trials.Total[lane]
		}
		for u := range s.counts {
			s.counts[u] += s.productSampler.successes(u, len(group))
		}
	}
}

// playRigged sorts the group by arrival, and plays each of its trials in the lane of its new place.
func (s *rareSampler) playRigged(group []luckyTrial) {
	slices.SortStableFunc(group, func(a, b luckyTrial) int { return a.arrival - b.arrival })
	rigging := &s.trials.Rigging
	for lane := range rigging {
		rigging[lane] = lanes.MustFail
	}
	arrival, next := 0, 0
	s.play(func(first int, edges []instance.Edge) {
		fair := next
		for ; next < len(group) && group[next].arrival == arrival; next++ {
			rigging[next] = lanes.MustSucceed
		}
		s.serve(first, edges)
		for ; fair < next; fair++ {
			rigging[fair] = lanes.Fair
		}
		arrival++
	})
}

func (s *rareSampler) successes(u, _ int) int { return s.counts[u] }
