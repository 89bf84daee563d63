// This engine plays Random in random order. An arrival with few edges lists the live ones. One with many draws a few
// times, and then counts its live neighbours a word at a time.

package sim

import (
	"math"
	"math/bits"

	"github.com/stochmatch/stochmatch/instance"
)

// fewEdges is the degree up to which listing is quicker than drawing.
const fewEdges = 16

type shuffledDraw struct {
	*state
	order shuffler
	// rows is nil unless the graph is dense.
	rows          []bitRow
	isLive, found bitset
	listed        []int32
	// exhausted marks the batches that were found to have no live neighbour.
	exhausted []bool
}

func planShuffledDraw(m *model) *plan {
	var rows []bitRow
	if m.maxDegree > fewEdges && m.isDense() {
		rows = m.bitRows()
	}
	p := m.scalarPlan(func(s *state) engine {
		return &shuffledDraw{s, m.newShuffler(), rows, padded[uint64](m.words()), padded[uint64](m.words()),
			padded[int32](m.maxDegree), padded[bool](len(m.Batches))}
	})
	p.predict = func() tally {
		f := m.forecastShuffled()
		return tally{edges: f.matches * min(f.degree, fewEdges) / 2, events: f.matches}
	}
	return &p
}

// play tosses a coin for each match, which is quicker than taking the logarithm of each p.
func (e *shuffledDraw) play() {
	e.isLive.fill(len(e.Offline))
	clear(e.exhausted)
	for _, i := range e.order.draw(&e.random) {
		if e.halted.Load() {
			return
		}
		if e.exhausted[i] {
			continue
		}
		edge := e.pick(int(i))
		if edge.P == 0 {
			e.exhausted[i] = true
			continue
		}
		e.counted.events++
		if e.load[edge.To] += edge.P; e.random.Float64() < edge.P {
			e.budget[edge.To] = 0
			e.isLive.flip(edge.To)
		}
	}
}

// pick returns the edge to a uniformly random live neighbour, or the zero edge.
func (e *shuffledDraw) pick(batch int) instance.Edge {
	edges := e.Batches[batch].Edges
	if len(edges) > fewEdges {
		for range 2 + min(len(edges), len(e.isLive))/4 {
			if edge := edges[e.random.IntN(len(edges))]; e.live(edge.To) {
				return edge
			}
		}
		if e.rows != nil {
			return e.pickByWords(&e.rows[batch], edges)
		}
	}
	listed, budget, count := e.listed, e.budget, 0
	for k, edge := range edges {
		listed[count] = int32(k)
		count += int(min(math.Float64bits(budget[edge.To]), 1))
	}
	if e.counted.edges += float64(len(edges)); count == 0 {
		return instance.Edge{}
	}
	return edges[listed[e.random.IntN(count)]]
}

func (e *shuffledDraw) pickByWords(row *bitRow, edges []instance.Edge) instance.Edge {
	count := 0
	for i, word := range row.bitset {
		e.found[i] = word & e.isLive[i]
		count += bits.OnesCount64(e.found[i])
	}
	if e.counted.edges += float64(2 * len(e.found)); count == 0 {
		return instance.Edge{}
	}
	u := e.found.nth(e.random.IntN(count))
	if e.batchwiseP {
		return instance.Edge{To: u, P: row.p}
	}
	return edges[row.countBelow(u)]
}
