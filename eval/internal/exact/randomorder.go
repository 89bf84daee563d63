package exact

// The random-order chain serves every rule that has a chain in a given order. Its states hold the arrivals that are
// left of each kind, and what the rule reads of each vertex (marks.go). The next arrival is a uniform one of those
// left. A kind is a set of edges, so the cost grows with the product of the kinds' counts, each plus one, and not with
// the number of orders.

import (
	"math"
	"math/bits"
	"slices"

	"github.com/stochmatch/stochmatch/instance"
)

// leastMoveCost is the least work of serving one kind of arrival in one state.
const leastMoveCost = 50

// ignoresOrder reports whether all orders give a connected instance the same value, as they do if it has one vertex or
// one kind of arrival.
func (p problem) ignoresOrder() bool {
	return len(p.Offline) == 1 || !slices.ContainsFunc(p.Batches, func(b instance.Batch) bool {
		return !slices.Equal(b.Edges, p.Batches[0].Edges)
	})
}

// suitsRandomOrder reports whether the order is random, and the rule's choices follow from its marks.
func (p problem) suitsRandomOrder() bool {
	return p.RandomOrder && (p.kind.ReadsLoad() || !p.kind.ReadsRank() || p.takesLowestRank())
}

// An arrivalKind is all the batches that have the same edges, and the place of their count in a state.
type arrivalKind struct {
	instance.Batch
	left field
}

// A randomOrderChain keeps a table of states for each number of arrivals left, and empties them from the top.
// The first word of a state has the counts, and the others have the marks.
type randomOrderChain struct {
	problem
	*marks
	kinds []arrivalKind
	// wantedBy has, for each vertex, the bits of the counts of the kinds that reach it.
	wantedBy []uint64
	layers   []*states
	// heldBytes is the size of all layers.
	heldBytes   float64
	totalWeight float64
	gain        compensatedSum
	key         []uint64
}

// randomOrderValue solves a connected finite instance in random order.
func randomOrderValue(p problem) (float64, error) {
	kinds, arrivals, err := p.arrivalKinds()
	if err != nil {
		return 0, err
	}
	c := &randomOrderChain{problem: p, marks: newMarks(p), kinds: kinds, wantedBy: make([]uint64, len(p.Offline))}
	for _, kind := range kinds {
		for _, edge := range kind.Edges {
			c.wantedBy[edge.To] |= kind.left.mask << kind.left.shift
		}
	}
	for _, vertex := range p.Offline {
		c.totalWeight += vertex.Weight
	}
	c.key, c.layers = make([]uint64, c.width), make([]*states, arrivals+1)
	for _, kind := range kinds {
		kind.left.set(c.key, uint64(kind.Size))
	}
	ahead := c.movesAhead()
	if c.layers[arrivals], err = c.start(c.key, ahead(arrivals)*leastMoveCost); err != nil {
		return 0, err
	}
	c.heldBytes = c.layers[arrivals].bytes()
	for left := arrivals; left > 0; left-- {
		if err := c.serveLayer(left, ahead(left)); err != nil {
			return 0, err
		}
	}
	return c.gain.total, nil
}

// arrivalKinds merges the batches that are alike, and counts the arrivals. It stops at the first batch that makes
// the counts too many to go through.
func (p problem) arrivalKinds() (kinds []arrivalKind, arrivals int, err error) {
	const layerBytes = 32
	vectors, total, sure := 1.0, 0.0, p.alwaysSucceeds()
	for _, batch := range p.Batches {
		i := slices.IndexFunc(kinds, func(k arrivalKind) bool { return slices.Equal(k.Edges, batch.Edges) })
		if i < 0 {
			i, kinds = len(kinds), append(kinds, arrivalKind{Batch: instance.Batch{Edges: batch.Edges}})
		}
		before := kinds[i].Size
		kinds[i].Size, total = before+batch.Size, total+batch.Size
		if !sure {
			vectors *= (kinds[i].Size + 1) / (before + 1)
		} else if before == 0 && len(kinds) > 1 {
			// Each vertex ends after one match, so few arrivals are served. This counts the multisets of their kinds.
			served := float64(len(p.Offline)) / 2
			vectors = min(2*vectors, vectors*(served+float64(len(kinds)))/float64(len(kinds)))
		}
		if len(kinds) > 64 {
			return nil, 0, errMemory
		}
		if err := p.meter.reserve(total*layerBytes, (total+vectors*float64(len(kinds))/2)*leastMoveCost); err != nil {
			return nil, 0, err
		}
	}
	used := 0
	for i := range kinds {
		size := bits.Len64(uint64(kinds[i].Size))
		kinds[i].left = field{0, uint(used), 1<<size - 1}
		if used += size; used > 64 {
			return nil, 0, errMemory
		}
	}
	return kinds, int(total), p.meter.spend(total * layerBytes)
}

