// The engines for random order share a binary tree over the vertices, whose nodes hold the best of their leaves. The
// root is the node 1, and the node 0 is always empty. A run of consecutive neighbours is covered by a few nodes.

package sim

import (
	"math/bits"
	"sort"

	"github.com/stochmatch/stochmatch/instance"
)

// leaves returns the number of leaves, which is also the node of the first vertex.
func (m *model) leaves() int { return 1 << m.depth() }

func (m *model) depth() int { return bits.Len(uint(len(m.Offline) - 1)) }

// cover visits, from left to right, nodes whose leaves are the vertices of the edges, each with its first edge. If
// alike is not nil, it holds between the edges under one node.
func (m *model) cover(edges []instance.Edge, alike func(a, b instance.Edge) bool, visit func(int, instance.Edge)) {
	leaves := m.leaves()
	for len(edges) > 0 {
		run := edges[:runLength(edges, alike)]
		edges = edges[len(run):]
		from := leaves + run[0].To
		to := from + len(run)
		if len(run) > 1 && to == leaves+len(m.Offline) {
			// The leaves beyond the last vertex are empty, and complete larger nodes.
			to = 2 * leaves
		}
		for k := 0; k < len(run); {
			height := min(bits.TrailingZeros(uint(from+k)), bits.Len(uint(to-from-k))-1)
			visit((from+k)>>height, run[k])
			k += 1 << height
		}
	}
}

// runLength returns how many of the first edges are alike, and go to consecutive vertices.
func runLength(edges []instance.Edge, alike func(a, b instance.Edge) bool) int {
	breaks := func(k int) bool { return edges[k].To != edges[0].To+k }
	limit := 1
	if alike != nil {
		for limit < len(edges) && !breaks(limit) && alike(edges[0], edges[limit]) {
			limit++
		}
		return limit
	}
	// Edges ascend strictly, so a long run need not be read.
	for limit < len(edges) && !breaks(limit) {
		limit *= 2
	}
	return limit/2 + sort.Search(min(limit, len(edges))-limit/2, func(k int) bool { return breaks(limit/2 + k) })
}

// A layout says how an engine covers the batches.
type layout struct {
	alike func(a, b instance.Edge) bool
	// climb is the number of levels that are kept above the leaves: all, or none if covers hold only leaves.
	climb int
	// work is about how many nodes a trial reads, with those of its climbs.
	work float64
}

// climbCost is what a level of the tree costs a changed key, in nodes read.
const climbCost = 2

// chooseLayout keeps the tree if that repays its climbs. With it, an arrival reads a share of a long cover, and pays
// for a descent. The choice looks at a sample of the batches, since only the chosen engine should read all the edges.
func (m *model) chooseLayout(f shuffledForecast, alike func(a, b instance.Edge) bool, share, descent float64) layout {
	const sample = 32
	nodes, arrivals := 0.0, 0.0
	for i := 0; i < len(m.Batches); i += 1 + len(m.Batches)/sample {
		batch := m.Batches[i]
		m.cover(batch.Edges, alike, func(int, instance.Edge) { nodes += batch.Size })
		arrivals += batch.Size
	}
	// Nodes are read in fours, so about two are wasted.
	reads := min(nodes/arrivals, 4+share*nodes/arrivals) + 2
	tree := layout{alike, m.depth(), f.matches*(reads+descent) + f.changes*float64(climbCost*m.depth())}
	if flat := f.matches * (f.degree + 2); flat <= tree.work {
		return layout{func(_, _ instance.Edge) bool { return false }, 0, flat}
	}
	return tree
}

// A maxTree holds the highest value below each node, or only its leaves if the layout has no climb.
type maxTree[T int64 | float64] []T

func newMaxTree[T int64 | float64](leaves int, empty T) maxTree[T] {
	tree := padded[T](2 * leaves)
	for node := range tree {
		tree[node] = empty
	}
	return tree
}

// build fills in the nodes above the leaves.
func (t maxTree[T]) build(climb int) {
	for node := len(t)/2 - 1; node > 0 && climb > 0; node-- {
		t[node] = max(t[2*node], t[2*node+1])
	}
}

// set changes a vertex's leaf, and the nodes above it.
func (t maxTree[T]) set(u int, value T, climb int) {
	node := len(t)/2 + u
	for range climb {
		t[node], value = value, max(value, t[node^1])
		node >>= 1
	}
	t[node] = value
}

// oneIf compiles to no branch.
func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
