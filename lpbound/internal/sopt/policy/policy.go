// Package policy bounds S-OPT from below by simulating an offline policy, and
// from above by the prices that guide one.
//
// A policy cuts the batches into pieces, and in each serves the live neighbour
// with the largest p·margin. A margin is the vertex's weight, less what it is
// expected to be worth if it stays live. The candidates take that worth from
//   - a plan that shares out the pieces from the last to the first (plan.go), which is the quick policy;
//   - the prices of the upper end;
//   - rounds of approximate policy iteration, which estimate it again from simulation.
//
// They are compared on common random numbers, and the winner is measured on others. On the families nested, pool,
// triangular and regular at n = 12, the lower end is within 0.4% of the exact value
// (go test ./lpbound -run SOptPolicy -v).
package policy

import (
	"math"
	"slices"
	"sort"

	"github.com/stochmatch/stochmatch/instance"
)

// An option is an edge in a piece.
type option struct {
	to int
	// hazard is how much of the vertex's Exp(1) budget a unit of the piece spends.
	p, hazard float64
	score     float64
}

// A piece is part of a batch. Its options are policy.options[from:to].
type piece struct {
	size     float64
	from, to int
}

// A policy holds the options of each piece, best first.
type policy struct {
	*model
	options []option
}

// A model is an instance cut into pieces.
type model struct {
	finite bool
	pieces []piece
	edges  []option
	// weights are in units of the most that one vertex can add to a trial.
	weights []float64
	unit    float64
	// rare marks the vertices that succeed too seldom for trials to show it.
	rare []bool
}

// rareLoad is the greatest possible load below which a vertex is rare. Its load then stands in for its successes.
const rareLoad = 0.25

// newModel cuts each batch into at most maxPieces, and into fewer if its load or its degree is small.
func newModel(in *instance.Instance, maxPieces int) *model {
	n := len(in.Offline)
	m := &model{finite: in.Regime == instance.Finite, weights: make([]float64, n), rare: make([]bool, n)}
	m.edges = make([]option, 0, in.NumEdges())
	mostLoad := make([]float64, n)
	for _, batch := range in.Batches {
		fastest := 0.0
		for _, edge := range batch.Edges {
			mostLoad[edge.To] += batch.Size * edge.P
			fastest = max(fastest, edge.P)
		}
		m.cut(batch, min(maxPieces, len(batch.Edges), int(min(1e3, math.Ceil(3*fastest*batch.Size)))))
	}
	for u, vertex := range in.Offline {
		if m.rare[u] = mostLoad[u] < rareLoad; !m.rare[u] {
			mostLoad[u] = 1
		}
		m.unit = max(m.unit, vertex.Weight*mostLoad[u])
	}
	for u, vertex := range in.Offline {
		m.weights[u] = vertex.Weight / m.unit
	}
	return m
}

// cut appends a batch as that many pieces of nearly equal size.
func (m *model) cut(batch instance.Batch, parts int) {
	for i := range parts {
		size := batch.Size / float64(parts)
		if m.finite {
			size = float64((int64(batch.Size) + int64(i)) / int64(parts))
		}
		if size == 0 {
			continue
		}
		m.pieces = append(m.pieces, piece{size, len(m.edges), len(m.edges) + len(batch.Edges)})
		var o option
		for _, edge := range batch.Edges {
			if o.to = edge.To; edge.P != o.p {
				if o.p, o.hazard = edge.P, edge.P; m.finite {
					o.hazard = -math.Log1p(-edge.P)
				}
			}
			m.edges = append(m.edges, o)
		}
	}
}

// improved is a step of approximate policy iteration. Backwards in time, it
// re-estimates what each vertex is worth: whenever its score beats that of the
// vertex which the policy would serve without it, it earns the difference.
// The new scores are averaged with the old, as full steps oscillate.
func (p policy) improved(seen *usage) policy {
	next := policy{p.model, slices.Clone(p.options)}
	margins := slices.Clone(p.weights)
	var r ranker
	var time, cost []float64 // of the options from each on, and of standing idle
	for j, piece := range slices.Backward(p.pieces) {
		old, used := p.options[piece.from:piece.to], seen.options[piece.from:piece.to]
		time, cost = slices.Grow(time[:0], len(old)+1)[:len(old)+1], slices.Grow(cost[:0], len(old)+1)[:len(old)+1]
		time[len(old)], cost[len(old)] = seen.idle[j], 0
		for k := len(old) - 1; k >= 0; k-- {
			time[k], cost[k] = time[k+1]+used[k].time, cost[k+1]+used[k].time*old[k].score
		}
		for k, o := range old {
			score := o.p * margins[o.to]
			beaten := sort.Search(len(old), func(i int) bool { return old[i].score < score })
			served, displaced := time[beaten], cost[beaten]
			if k >= beaten {
				served, displaced = served-used[k].time, displaced-used[k].time*o.score
			}
			if score*used[k].time > used[k].displaced {
				served, displaced = served+used[k].time, displaced+used[k].displaced
			}
			if served > 0 {
				price := min(max(displaced/served, 0), score)
				margins[o.to] = (price + (score-price)*math.Exp(-o.hazard*served/seen.trials)) / o.p
			}
			next.options[piece.from+k].score = o.score/2 + (score+o.p*margins[o.to])/4
		}
		r.rank(next.options[piece.from:piece.to])
	}
	return next
}
