// This engine plays any score in random order. An arrival scores all of its live neighbours, many at once if the rule
// is a formula.

package sim

import (
	"math"

	"github.com/stochmatch/stochmatch/internal/shape"
)

type shuffledScan struct {
	// The scan's factors are the ranks.
	*scan
	order   shuffler
	scorer  scorer
	queries []query
	// exhausted marks the batches that were found to have no live neighbour.
	exhausted []bool
}

func newShuffledScan(s *state) *shuffledScan {
	return &shuffledScan{scan: newScan(s), order: s.newShuffler(), queries: padded[query](s.maxDegree),
		exhausted: padded[bool](len(s.Batches))}
}

func planShuffledScan(m *model) *plan {
	f := m.forecastShuffled()
	// A formula is not compiled if another engine needs less work than reading the edges.
	t := tally{edges: f.matches * f.degree, events: f.matches}
	if t.work() > m.toBeat {
		return nil
	}
	newScorer := m.planScorer()
	p := m.scalarPlan(func(s *state) engine {
		e := newShuffledScan(s)
		e.scorer = newScorer()
		return e
	})
	if live := t.edges * (1 - f.successes/float64(len(m.Offline))/2); newScorer().Columns != nil {
		t.edges += live * queryCost
	} else {
		t.scores = live
	}
	p.predict = func() tally { return t }
	return &p
}

func (e *shuffledScan) play() {
	e.begin()
	for _, batch := range e.order.draw(&e.random) {
		if e.halted.Load() {
			return
		}
		e.serve(int(batch))
	}
}

func (e *shuffledScan) begin() {
	if e.Kind.ReadsRank() {
		e.drawRanks(e.factor)
	}
	clear(e.exhausted)
}

// serve plays one arrival.
func (e *shuffledScan) serve(batch int) {
	if e.exhausted[batch] {
		return
	}
	edges, queries, budget, load, count := e.Batches[batch].Edges, e.queries, e.budget, e.load, 0
	for k, edge := range edges {
		queries[count].edge, queries[count].load = int32(k), load[edge.To]
		count += int(min(math.Float64bits(budget[edge.To]), 1))
	}
	e.counted.edges += float64(len(edges))
	if queries = queries[:count]; count == 0 {
		e.exhausted[batch] = true
		return
	}
	e.scorer.answer(e.scan, batch, queries)
	floor, first := shape.TieFloor(highestAnswer(queries)), 0
	for queries[first].score < floor {
		first++
	}
	edge := edges[queries[first].edge]
	e.counted.events++
	e.match(edge.To, edge.P, e.hazards.of(edge.P))
}

// highestAnswer compares integers, as bestOf does.
func highestAnswer(queries []query) float64 {
	top := int64(math.MinInt64)
	for i := range queries {
		top = max(top, sortable(int64(math.Float64bits(queries[i].score))))
	}
	return math.Float64frombits(uint64(sortable(top)))
}