func (p problem) alwaysSucceeds() bool {
	value, equal := p.CommonP()
	return equal && value == 1
}

// movesAhead returns a forecast of the moves that follow from each state with some number of arrivals left. It assumes
// that later vectors of counts have half as many states each as the present ones, since vertices drop out.
func (c *randomOrderChain) movesAhead() func(left int) float64 {
	if c.alwaysSucceeds() {
		return func(int) float64 { return 1 }
	}
	// upTo[i] is the number of vectors of counts whose sum is at most i. A kind adds each of its counts to them.
	upTo := slices.Repeat([]float64{1}, len(c.layers))
	for _, kind := range c.kinds {
		for i := range upTo[1:] {
			upTo[i+1] += upTo[i]
		}
		for i, span := len(upTo)-1, int(kind.Size)+1; i >= span; i-- {
			upTo[i] -= upTo[i-span]
		}
	}
	return func(left int) float64 {
		// On average half of the kinds are left.
		return upTo[left] / math.Max(1, upTo[left]-upTo[left-1]) / 2 * float64(len(c.kinds)) / 2
	}
}

// serveLayer serves the next arrival in each state that has so many left.
func (c *randomOrderChain) serveLayer(left int, movesAhead float64) error {
	layer := c.layers[left]
	if layer == nil {
		return nil
	}
	moveCost := leastMoveCost + layer.addCost()
	if err := c.meter.expect(float64(layer.len()) * movesAhead * moveCost); err != nil {
		return err
	}
	for i, prob := range layer.prob {
		// Without this, long batches would follow ever less likely orders.
		if prob*c.totalWeight <= negligible*negligible*c.gain.total {
			continue
		}
		key, work := layer.key(i), 0.0
		for k := range c.kinds {
			if count := c.kinds[k].left.get(key); count > 0 {
				work += c.arrive(&c.kinds[k], key, left, prob*float64(count)/float64(left))
			}
		}
		if c.heldBytes > 2*maxBytes || len(c.loads) > maxCanonical {
			return errMemory
		}
		if err := c.meter.spend(work); err != nil {
			return err
		}
	}
	c.layers[left], c.heldBytes = nil, c.heldBytes-layer.bytes()
	return c.meter.spend(200)
}

// arrive adds the outcomes of one arrival, and returns the work that it took.
func (c *randomOrderChain) arrive(kind *arrivalKind, key []uint64, left int, prob float64) float64 {
	choices, work := c.choices(kind.Edges, key)
	prob /= float64(len(choices))
	for _, edge := range choices {
		c.gain.add(prob * edge.P * c.weight(edge))
		if left == 1 {
			continue
		}
		if edge.P < 1 {
			copy(c.key, key)
			work += c.fail(c.key, edge)
			work += c.add(kind, left-1, prob*(1-edge.P))
		}
		copy(c.key, key)
		c.remove(c.key, edge.To)
		work += c.add(kind, left-1-c.dropIdleArrivals(kind, edge.To), prob*edge.P)
	}
	return work
}

// dropIdleArrivals takes from c.key the waiting arrivals whose last live neighbour was u, and returns their number.
// They change nothing, and the others still come in a uniform order. The arrival being served stays.
func (c *randomOrderChain) dropIdleArrivals(served *arrivalKind, u int) (dropped int) {
	isLive := func(edge instance.Edge) bool { return c.of[edge.To].get(c.key) != noMark }
	for k, waiting := 0, c.key[0]&c.wantedBy[u]; k < len(c.kinds); k++ {
		kind := &c.kinds[k]
		count, kept := waiting>>kind.left.shift&kind.left.mask, uint64(0)
		if count == 0 || slices.ContainsFunc(kind.Edges, isLive) {
			continue
		}
		if kind == served {
			kept = 1
		}
		kind.left.set(c.key, kept)
		dropped += int(count - kept)
	}
	return dropped
}

// add takes the served arrival from c.key, forgets the vertices that no other wants, and adds the state to its layer.
// It returns the work that it took.
func (c *randomOrderChain) add(served *arrivalKind, left int, prob float64) float64 {
	if left == 0 {
		return 0
	}
	c.key[0] -= 1 << served.left.shift
	for _, edge := range served.Edges {
		if c.key[0]&c.wantedBy[edge.To] == 0 {
			c.remove(c.key, edge.To)
		}
	}
	if c.layers[left] == nil {
		c.layers[left] = newStates(c.width, 4)
	}
	layer := c.layers[left]
	before := layer.len()
	if layer.add(c.key, prob) == before {
		c.heldBytes += stateBytes(c.width)
	}
	return layer.addCost() + float64(10+len(served.Edges)+len(c.kinds))
}
