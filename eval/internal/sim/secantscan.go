// This engine is chosen for any other score of the load on a vanishing instance. A trial scores each edge that has
// changed, and the few neighbours near each batch's level about four times more.

package sim

import (
	"math"

	"github.com/stochmatch/stochmatch/internal/shape"
)

// secantScan finds a batch's level by the secant method, for all neighbours at once. Here a level is minus a score.
//
// Each round takes every score to be a line, levels the lines, and redraws each through the score at its new load.
// Where a score is flat, jumps or rises, the batch is left to the slower search of level.go, which settles ties.
type secantScan struct {
	*loadScan
	levelSearch
	scorer  scorer
	queries []query
	// levels are those of the current batch's edges, and near lists the low ones.
	levels []float64
	near   []int32
	// margin is how far above its lowest level a batch is expected to end.
	margin float64
	// lines go with the cohorts, and seen with the vertices.
	lines []line
	seen  []sighting
	// stretch is the last one measured, and the first guess at another.
	stretch float64
	// bottom is a level at which no line has begun to rise.
	bottom float64
	// These are what is known of a formula. One good secant of a straight score serves at every load.
	readsP, straight bool
}

// A line passes through a level that was computed at a load.
type line struct {
	edge           int32
	p, load, level float64
	// start is the level before the batch.
	start float64
	// trusted is the distance from load up to which the line is taken for the score.
	trusted float64
}

// A sighting is a vertex's level on the last edge that reached it, of rate p, and its stretch if that is not 0.
// If p is 0 the level is out of date.
type sighting struct {
	p, level, stretch float64
	// exact says that the stretch holds at every load.
	exact bool
}

// fewNeighbours is the degree up to which it does not pay to pick out the neighbours near the level.
const fewNeighbours = 8

func (m *model) suitsSecantScan() bool {
	return !m.finite && m.Kind == shape.Opaque && m.sumsAreSafe() && maxSpread*m.minExposure >= 1
}

// dependence is that of a formula, and assumes the worst of any other rule.
func (m *model) dependence() (readsP, straight bool) {
	if rule, ok := m.algorithm.(interface{ Dependence() (bool, bool) }); ok {
		return rule.Dependence()
	}
	return true, false
}

func planSecantScan(m *model) func(*state) engine {
	search, newScorer := planScan(m), m.planScorer()
	readsP, straight := m.dependence()
	return func(s *state) engine {
		return &secantScan{
			readsP: readsP, straight: straight,
			loadScan: search(s).(*loadScan), levelSearch: levelSearch{cohorts: padded[cohort](m.maxDegree)},
			scorer: newScorer(), queries: padded[query](m.maxDegree),
			levels: padded[float64](m.maxDegree), near: padded[int32](m.maxDegree),
			lines: padded[line](m.maxDegree), seen: padded[sighting](len(m.Offline)),
		}
	}
}

func (m *model) predictSecantScan(f forecast) tally {
	near, rounds := m.nearLevel(f), 3.0
	readsP, straight := m.dependence()
	if straight {
		rounds = 1
	}
	t := tally{edges: 2*f.degree + 3*rounds*readingCost*near, events: near, scores: rounds * near}
	if readsP && !m.batchwiseP {
		t.scores += f.live
	}
	if _, isFormula := m.algorithm.(columnar); isFormula && near > fewQueries {
		t.edges, t.scores = t.edges+queryCost*t.scores, 0
	}
	return t
}

// nearLevel predicts how many neighbours contend for a batch.
func (m *model) nearLevel(f forecast) float64 {
	contested := max(f.live-1, 0)
	if m.batchwiseGain || m.Kind == shape.LowestLoad {
		return contested
	}
	// A batch reaches about the root of their number where gains differ, or all of a crowd with nearly one gain.
	return min(contested, max(3*math.Sqrt(contested), f.crowd))
}

func (s *secantScan) play() {
	s.prepare()
	for i := range s.Batches {
		switch batch := &s.Batches[i]; len(batch.Edges) {
		case 0:
		case 1:
			edge := batch.Edges[0]
			s.sendAlone(edge.To, edge.P, edge.P, batch.Size)
			s.seen[edge.To].p = 0
		default:
			s.pourAny(i, batch.Size)
		}
	}
	s.countReadings(&s.counted)
}

func (s *secantScan) prepare() {
	s.begin()
	clear(s.seen)
	s.margin, s.clock, s.stretch = math.Inf(1), math.Inf(1), 0
}

