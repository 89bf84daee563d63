// This engine plays random order where each batch has one p, and one integer key for each vertex settles both its
// score and its ties, as for Ranking and Balance. An arrival reads the nodes that cover its neighbours, and a changed
// key climbs the tree once.

package sim

import (
	"math"
	"slices"
	"sync"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/shape"
)

func (m *model) suitsShuffledKeys() bool {
	return m.batchwiseP && (m.hasSteadyKeys() || m.countsMatches())
}

// hasSteadyKeys reports whether the rule takes the vertices in one order throughout a trial: by rank, or as listed.
func (m *model) hasSteadyKeys() bool {
	return m.Kind == shape.LowestRank || m.Kind == shape.Fixed && m.ByGain && m.batchwiseGain
}

const (
	// The upper half of a key counts down by the rank or by the matches, and the lower half by the vertex.
	oneMatch = 1 << 32
	goneKey  = math.MinInt64
)

func vertexOf(key int64) int { return int(^uint32(key)) }

// drawKeys gives each vertex its first key, from the same number as drawRanks would. Ranks tie within 2⁻³¹.
func (s *state) drawKeys(keys []int64) {
	random, ranked := s.random, s.Kind == shape.LowestRank
	for u := range keys {
		keys[u] = int64(^uint32(u))
		if ranked {
			keys[u] -= int64(random.Uint64()>>33) * oneMatch
		}
	}
	s.random = random
}

// A keyedBatch has its nodes in fours, filled up with the node 0.
type keyedBatch struct {
	nodes     [][4]int32
	p, hazard float64
}

type shuffledKeys struct {
	*state
	order   shuffler
	batches []keyedBatch
	tree    maxTree[int64]
	climb   int
}

func planShuffledKeys(m *model) *plan {
	f := m.forecastShuffled()
	l := m.chooseLayout(f, nil, 1, 0)
	batches := sync.OnceValue(func() []keyedBatch { return m.keyedBatches(l) })
	p := m.scalarPlan(func(s *state) engine {
		return &shuffledKeys{s, m.newShuffler(), batches(), newMaxTree[int64](m.leaves(), goneKey), l.climb}
	})
	p.predict = func() tally { return tally{edges: l.work, events: f.successes} }
	return &p
}

func (m *model) keyedBatches(l layout) []keyedBatch {
	batches, hazards := make([]keyedBatch, len(m.Batches)), hazardCache{model: m}
	var nodes [][4]int32
	for i, batch := range m.Batches {
		count, p := 0, 0.0
		m.cover(batch.Edges, l.alike, func(node int, edge instance.Edge) {
			if count%4 == 0 {
				nodes = append(nodes, [4]int32{})
			}
			nodes[count/4][count%4], p = int32(node), edge.P
			count++
		})
		batches[i], nodes = keyedBatch{slices.Clone(nodes), p, hazards.of(p)}, nodes[:0]
	}
	return batches
}

func (e *shuffledKeys) play() {
	tree, leaves, matchCap := e.tree, len(e.tree)/2, e.matchCap
	e.drawKeys(tree[leaves:][:len(e.Offline)])
	tree.build(e.climb)
	reads, changes, successes := 0, 0, 0
	for _, i := range e.order.draw(&e.random) {
		batch := &e.batches[i]
		key := highestKey(tree, batch.nodes)
		reads += 4 * len(batch.nodes)
		if e.halted.Load() {
			return
		}
		if key == goneKey {
			continue
		}
		u := vertexOf(key)
		if key -= oneMatch; e.match(u, batch.p, batch.hazard) {
			key = goneKey
			successes++
		} else if matchCap == 0 || -(key>>32) > matchCap {
			continue
		}
		tree.set(u, key, e.climb)
		changes++
	}
	e.counted.edges += float64(reads + changes*climbCost*e.climb)
	e.counted.events += float64(successes)
}

// highestKey must not be inlined, since the compiler turns max into a branch where its result leads to an address.
//
//go:noinline
func highestKey(tree []int64, nodes [][4]int32) int64 {
	best := int64(goneKey)
	for i := range nodes {
		four := &nodes[i]
		best = max(best, max(tree[four[0]], tree[four[1]]), max(tree[four[2]], tree[four[3]]))
	}
	return best
}
