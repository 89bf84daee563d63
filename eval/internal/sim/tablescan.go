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
	// pooled lists the vertices that share a cohort with others.
	pooled []pooledVertex
}

type pooledVertex struct{ to, cohort int32 }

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
		return &tableScan{bySecants(s).(*secantScan), keyed, padded[float64](len(m.Offline)),
			padded[pooledVertex](m.maxDegree)}
	}
}

// pooledCost is what it costs, in edges, to put a vertex in a cohort and to hand it its load.
const pooledCost = 6

func (m *model) predictTableScan(f forecast) tally {
	const rounds = 4
	// Neighbours with one gain mostly share a cohort.
	near := m.nearLevel(f)
	cohorts := max(near-f.equal, min(near, 3*math.Sqrt(near)))
	return tally{edges: f.degree + pooledCost*near + rounds*readingCost*cohorts, events: cohorts}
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
		s.formCohorts(i, ceiling)
		level := s.rise(low, min(guess, ceiling), ceiling)
		s.keepCohorts(level)
		if s.mass == 0 {
			s.learnMargin(len(keyed), level-first)
		} else if level == s.lastLevel {
			s.pourBeyond(i)
			return
		}
		margin *= 2
	}
}

// formCohorts covers the neighbours below the ceiling. Those in a run with one rate, key and load share a cohort, if
// they cannot succeed below the ceiling.
func (s *tableScan) formCohorts(batch int, ceiling float64) {
	edges, keyed, pooled := s.Batches[batch].Edges, s.keyedEdges[batch], s.pooled[:0]
	var (
		// These describe the current run. Its load stays below reach, and pool is its shared cohort.
		p, key, load, reach float64
		pool                int
	)
	s.cohorts = s.cohorts[:0]
	for _, j := range s.below(len(keyed), ceiling) {
		u := keyed[j].to
		if keyed[j].key != key || edges[j].P != p || s.load[u] != load {
			p, key, load, reach, pool = edges[j].P, keyed[j].key, s.load[u], 0, -1
			s.addCohort(u, p, s.levels[j]).key = key
			continue
		}
		if reach == 0 {
			reach = s.loadAt(ceiling, key) + lastStep
		}
		if load+s.budget[u] <= reach {
			s.addCohort(u, p, s.levels[j]).key = key
			continue
		}
		if pool < 0 {
			pool = len(s.cohorts)
			v := s.addCohort(u, p, s.levels[j])
			v.key, v.maxLoad, v.of = key, math.Inf(1), -1
		} else {
			s.cohorts[pool].massPerLoad += 1 / p
		}
		pooled = append(pooled, pooledVertex{int32(u), int32(pool)})
	}
	s.pooled = pooled
	s.counted.edges += pooledCost * float64(len(pooled))
}

// loadAt returns the load of a key's vertices at a level, or +Inf at the profile's end.
func (s *tableScan) loadAt(level, key float64) float64 {
	switch {
	case level >= s.lastLevel:
		return math.Inf(1)
	case s.profile == nil:
		return level + key
	}
	load, _ := s.profile.Load(level + key)
	return load
}

// keepCohorts hands the cohorts' loads at a level to their vertices.
func (s *tableScan) keepCohorts(level float64) {
	for j := range s.cohorts {
		switch v := &s.cohorts[j]; {
		case v.of < 0:
		case s.keep(v):
			s.decay[v.of] = level + v.key
		case !s.live(v.of):
			s.decay[v.of] = math.Inf(1)
		}
	}
	load, budget, decay := s.load, s.budget, s.decay
	for _, member := range s.pooled {
		if u, v := member.to, &s.cohorts[member.cohort]; v.slope > 0 {
			load[u], budget[u], decay[u] = max(v.load, 0), v.base+budget[u]-v.load, level+v.key
		}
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