// pourAny hands out size of batch i, by secants if it can.
func (s *secantScan) pourAny(i int, size float64) {
	if s.Kind == shape.Opaque && s.pourLines(i, size) {
		return
	}
	for _, edge := range s.Batches[i].Edges {
		s.seen[edge.To].p = 0
	}
	s.serveBatch(i, size)
}

// pourLines changes no load unless it succeeds.
func (s *secantScan) pourLines(batch int, size float64) bool {
	const (
		maxRounds = 10
		// Lines through scores beyond extreme could overflow.
		extreme = 1e100
	)
	low := s.sight(batch)
	if !(math.Abs(low) < extreme) {
		return math.IsInf(low, 1)
	}
	if s.stretch == 0 {
		if s.stretch = 1 / math.Abs(low); s.stretch > extreme {
			s.stretch = 1
		}
	}
	degree := len(s.Batches[batch].Edges)
	ceiling, level := s.firstMargin(degree, low, s.margin)
	s.cohorts, s.bottom = s.cohorts[:0], low
	s.drawLines(batch, ceiling)
	for round := 0; round < maxRounds; {
		s.start(size, s.maxP)
		if level = s.rise(s.bottom, level, ceiling); level == ceiling && s.mass > 0 {
			// The last widening takes in every neighbour.
			if ceiling += ceiling - low; !(ceiling-low < 64*s.margin && ceiling > level) {
				ceiling = math.Inf(1)
			}
			s.drawLines(batch, ceiling)
			continue
		}
		// Mass is left only if all succeed, whatever their scores.
		redrawn, smooth := 0, true
		if s.mass == 0 {
			redrawn, smooth = s.redraw(batch, size, level)
		}
		if !smooth {
			return false
		}
		if round++; redrawn == 0 {
			s.keepLines(level)
			s.learnMargin(degree, level-low)
			return true
		}
	}
	return false
}

// sight finds the level of each of a batch's edges, and returns the lowest.
func (s *secantScan) sight(batch int) float64 {
	edges, low := s.Batches[batch].Edges, math.Inf(1)
	levels, queries, count := s.levels[:len(edges)], s.queries[:len(edges)], 0
	seen, budget, load, readsP := s.seen, s.budget, s.load, s.readsP
	s.counted.edges += 2 * float64(len(edges))
	for i, edge := range edges {
		// No processor could predict which vertices are live, so this loop does not branch on it.
		live := int(min(math.Float64bits(budget[edge.To]), 1))
		level := [2]float64{math.Inf(1), seen[edge.To].level}[live]
		if last := seen[edge.To].p; last == 0 || readsP && last != edge.P {
			queries[count].edge, queries[count].load = int32(i), load[edge.To]
			level, count = math.Inf(1), count+live
		}
		if levels[i] = level; level < low {
			low = level
		}
	}
	s.scorer.answer(s.scan, batch, queries[:count])
	for i := range queries[:count] {
		edge, level := edges[queries[i].edge], -queries[i].score
		seen[edge.To] = sighting{p: edge.P, level: level}
		if levels[queries[i].edge] = level; level < low {
			low = level
		}
	}
	return low
}

// drawLines adds a cohort and its line for each edge that is below the ceiling and has none yet.
func (s *secantScan) drawLines(batch int, ceiling float64) {
	edges := s.Batches[batch].Edges
	for _, i := range s.below(len(edges), ceiling) {
		u, p, level := edges[i].To, edges[i].P, s.levels[i]
		s.levels[i] = math.Inf(1)
		l := &s.lines[len(s.cohorts)]
		l.edge, l.p, l.load, l.level, l.start, l.trusted = i, p, s.load[u], level, level, -1
		if s.seen[u].exact {
			l.trusted = math.Inf(1)
		}
		v := s.addCohort(u, p, level)
		if v.stretch = s.seen[u].stretch; v.stretch == 0 {
			v.stretch = s.stretch
		}
		v.key, v.origin = -level, v.base
	}
}

