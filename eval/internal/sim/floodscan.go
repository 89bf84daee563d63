// This engine is chosen for scores f(w, p)·g(load) on vanishing instances whose neighbourhoods change quickly. A
// trial reads each edge twice, and finds each batch's level among the few neighbours that are near it.

package sim

import (
	"math"

	"github.com/stochmatch/stochmatch/internal/gain"
)

// floodScan is water-filling on a terrain, batch by batch.
type floodScan struct {
	*secantScan
	*keyedBatches
	// depth is that of each vertex's load, and +Inf once the vertex has succeeded.
	depth []float64
}

// keyedBatches is what the workers of a floodScan share.
type keyedBatches struct {
	edges [][]keyedEdge
	table *gain.Profile
	// Up to lastLevel every vertex is within the profile. Above it the scores themselves are asked.
	lastLevel float64
}

type keyedEdge struct {
	to  int
	key float64
}

func (m *model) suitsFloodScan() bool { return !m.finite && m.Kind.ReadsLoad() }

func planFloodScan(m *model) *plan {
	if t, ok := m.terrain(); ok {
		if newEngine := t.planScan(m); newEngine != nil {
			return scalar(func(*model) func(*state) engine { return newEngine }, (*model).predictFloodScan)(m)
		}
	}
	return nil
}

// planScan returns nil if some edge has no key.
func (t terrain) planScan(m *model) func(*state) engine {
	keyed := &keyedBatches{edges: make([][]keyedEdge, len(m.Batches)), table: t.profile, lastLevel: math.Inf(1)}
	all, keyOf, maxKey := make([]keyedEdge, 0, m.edges), t.keyFunc(m), math.Inf(-1)
	for i, batch := range m.Batches {
		for _, edge := range batch.Edges {
			key := keyOf(edge.To, edge.P)
			all, maxKey = append(all, keyedEdge{edge.To, key}), max(maxKey, key)
		}
		keyed.edges[i] = all[len(all)-len(batch.Edges):]
	}
	if math.IsNaN(maxKey) {
		return nil
	}
	if t.profile != nil {
		keyed.lastLevel = t.profile.EndDepth - maxKey
	}
	bySecants := planSecantScan(m)
	return func(s *state) engine {
		return &floodScan{bySecants(s).(*secantScan), keyed, padded[float64](len(m.Offline))}
	}
}

func (m *model) predictFloodScan(f forecast) tally {
	const rounds = 4
	near := m.nearLevel(f)
	return tally{edges: f.degree + rounds*readingCost*near, events: near}
}

func (s *floodScan) play() {
	clear(s.depth)
	s.prepare()
	s.profile = s.table
	s.playFrom(0)
}

// takeOver ends a trial that another engine has played up to a batch, of which some mass is left.
func (s *floodScan) takeOver(batch int, mass float64) {
	for u := range s.depth {
		s.depth[u] = unknownDepth
	}
	s.prepare()
	s.profile = s.table
	s.pour(batch, mass)
	s.playFrom(batch + 1)
}

func (s *floodScan) playFrom(first int) {
	for i := first; i < len(s.Batches); i++ {
		switch batch := &s.Batches[i]; len(batch.Edges) {
		case 0:
		case 1:
			edge := batch.Edges[0]
			s.sendAlone(edge.To, edge.P, edge.P, batch.Size)
			s.depth[edge.To] = unknownDepth
		default:
			s.pour(i, batch.Size)
		}
	}
	s.countReadings(&s.counted)
}

// unknownDepth marks a vertex whose load has changed by other means than a flood. Many are not seen again.
var unknownDepth = math.Inf(-1)

func (s *floodScan) depthOf(u int) float64 {
	switch {
	case !s.live(u):
	case s.profile == nil:
		return s.load[u]
	default:
		s.counted.scores++
		return s.profile.Depth(s.load[u])
	}
	return math.Inf(1)
}

// pour floods the neighbours within reach of the lowest, and reaches further for as long as mass is left.
func (s *floodScan) pour(i int, mass float64) {
	batch, keyed := &s.Batches[i], s.keyedBatches.edges[i]
	s.start(mass, s.maxP)
	reach, first := s.reach, math.Inf(1)
	for s.mass > 0 {
		low := s.survey(keyed)
		if low >= s.lastLevel {
			if !math.IsInf(low, 1) {
				s.pourBeyond(i)
			}
			return
		}
		first = min(first, low)
		ceiling, guess := s.firstReach(len(batch.Edges), low, reach)
		ceiling = min(ceiling, s.lastLevel)
		s.vessels = s.vessels[:0]
		for _, j := range s.below(len(keyed), ceiling) {
			s.addVessel(keyed[j].to, batch.Edges[j].P, s.levels[j]).key = keyed[j].key
		}
		level := s.rise(low, min(guess, ceiling), ceiling)
		for j := range s.vessels {
			if v := &s.vessels[j]; s.keep(v) {
				s.depth[v.of] = level + v.key
			} else if !s.live(v.of) {
				s.depth[v.of] = math.Inf(1)
			}
		}
		if s.mass == 0 {
			s.learnReach(len(keyed), level-first)
		} else if level == s.lastLevel {
			s.pourBeyond(i)
			return
		}
		reach *= 2
	}
}

// survey finds the level of each edge, and returns the lowest.
func (s *floodScan) survey(edges []keyedEdge) float64 {
	levels, depth, low := s.levels[:len(edges)], s.depth, math.Inf(1)
	s.counted.edges += 2 * float64(len(edges))
	for i, edge := range edges {
		level := depth[edge.to] - edge.key
		if level < low {
			if depth[edge.to] == unknownDepth {
				depth[edge.to] = s.depthOf(edge.to)
				level = depth[edge.to] - edge.key
			}
			low = min(low, level)
		}
		levels[i] = level
	}
	return low
}

// pourBeyond serves the rest of a batch where the profile has ended.
func (s *floodScan) pourBeyond(i int) {
	for _, edge := range s.Batches[i].Edges {
		if s.live(edge.To) {
			s.depth[edge.To], s.seen[edge.To].p = unknownDepth, 0
			s.refresh(edge.To)
		}
	}
	// Reach is in units of depth here, and of score there.
	reach := s.reach
	s.profile, s.reach = nil, math.Inf(1)
	s.pourAny(i, s.mass)
	s.profile, s.reach = s.table, reach
}
