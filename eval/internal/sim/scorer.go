package sim

import (
	"math"
	"sync"

	"github.com/stochmatch/stochmatch/eval/internal/contract"
	"github.com/stochmatch/stochmatch/internal/column"
	"github.com/stochmatch/stochmatch/internal/formula"
	"github.com/stochmatch/stochmatch/internal/shape"
)

// A query asks for the score of one of a batch's edges at a load.
type query struct {
	// edge is the edge's place in its batch, and from is for the asker's use.
	edge, from  int32
	load, score float64
}

// A scorer answers many queries of one trial at once. A formula's columns then run across edges.
type scorer struct {
	*formula.Columns
	rows []*column.Row
	// values holds, for each batch, the formula's edge parts, edge after edge.
	values func() [][]float64
}

// fewQueries is the count up to which it is quicker to ask the rule itself.
const fewQueries = 4

// planScorer compiles the rule, if it is a formula and a batch could bring enough queries.
func (m *model) planScorer() func() scorer {
	rule, isFormula := m.algorithm.(columnar)
	if !isFormula || m.Kind != shape.Opaque || m.maxDegree <= fewQueries {
		return func() scorer { return scorer{} }
	}
	// Each query is at a new load, so no part of a vertex is worth keeping.
	program := rule.ColumnsOn(shape.DomainOf(m.Instance), 0)
	if m.edges*len(program.EdgeParts) > maxEdgeValues {
		return func() scorer { return scorer{} }
	}
	values := sync.OnceValue(func() [][]float64 {
		all, byBatch := m.edgeValues(program), make([][]float64, len(m.Batches))
		for i, batch := range m.Batches {
			byBatch[i], all = all, all[len(batch.Edges)*len(program.EdgeParts):]
		}
		return byBatch
	})
	return func() scorer { return scorer{program, program.NewRows(), values} }
}

// answer sets the scores of some queries about a batch.
func (c *scorer) answer(s *scan, batch int, queries []query) {
	edges := s.Batches[batch].Edges
	for c.Columns != nil && len(queries) > fewQueries {
		some := queries[:min(len(queries), column.Width)]
		queries = queries[len(some):]
		loads, ranks, factor := c.rows[formula.LoadRow], c.rows[formula.RankRow], s.factor
		for i := range some {
			loads[i], ranks[i] = some[i].load, factor[edges[some[i].edge].To]
		}
		for part, row := range c.EdgeRows {
			to, values, parts := c.rows[row], c.values()[batch][part:], len(c.EdgeRows)
			for i := range some {
				to[i] = values[int(some[i].edge)*parts]
			}
		}
		column.Run(c.Rest, c.rows, nil)
		s.counted.edges += float64(len(some) * queryCost)
		for i, score := range c.rows[c.ScoreRow][:len(some)] {
			if some[i].score = score; !(math.Abs(score) <= contract.HugeScore) {
				s.ask(batch, &some[i])
			}
		}
	}
	for i := range queries {
		s.ask(batch, &queries[i])
	}
}

// queryCost is what a query costs in the columns, in edges.
const queryCost = 8

func (s *scan) ask(batch int, q *query) {
	edge := s.Batches[batch].Edges[q.edge]
	s.counted.scores++
	q.score = s.score(edge.To, edge.P, q.load, s.factor[edge.To])
}
