// This engine is chosen for scores f(w, p)·g(load) on vanishing instances whose neighbourhoods change quickly. A
// trial reads each edge twice, and finds each batch's level among the few neighbours that are near it.

package sim

import (
	"math"

	"github.com/stochmatch/stochmatch/internal/gain"
)

// tableScan is water-filling on a level form, batch by batch.
type tableScan struct {
	*secantScan
	*keyedBatches
	// decay is that of each vertex's load, and +Inf once the vertex has succeeded.
	decay []float64
}

// keyedBatches is what the workers of a tableScan share.
type keyedBatches struct {
	keyedEdges [][]keyedEdge
	table      *gain.Profile
	// Up to lastLevel every vertex is within the profile. Above it the scores themselves are asked.
	lastLevel float64
}

type keyedEdge struct {
	to  int
	key float64
}

func (m *model) suitsTableScan() bool { return !m.finite && m.Kind.ReadsLoad() }

func planTableScan(m *model) *plan {
	if t, ok := m.levelForm(); ok {
		if newEngine := t.planScan(m); newEngine != nil {
			return scalar(func(*model) func(*state) engine { return newEngine }, (*model).predictTableScan)(m)
		}
	}
	return nil
}

// planScan returns nil if some edge has no key.
func (t levelForm) planScan(m *model) func(*state) engine {
	keyed := &keyedBatches{make([][]keyedEdge, len(m.Batches)), t.profile, math.Inf(1)}
	all, keyOf, maxKey := make([]keyedEdge, 0, m.edges), t.keyFunc(m), math.Inf(-1)
	for i, batch := range m.Batches {
		for _, edge := range batch.Edges {
			key := keyOf(edge.To, edge.P)
			all, maxKey = append(all, keyedEdge{edge.To, key}), max(maxKey, key)
		}
		keyed.keyedEdges[i] = all[len(all)-len(batch.Edges):]
	}
	if math.IsNaN(maxKey) {
		return nil
	}
	if t.profile != nil {
		keyed.lastLevel = t.profile.EndDecay - maxKey
	}
	bySecants := planSecantScan(m)
	return func(s *state) engine {
		return &tableScan{bySecants(s).(*secantScan), keyed, padded[float64](len(m.Offline))}
	}
}

func (m *model) predictTableScan(f forecast) tally {
	const rounds = 4
	near := m.nearLevel(f)
	return tally{edges: f.degree + rounds*readingCost*near, events: near}
}

func (s *tableScan) play() {
	clear(s.decay)
	s.prepare()
	s.profile = s.table
	s.playFrom(0)
}

// takeOver ends a trial that another engine has played up to a batch, of which some mass is left.
func (s *tableScan) takeOver(batch int, mass float64) {
	for u := range s.decay {
		s.decay[u] = unknownDecay
	}
	s.prepare()
	s.profile = s.table
	s.pour(batch, mass)
	s.playFrom(batch + 1)
}

func (s *tableScan) playFrom(first int) {
	for i := first; i < len(s.Batches); i++ {
		switch batch := &s.Batches[i]; len(batch.Edges) {
		case 0:
		case 1:
			edge := batch.Edges[0]
			s.sendAlone(edge.To, edge.P, edge.P, batch.Size)
			s.decay[edge.To] = unknownDecay
		default:
			s.pour(i, batch.Size)
		}
	}
	s.countReadings(&s.counted)
}

// unknownDecay marks a vertex whose load has changed by other means than a level search. Many are not seen again.
var unknownDecay = math.Inf(-1)

func (s *tableScan) decayOf(u int) float64 {
	switch {
	case !s.live(u):
	case s.profile == nil:
		return s.load[u]
	default:
		s.counted.scores++
		return s.profile.Decay(s.load[u])
	}
	return math.Inf(1)
}

// pour levels the neighbours within a margin of the lowest, and widens that for as long as mass is left.
func (s *tableScan) pour(i int, mass float64) {
	batch, keyed := &s.Batches[i], s.keyedEdges[i]
	s.start(mass, s.maxP)
	margin, first := s.margin, math.Inf(1)
	for s.mass > 0 {
		low := s.survey(keyed)
		if low >= s.lastLevel {
			if !math.IsInf(low, 1) {
				s.pourBeyond(i)
			}
			return
		}
		first = min(first, low)
		ceiling, guess := s.firstMargin(len(batch.Edges), low, margin)
		ceiling = min(ceiling, s.lastLevel)
		s.cohorts = s.cohorts[:0]
		for _, j := range s.below(len(keyed), ceiling) {
			s.addCohort(keyed[j].to, batch.Edges[j].P, s.levels[j]).key = keyed[j].key
		}
		level := s.rise(low, min(guess, ceiling), ceiling)
		for j := range s.cohorts {
			if v := &s.cohorts[j]; s.keep(v) {
				s.decay[v.of] = level + v.key
			} else if !s.live(v.of) {
				s.decay[v.of] = math.Inf(1)
			}
		}
		if s.mass == 0 {
			s.learnMargin(len(keyed), level-first)
		} else if level == s.lastLevel {
			s.pourBeyond(i)
			return
		}
		margin *= 2
	}
}

// survey finds the level of each edge, and returns the lowest.
func (s *tableScan) survey(edges []keyedEdge) float64 {
	levels, decay, low := s.levels[:len(edges)], s.decay, math.Inf(1)
	s.counted.edges += 2 * float64(len(edges))
	for i, edge := range edges {
		level := decay[edge.to] - edge.key
		if level < low {
			if decay[edge.to] == unknownDecay {
				decay[edge.to] = s.decayOf(edge.to)
				level = decay[edge.to] - edge.key
			}
			low = min(low, level)
		}
		levels[i] = level
	}
	return low
}

// pourBeyond serves the rest of a batch where the profile has ended.
func (s *tableScan) pourBeyond(i int) {
	for _, edge := range s.Batches[i].Edges {
		if s.live(edge.To) {
			s.decay[edge.To], s.seen[edge.To].p = unknownDecay, 0
			s.refresh(edge.To)
		}
	}
	// The margin is in units of decay here, and of score there.
	margin := s.margin
	s.profile, s.margin = nil, math.Inf(1)
	s.pourAny(i, s.mass)
	s.profile, s.margin = s.table, margin
}
