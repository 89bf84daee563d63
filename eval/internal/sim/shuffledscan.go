// This engine plays any score in random order. An arrival scores all of its live neighbours, many at once if the rule
// is a formula.

package sim

import (
	"math"
	"sync"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval/internal/contract"
	"github.com/stochmatch/stochmatch/internal/shape"
)

type shuffledScan struct {
	// The scan's factors are the ranks.
	*scan
	order   shuffler
	scorer  scorer
	queries []query
	// hazardsOf has the hazard of each batch's edges, and is shared. It is nil if the scan only stands by.
	hazardsOf [][]float64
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
	newScorer, hazards := m.planScorer(), sync.OnceValue(m.edgeHazards)
	p := m.scalarPlan(func(s *state) engine {
		e := newShuffledScan(s)
		e.scorer, e.hazardsOf = newScorer(), hazards()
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

func (m *model) edgeHazards() [][]float64 {
	all, byBatch, cache := make([]float64, 0, m.edges), make([][]float64, len(m.Batches)), hazardCache{model: m}
	for i, batch := range m.Batches {
		for _, edge := range batch.Edges {
			all = append(all, cache.of(edge.P))
		}
		byBatch[i] = all[len(all)-len(batch.Edges):]
	}
	return byBatch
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
	e.counted.events++
	if e.scorer.Columns == nil || count <= fewQueries {
		e.counted.scores += float64(count)
		vertices, rank, rule := e.Offline, e.factor, e.algorithm
		for k := range queries {
			q := &queries[k]
			edge := edges[q.edge]
			q.score = contract.Score(rule,
				algos.Candidate{Weight: vertices[edge.To].Weight, P: edge.P, Load: q.load, Rank: rank[edge.To]})
		}
	} else {
		e.scorer.answer(e.scan, batch, queries)
	}
	k := firstReaching(queries, shape.TieFloor(highestAnswer(queries)))
	if edge := edges[k]; e.hazardsOf != nil {
		e.spend(edge.To, edge.P, e.hazardsOf[batch][k])
	} else {
		e.spend(edge.To, edge.P, e.hazards.of(edge.P))
	}
}

// firstReaching returns the edge of the first score of at least floor. Inlined, it would branch as highestKey would.
//
//go:noinline
func firstReaching(queries []query, floor float64) (edge int32) {
	for k := len(queries) - 1; k >= 0; k-- {
		if q := queries[k]; q.score >= floor {
			edge = q.edge
		}
	}
	return edge
}

// highestAnswer compares integers, as bestOf does.
func highestAnswer(queries []query) float64 {
	top := int64(math.MinInt64)
	for i := range queries {
		top = max(top, sortable(int64(math.Float64bits(queries[i].score))))
	}
	return math.Float64frombits(uint64(sortable(top)))
}
