// This engine plays Ranking in random order on a dense graph, and Greedy if gains are equal. An arrival walks the live
// vertices from the best key on, and soon meets a neighbour.

package sim

import (
	"math/bits"
	"sync"
)

func (m *model) suitsRankWalk() bool { return m.hasSteadyKeys() && m.isDense() }

type rankWalk struct {
	*state
	order   shuffler
	rows    []bitRow
	hazards hazardCache
	// keys is by vertex, and sorted from the highest down.
	keys, sorted []int64
	starts       []int32
}

func planRankWalk(m *model) *plan {
	n, rows := len(m.Offline), sync.OnceValue(m.bitRows)
	p := m.scalarPlan(func(s *state) engine {
		return &rankWalk{s, m.newShuffler(), rows(), hazardCache{model: m},
			padded[int64](n), padded[int64](n), padded[int32](2 * m.leaves())}
	})
	p.predict = func() tally {
		// Vertices with less exposure than others outlive them, and lengthen every walk.
		total, neglected := 0.0, 0.0
		for _, load := range m.maxLoad {
			total += load
		}
		for _, load := range m.maxLoad {
			neglected += max(0, 0.75-load*float64(n)/total)
		}
		f, steps := m.forecastShuffled(), 0.0
		for _, batch := range m.Batches {
			degree := float64(len(batch.Edges))
			steps += batch.Size * min(float64(n)/(degree+1)+neglected, 2*degree)
		}
		return tally{edges: steps * f.matches / f.arrivals, events: m.walkEvents()*f.matches + float64(n)}
	}
	return &p
}

// walkEvents is the cost of a match, which must find its edge and take a logarithm unless the batch has one p.
func (m *model) walkEvents() float64 {
	if m.batchwiseP {
		return 1.5
	}
	return 2
}

func (e *rankWalk) play() {
	e.drawKeys(e.keys)
	e.sort()
	live, steps, matches := e.sorted, 0, 0
	for _, i := range e.order.draw(&e.random) {
		if len(live) == 0 || e.halted.Load() {
			break
		}
		row, edges := &e.rows[i], e.Batches[i].Edges
		at, limit := 0, min(len(live), len(edges))
		for at < limit && !row.has(vertexOf(live[at])) {
			at++
		}
		steps += at + 1
		key := int64(goneKey)
		if at < limit {
			key = live[at]
		} else if at < len(live) {
			// The walk has cost as much as reading the edges does.
			steps += len(edges)
			for _, edge := range edges {
				key = max(key, e.keys[edge.To])
			}
		}
		if key == goneKey {
			continue
		}
		matches++
		u, p, hazard := vertexOf(key), row.p, row.hazard
		if !e.batchwiseP {
			p = edges[row.countBelow(u)].P
			hazard = e.hazards.of(p)
		}
		if e.match(u, p, hazard) {
			for live[at] != key {
				at++
			}
			copy(live[1:], live[:at])
			live, e.keys[u] = live[1:], goneKey
		}
	}
	e.counted.edges += float64(steps)
	e.counted.events += e.walkEvents()*float64(matches) + float64(len(e.keys))
}

// sort takes linear time, since ranks are uniform: buckets leave little for the insertions to do.
func (e *rankWalk) sort() {
	starts, sorted := e.starts, e.sorted
	shift := 64 - bits.Len(uint(len(starts)))
	bucket := func(key int64) int64 { return (oneMatch - 1 - key) >> (shift & 63) }
	clear(starts)
	for _, key := range e.keys {
		starts[bucket(key)]++
	}
	total := int32(0)
	for b, count := range starts {
		starts[b], total = total, total+count
	}
	for _, key := range e.keys {
		sorted[starts[bucket(key)]] = key
		starts[bucket(key)]++
	}
	for i, key := range sorted {
		for ; i > 0 && sorted[i-1] < key; i-- {
			sorted[i] = sorted[i-1]
		}
		sorted[i] = key
	}
}
