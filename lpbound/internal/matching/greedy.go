package matching

import (
	"cmp"
	"slices"

	"github.com/stochmatch/stochmatch/instance"
)

const (
	// maxScans is how many neighbours of a batch are found by a scan each, before it pays to sort the others.
	maxScans = 8
	// crumb is the share of a batch or a vertex below which what is left of it is rounding.
	crumb = 1e-15
)

// A greedy divides the batches from the last to the first. That is optimal on the usual hard instances, whose later
// batches have fewer choices.
type greedy struct {
	vertices []capacity
	shares   []Share
}

// A capacity is a vertex as the greedy sees it.
type capacity struct {
	// weight is 0 once the vertex is full.
	weight, room float64
	// supply is the load that the batches still to be divided could give.
	supply float64
}

// greedyAssignment lets each batch fill its neighbours in the order of falling w·p. Ties go to the vertex that the
// earlier batches can do least for.
func greedyAssignment(in *instance.Instance) Assignment {
	g := greedy{make([]capacity, len(in.Offline)), make([]Share, 0, len(in.Batches)+len(in.Offline))}
	for u, vertex := range in.Offline {
		g.vertices[u] = capacity{weight: vertex.Weight, room: 1}
	}
	for _, batch := range in.Batches {
		g.addSupply(batch.Edges, batch.Size)
	}
	for b, batch := range slices.Backward(in.Batches) {
		g.addSupply(batch.Edges, -batch.Size)
		g.divide(b, batch)
	}
	return newAssignment(in, g.shares)
}

func (g *greedy) addSupply(edges []instance.Edge, size float64) {
	for _, edge := range edges {
		g.vertices[edge.To].supply += size * edge.P
	}
}

func (g *greedy) divide(b int, batch instance.Batch) {
	left := batch.Size
	for range maxScans {
		edge, ok := g.best(batch.Edges)
		if !ok {
			return
		}
		if left -= g.fill(b, edge, left); left <= crumb*batch.Size {
			return
		}
	}
	open := slices.DeleteFunc(slices.Clone(batch.Edges), func(e instance.Edge) bool {
		return g.vertices[e.To].weight == 0
	})
	slices.SortFunc(open, func(e, f instance.Edge) int {
		u, v := g.vertices[e.To], g.vertices[f.To]
		return cmp.Or(cmp.Compare(v.weight*f.P, u.weight*e.P), cmp.Compare(u.supply, v.supply), e.To-f.To)
	})
	for _, edge := range open {
		if left -= g.fill(b, edge, left); left <= crumb*batch.Size {
			return
		}
	}
}

// best returns the first edge in the greedy's order, unless all the neighbours are full.
func (g *greedy) best(edges []instance.Edge) (top instance.Edge, ok bool) {
	topGain, topSupply := 0.0, 0.0
	for _, edge := range edges {
		v := &g.vertices[edge.To]
		if gain := v.weight * edge.P; gain > topGain || gain == topGain && v.supply < topSupply {
			top, topGain, topSupply = edge, gain, v.supply
		}
	}
	return top, topGain > 0
}

// fill sends as much as fits along an edge, up to most, and returns that amount.
func (g *greedy) fill(b int, edge instance.Edge, most float64) float64 {
	v := &g.vertices[edge.To]
	amount := min(most, v.room/edge.P)
	if v.room -= amount * edge.P; v.room <= crumb {
		v.weight = 0
	}
	g.shares = append(g.shares, Share{b, edge, amount})
	return amount
}
