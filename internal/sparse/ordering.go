package sparse

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// minimumDegree orders the rows of A so that the Cholesky factor of A·Aᵀ is
// sparse. It is the approximate minimum degree method of Amestoy, Davis and
// Duff (1996), started from A's columns as cliques so that A·Aᵀ is never
// formed. Dense rows, which would make it quadratic, are put last.
func minimumDegree(ctx context.Context, a *Matrix) ([]int32, error) {
	g, dense := newQuotientGraph(a)
	for step := 0; g.remaining > 0; step++ {
		if step%256 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		g.eliminate(g.queue.popMin())
	}
	return append(g.order, dense...), nil
}

// A node is a row, or a set of rows that have become indistinguishable.
type node struct {
	cliques []int32
	// weight is the number of rows; it is 0 once they are ordered or merged away.
	weight int32
	// nextTwin and lastTwin chain the rows merged into this one.
	nextTwin, lastTwin int32
	// seen is the last step that touched the node; hash and outside are from then.
	seen, hash int32
	outside    int
}

// A clique is a set of nodes that are all adjacent.
type clique struct {
	// members is nil once the clique is absorbed by a larger one.
	members []int32
	weight  int32
	// outside is the weight that is not in the pivot's clique at step seen.
	seen, outside int32
}

// A quotientGraph holds the graph of the rows that are not yet ordered as a union of cliques, so it never grows.
type quotientGraph struct {
	nodes           []node
	cliques         []clique
	queue           bucketQueue
	order, scratch  []int32
	step, remaining int32
}

// newQuotientGraph returns the graph of A's rows, and apart from it those that are dense.
func newQuotientGraph(a *Matrix) (g *quotientGraph, dense []int32) {
	g = &quotientGraph{
		nodes:   make([]node, a.Rows),
		cliques: make([]clique, a.Columns(), a.Columns()+a.Rows),
		queue:   newBucketQueue(a.Rows),
		order:   make([]int32, 0, a.Rows),
	}
	byRow := a.transposed(nil)
	denseAbove := max(int(10*math.Sqrt(float64(a.Rows))), 4*len(a.row)/max(1, a.Rows))
	for i := range int32(a.Rows) {
		if columns, _ := byRow.Column(int(i)); len(columns) > denseAbove {
			dense = append(dense, i)
		} else {
			g.nodes[i] = node{cliques: columns, weight: 1, nextTwin: none, lastTwin: i}
			g.remaining++
		}
	}
	pool := make([]int32, 0, len(a.row))
	for j := range g.cliques {
		rows, _ := a.Column(j)
		start := len(pool)
		for _, i := range rows {
			if g.nodes[i].weight > 0 {
				pool = append(pool, i)
			}
		}
		if size := len(pool) - start; size > 1 {
			g.cliques[j] = clique{members: pool[start:], weight: int32(size)}
		}
	}
	for i, n := range slices.Backward(g.nodes) {
		if n.weight > 0 {
			degree := 0
			for _, c := range n.cliques {
				degree += max(0, int(g.cliques[c].weight)-1)
			}
			g.queue.push(int32(i), int32(min(degree, int(g.remaining)-1)))
		}
	}
	return g, dense
}

// eliminate orders the pivot, and joins its neighbours into a new clique.
func (g *quotientGraph) eliminate(pivot int32) {
	g.step++
	g.emit(pivot)
	neighbours := g.absorbCliques(pivot)
	g.measureCliques(neighbours)
	for _, i := range neighbours {
		g.prune(i)
	}
	g.mergeTwins(neighbours)

	joined := clique{members: make([]int32, 0, len(neighbours))}
	for _, i := range neighbours {
		if weight := g.nodes[i].weight; weight > 0 {
			joined.members = append(joined.members, i)
			joined.weight += weight
		}
	}
	for _, i := range joined.members {
		n := &g.nodes[i]
		n.cliques = append(n.cliques, int32(len(g.cliques)))
		outside := min(n.outside, int(g.queue.key[i]), int(g.remaining-joined.weight))
		g.queue.push(i, int32(outside)+joined.weight-n.weight)
	}
	g.cliques = append(g.cliques, joined)
}

// emit appends a node's rows to the order.
func (g *quotientGraph) emit(i int32) {
	g.remaining -= g.nodes[i].weight
	g.nodes[i].weight = 0
	for ; i != none; i = g.nodes[i].nextTwin {
		g.order = append(g.order, i)
	}
}

// absorbCliques removes the pivot's cliques, and takes their members off the
// queue and returns them.
func (g *quotientGraph) absorbCliques(pivot int32) []int32 {
	g.scratch = g.scratch[:0]
	for _, c := range g.nodes[pivot].cliques {
		for _, i := range g.cliques[c].members {
			if n := &g.nodes[i]; n.weight > 0 && n.seen != g.step {
				n.seen = g.step
				g.queue.remove(i)
				g.scratch = append(g.scratch, i)
			}
		}
		g.cliques[c].members = nil
	}
	return g.scratch
}

// measureCliques finds how much of each of the neighbours' cliques lies outside the new one.
func (g *quotientGraph) measureCliques(neighbours []int32) {
	for _, i := range neighbours {
		n := &g.nodes[i]
		for _, id := range n.cliques {
			c := &g.cliques[id]
			if c.seen != g.step {
				c.seen, c.outside = g.step, c.weight
			}
			c.outside -= n.weight
		}
	}
}

// prune drops those of a neighbour's cliques that the new one covers. If none
// is left the neighbour causes no fill, and is ordered at once.
func (g *quotientGraph) prune(i int32) {
	n := &g.nodes[i]
	kept := n.cliques[:0]
	n.outside, n.hash = 0, 0
	for _, id := range n.cliques {
		if c := &g.cliques[id]; c.members != nil && c.outside > 0 {
			kept = append(kept, id)
			n.outside += int(c.outside)
			n.hash = 31*n.hash + id
		} else {
			c.members = nil
		}
	}
	if n.cliques = kept; len(kept) == 0 {
		g.emit(i)
	}
}

// mergeTwins joins the neighbours that are in the same cliques.
func (g *quotientGraph) mergeTwins(neighbours []int32) {
	slices.SortFunc(neighbours, func(i, j int32) int { return cmp.Compare(g.nodes[i].hash, g.nodes[j].hash) })
	var first *node
	for _, i := range neighbours {
		switch n := &g.nodes[i]; {
		case n.weight == 0:
		case first != nil && first.hash == n.hash && slices.Equal(first.cliques, n.cliques):
			g.nodes[first.lastTwin].nextTwin, first.lastTwin = i, n.lastTwin
			first.weight, n.weight = first.weight+n.weight, 0
		default:
			first = n
		}
	}
}
