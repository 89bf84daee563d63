// This is how the engine for products in random order plays short batches. No branch depends on a score or an outcome,
// so the processor works on several arrivals at once.

package sim

import (
	"math"

	"github.com/stochmatch/stochmatch/internal/shape"
)

const (
	// A product's key has its place in the lowest bits, counting down.
	placeMask = 1<<6 - 1
	// Keys that are further apart than tieDistance belong to products that do not tie.
	tieDistance = 1 << 24
	// fewBranches is the count up to which keys are quicker than column.Best.
	fewBranches = 16
)

// playLeaves plays arrivals while the tree has only leaves, and returns those left once a vertex's factor is extreme.
func (e *shuffledProducts) playLeaves(order []int32) []int32 {
	tree, batches, chosen := e.tree, e.batches, e.chosen
	leaves, readsLoad, goneBits := len(tree)/2, e.Kind.ReadsLoad(), math.Float64bits(gone)
	reads, choices := 0, 0
	for ; len(order) > 0 && !e.extreme; order = order[1:] {
		batch, c := &batches[order[0]], &chosen[order[0]]
		place := int(c.place)
		if c.to == noNeighbour {
			continue
		}
		if c.to == unknownChoice || tree[leaves+int(c.to)] == gone {
			lasts := false
			if len(batch.branches) <= fewBranches {
				place, lasts = clearBest(batch.branches, tree)
				reads, choices = reads+len(batch.branches), choices+1
			}
			if !lasts {
				var found choice
				found, lasts = e.choose(batch)
				place = int(found.place)
			}
			if place < 0 {
				c.to = noNeighbour
				continue
			}
			if !readsLoad && lasts {
				*c = choice{int32(batch.branches[place].node - leaves), int32(place)}
			}
		}
		b := &batch.branches[place]
		spent, factor := e.spend(b.node-leaves, b.p, b.hazard), tree[b.node]
		// Only a rule of known form may be asked about a vertex that has succeeded.
		if readsLoad && (e.Kind != shape.Opaque || spent == 0) {
			factor = e.vertexFactor(b.node - leaves)
		}
		tree[b.node] = math.Float64frombits(math.Float64bits(factor)&^spent | goneBits&spent)
	}
	e.counted.edges, e.counted.events = e.counted.edges+float64(reads), e.counted.events+float64(choices)
	return order
}

// clearBest returns the place of the first highest product, or −1 if no neighbour is live. It fails if an earlier
// product may tie with that one. Inlined, it would branch as highestKey would.
//
//go:noinline
func clearBest(branches []branch, tree []float64) (place int, ok bool) {
	none := sortable(int64(math.Float64bits(gone))) | placeMask
	best, earlier := none, none
	for k := range branches {
		b := &branches[k]
		key := (sortable(int64(math.Float64bits(b.factor*tree[b.node]))) | placeMask) - int64(k)
		if key > best {
			earlier = best
		}
		best = max(best, key)
	}
	if best == none {
		return -1, true
	}
	return int(^best & placeMask), earlier < best-tieDistance
}
