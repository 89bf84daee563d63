package duals

import (
	"cmp"
	"math"
	"slices"

	"github.com/stochmatch/stochmatch/instance"
)

// A piece is a part of a batch that the set S may hold, with the vertex's p on that batch.
type piece struct {
	Span
	p float64
	// cost is the piece's mean β over the vertex's w·p.
	cost float64
}

// A choice is a set for one vertex, and the ratio of its constraint's two sides.
type choice struct {
	ratio float64
	set   []piece
}

// tightestByLoad minimises constraint (3)'s ratio (α + Σβ)/min(1, load) over sets of pieces, where α and β are
// divided by w. For a given load the pieces of least cost are best, because the knapsack is fractional or its items
// are of one size. So it sorts the pieces by cost, in place, and tries each prefix. Of a piece that it splits it
// takes the end, where β is least.
func tightestByLoad(regime instance.Regime, alpha float64, pieces []piece) choice {
	slices.SortFunc(pieces, func(a, b piece) int { return cmp.Or(cmp.Compare(a.cost, b.cost), byArrival(b, a)) })
	best, count, tail := math.Inf(1), 0, 0.0
	leftSide, load := alpha, 0.0
	for i, o := range pieces {
		size, room := o.To-o.From, (1-load)/o.p
		amounts := [2]float64{min(size, room)}
		if regime == instance.Finite {
			amounts = [2]float64{min(size, math.Floor(room)), min(size, math.Ceil(room))}
		}
		for _, amount := range amounts {
			if ratio := (leftSide + amount*o.p*o.cost) / min(1, load+amount*o.p); amount > 0 && ratio < best {
				best, count, tail = ratio, i+1, amount
			}
		}
		leftSide, load = leftSide+size*o.p*o.cost, load+size*o.p
		if load >= 1-1e-12 {
			break
		}
	}
	set := slices.Clone(pieces[:count])
	if count > 0 {
		last := &set[count-1]
		last.From = max(last.From, last.To-tail)
	}
	slices.SortFunc(set, byArrival)
	return choice{best, set}
}

func byArrival(a, b piece) int {
	return cmp.Or(cmp.Compare(a.Batch, b.Batch), cmp.Compare(a.From, b.From))
}

// A setProblem is the choice of S for one vertex in constraint (6) or (9). Its pieces are in order of arrival.
//
// In (9) a piece counts only if the vertex's own budget outlasts the earlier part of S, and β depends on that
// budget. So a piece's cost depends on the chance that the vertex has succeeded by then. The cost is known at nodes,
// which are even steps of that chance from 0 to lastNode, and is constant beyond. In (6) there is one node, at 0.
type setProblem struct {
	regime instance.Regime
	pieces []piece
	// costs holds a row of nodes for each piece.
	costs    []float64
	nodes    int
	lastNode float64
}

// at interpolates row i of a table of nodes.
func (m *setProblem) at(table []float64, i int, success float64) float64 {
	row := table[i*m.nodes:][:m.nodes]
	if success >= m.lastNode {
		return row[m.nodes-1]
	}
	position := success / m.lastNode * float64(m.nodes-1)
	j := min(int(position), m.nodes-2)
	return row[j] + (position-float64(j))*(row[j+1]-row[j])
}

// tightestByChance minimises the ratio of α plus the discounted costs to the set's chance of success, where α is
// divided by w. It uses Dinkelbach's method: each round finds the set with the least cost − ratio·chance, by a
// backward pass over the pieces, and that set's ratio is the next round's.
func (m *setProblem) tightestByChance(alpha float64) choice {
	chances := make([]float64, len(m.pieces))
	for i, o := range m.pieces {
		chances[i] = -math.Expm1(-hazard(m.regime, o.p) * (o.To - o.From))
	}
	// costToGo is the least that the later pieces add, given no success so far.
	costToGo := make([]float64, len(m.costs)+m.nodes)
	best := m.ratioOf(alpha, chances, func(int, float64) bool { return true })
	for range 100 {
		taking := func(i int, success float64) float64 {
			gained := (1 - success) * chances[i]
			ifSuccess := m.at(m.costs, i, success+gained/2) - best.ratio
			return chances[i]*ifSuccess + (1-chances[i])*m.at(costToGo, i+1, success+gained)
		}
		for i := len(m.pieces) - 1; i >= 0; i-- {
			for j := range m.nodes {
				success := m.lastNode * float64(j) / float64(max(1, m.nodes-1))
				costToGo[i*m.nodes+j] = min(costToGo[(i+1)*m.nodes+j], taking(i, success))
			}
		}
		next := m.ratioOf(alpha, chances, func(i int, success float64) bool {
			return taking(i, success) < m.at(costToGo, i+1, success)
		})
		if len(next.set) == 0 || next.ratio > best.ratio+1e-12 {
			break
		}
		// On a tie the pass's set wins: it holds later pieces, whose β is less.
		if next.ratio > best.ratio-1e-12 {
			return next
		}
		best = next
	}
	return best
}

// ratioOf goes through the pieces in order, and returns the set of those that take accepts, with its ratio.
func (m *setProblem) ratioOf(alpha float64, chances []float64, take func(i int, success float64) bool) choice {
	var set []piece
	leftSide, success := alpha, 0.0
	for i, o := range m.pieces {
		if success < 1 && take(i, success) {
			gained := (1 - success) * chances[i]
			leftSide += gained * m.at(m.costs, i, success+gained/2)
			success += gained
			set = append(set, o)
		}
	}
	return choice{leftSide / success, set}
}