// redraw asks for the score of each cohort whose load has left the trusted part of its line. It returns their
// number, and whether each of them fell by more than a tie.
func (s *secantScan) redraw(batch int, size, level float64) (redrawn int, smooth bool) {
	const (
		// A secant shorter than short stands for the tangent. So does one whose stretch is within steady of the last,
		// if the score is known to have no flat part.
		short, steady = 1e-4, 0.1
		// flat is the relative slope at which loads lastStep apart tie.
		flat = 1e-3
		// Scores closer than noise give no slope.
		noise = 1e-12
	)
	cohorts, lines, queries := s.cohorts, s.lines, s.queries
	// Each cohort and its line are read, and read again if the line is redrawn.
	s.readings += 2 * float64(len(cohorts))
	for i := range cohorts {
		v, l := &cohorts[i], &lines[i]
		load := v.load
		if load < v.base {
			load = v.base
		}
		if math.Abs(load-l.load) <= l.trusted || load == v.base && level <= l.start ||
			load == v.maxLoad && l.load == v.maxLoad && l.level < level {
			continue
		}
		if least := lastStep / 2 * fineness(load); math.Abs(load-l.load) < least {
			// Too short a secant would show only rounding.
			if load = l.load - least; load < v.base {
				load = min(l.load+least, v.base+size*l.p)
			}
		}
		queries[redrawn].edge, queries[redrawn].from, queries[redrawn].load = l.edge, int32(i), load
		redrawn++
	}
	s.scorer.answer(s.scan, batch, queries[:redrawn])
	s.readings += 2 * float64(redrawn)
	for i := range queries[:redrawn] {
		q := &queries[i]
		v, l, at := &cohorts[q.from], &lines[q.from], -q.score
		span := q.load - l.load
		stretch := span / (at - l.level)
		if !(stretch > 0 && stretch*flat*math.Abs(at) < 1 && math.Abs(at-l.level) > noise*math.Abs(at)) {
			return 0, false
		}
		l.load, l.level, l.trusted = q.load, at, -1
		fine := fineness(q.load)
		if s.straight && math.Abs(span) > short {
			l.trusted = math.Inf(1)
		} else if math.Abs(span) <= short*fine || s.Falling && math.Abs(stretch-v.stretch) <= steady*stretch {
			l.trusted = lastStep * fine
		}
		v.key, v.origin, v.stretch, s.stretch = -at, q.load, stretch, stretch
		if v.floor = at - (q.load-v.base)/stretch; v.floor < s.bottom {
			s.bottom = v.floor
		}
	}
	return redrawn, true
}

// fineness shortens the steps at small loads, where a score such as 1/load bends on the scale of the load itself.
func fineness(load float64) float64 {
	const small = 0.02
	if load < small {
		return load / small
	}
	return 1
}

// keepLines hands the cohorts' loads to their vertices.
func (s *secantScan) keepLines(level float64) {
	for i := range s.cohorts {
		if v := &s.cohorts[i]; s.keep(v) {
			seen := &s.seen[v.of]
			seen.level, seen.stretch, seen.exact = level, v.stretch, math.IsInf(s.lines[i].trusted, 1)
		}
	}
}

// firstMargin returns the ceiling below which to look for the neighbours that take mass, and a guess at its level.
func (s *secantScan) firstMargin(degree int, low, margin float64) (ceiling, guess float64) {
	if degree <= fewNeighbours || !(low < low+margin) || math.IsInf(margin, 1) {
		return math.Inf(1), low
	}
	return low + margin, low + 0.75*margin
}

// learnMargin makes the margin follow the recent rises, with room to spare.
func (s *secantScan) learnMargin(degree int, rise float64) {
	if wanted := 1.4 * rise; degree > fewNeighbours && wanted > 0 {
		s.margin = (min(s.margin, 3*wanted) + wanted) / 2
	}
}

// below lists those of the first n levels that are below the ceiling.
func (s *secantScan) below(n int, ceiling float64) []int32 {
	near, count := s.near, 0
	for i, level := range s.levels[:n] {
		near[count] = int32(i)
		if level < ceiling {
			count++
		}
	}
	return near[:count]
}

// addCohort adds a cohort for the live vertex u, and leaves its key to the caller.
func (s *secantScan) addCohort(u int, p, level float64) *cohort {
	s.cohorts = s.cohorts[:len(s.cohorts)+1]
	s.counted.events++
	v := &s.cohorts[len(s.cohorts)-1]
	v.floor, v.base, v.maxLoad, v.massPerLoad, v.of = level, s.load[u], s.load[u]+s.budget[u], 1/p, u
	v.origin, v.stretch = 0, 1
	return v
}

// keep hands a cohort's load to its vertex, and reports whether that has risen and is still live.
func (s *secantScan) keep(v *cohort) bool {
	switch {
	case v.load >= v.maxLoad:
		s.load[v.of], s.budget[v.of] = v.maxLoad, 0
	case v.slope > 0:
		s.load[v.of], s.budget[v.of] = max(v.load, 0), v.maxLoad-v.load
		return true
	}
	return false
}
