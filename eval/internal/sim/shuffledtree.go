// This engine plays random order where all batches put the vertices in one order, as any rule does if p is equal. A
// binary tree holds the best vertex of each range. An arrival reads the few nodes that cover its runs of consecutive
// neighbours, and a change of a score climbs the tree once.

package sim

import (
	"math"
	"math/bits"
	"sort"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/shape"
)

func (m *model) suitsShuffledTree() bool {
	return !m.isUniform() && (m.equal() || m.batchwiseP && m.Kind.IsMonotone())
}

// A cover lists the nodes whose leaves are a batch's neighbours, from left to right. They come in fours, filled up
// with the node 0, which is always empty.
type cover struct {
	nodes     [][4]int32
	p, hazard float64
}

type shuffledTree struct {
	*state
	order  shuffler
	covers []cover
	// tree has the root at 1, and the vertex u at leaves+u. Each node holds the highest key below it.
	tree   []int64
	leaves int
	// packed says that ties are exact, so that a key can hold its vertex in its lower half. Otherwise a key is a
	// sortable score, and the vertex is found by walking down.
	packed bool
	rank   []float64
}

// goneKey is below the key of every live vertex.
const goneKey = math.MinInt64

func planShuffledTree(m *model) *plan {
	leaves := 1 << bits.Len(uint(len(m.Offline)-1))
	covers, reads := m.covers(leaves)
	packed := m.Kind == shape.LowestRank || m.Kind == shape.LowestLoad && m.equal()
	p := m.scalarPlan(func(s *state) engine {
		return &shuffledTree{state: s, order: m.newShuffler(), covers: covers, tree: padded[int64](2 * leaves),
			leaves: leaves, packed: packed, rank: padded[float64](len(m.Offline))}
	})
	p.predict = func() tally {
		matches, changes := m.shuffledMatches()
		depth := float64(bits.Len(uint(leaves)))
		t := tally{edges: reads*matches/m.arrivals() + changes*depth, events: changes}
		if !packed {
			t.events, t.scores = t.events+matches, changes+float64(len(m.Offline))/2
		}
		return t
	}
	return &p
}

// shuffledMatches guesses the number of matches in a trial, and of the changes that they make to scores.
func (m *model) shuffledMatches() (matches, changes float64) {
	exposure, arrivals := 0.0, 0.0
	for _, batch := range m.Batches {
		if edges := batch.Edges; len(edges) > 0 {
			exposure, arrivals = exposure+batch.Size*edges[len(edges)/2].P, arrivals+batch.Size
		}
	}
	n := float64(len(m.Offline))
	successes := n * math.Tanh(exposure/n)
	if matches = arrivals * successes / exposure; m.Kind.ReadsLoad() {
		return matches, matches
	}
	return matches, successes
}

// covers returns the cover of each batch, and the number of nodes that all the arrivals read.
func (m *model) covers(leaves int) (covers []cover, reads float64) {
	covers = make([]cover, len(m.Batches))
	hazards := hazardCache{model: m}
	var nodes []int32
	for i, batch := range m.Batches {
		if len(batch.Edges) == 0 {
			continue
		}
		nodes = nodes[:0]
		for edges := batch.Edges; len(edges) > 0; {
			length := runLength(edges)
			from, to := leaves+edges[0].To, leaves+edges[0].To+length
			if edges = edges[length:]; to == leaves+len(m.Offline) {
				// The leaves beyond the last vertex are empty, and complete larger nodes.
				to = 2 * leaves
			}
			for from < min(to, leaves+len(m.Offline)) {
				height := min(bits.TrailingZeros(uint(from)), bits.Len(uint(to-from))-1)
				nodes = append(nodes, int32(from>>height))
				from += 1 << height
			}
		}
		p := batch.Edges[0].P
		covers[i] = cover{make([][4]int32, ceilDiv(len(nodes), 4)), p, hazards.of(p)}
		for k, node := range nodes {
			covers[i].nodes[k/4][k%4] = node
		}
		reads += batch.Size * float64(4*len(covers[i].nodes))
	}
	return covers, reads
}

// runLength returns how many of the first edges go to consecutive vertices.
func runLength(edges []instance.Edge) int {
	breaks := func(k int) bool { return edges[k].To != edges[0].To+k }
	limit := 1
	for limit < len(edges) && !breaks(limit) {
		limit *= 2
	}
	return limit/2 + sort.Search(min(limit, len(edges))-limit/2, func(k int) bool { return breaks(limit/2 + k) })
}

func (t *shuffledTree) play() {
	t.begin()
	tree, readsLoad, reads, changes := t.tree, t.Kind.ReadsLoad(), 0, 0
	for _, batch := range t.order.draw(&t.random) {
		c := &t.covers[batch]
		best := highestKey(tree, c.nodes)
		reads += 4 * len(c.nodes)
		if t.halted.Load() {
			return
		}
		if best == goneKey {
			continue
		}
		u := int(^uint32(best))
		if !t.packed {
			u = t.firstToTie(c.nodes, best)
		}
		key := int64(goneKey)
		switch {
		case t.match(u, c.p, c.hazard):
		case !readsLoad:
			continue
		case t.packed:
			key = best - 1<<32
		default:
			key = t.scoreKey(u)
		}
		setKey(tree, t.leaves+u, key)
		changes++
	}
	t.counted.edges += float64(reads + changes*bits.Len(uint(t.leaves)))
	t.counted.events += float64(changes)
}

func (t *shuffledTree) begin() {
	if t.Kind.ReadsRank() {
		t.drawRanks(t.rank)
	}
	tree := t.tree
	for u, rank := range t.rank {
		if t.packed {
			// The upper half counts down by the rank, or by the matches.
			tree[t.leaves+u] = -int64(rank*(1<<31))<<32 | int64(^uint32(u))
		} else {
			tree[t.leaves+u] = t.scoreKey(u)
		}
	}
	for node := t.leaves + len(t.rank); node < len(tree); node++ {
		tree[node] = goneKey
	}
	for node := t.leaves - 1; node > 0; node-- {
		tree[node] = max(tree[2*node], tree[2*node+1])
	}
	tree[0] = goneKey
}

func (t *shuffledTree) scoreKey(u int) int64 {
	// A vertex without an edge is never read, and the rule may have no score for it.
	if t.maxLoad[u] == 0 {
		return goneKey
	}
	t.counted.scores++
	if t.Kind == shape.LowestLoad {
		return keyOf(-t.load[u])
	}
	return keyOf(t.score(u, t.maxP, t.load[u], t.rank[u]))
}

// keyOf returns an integer that sorts as the score does, with both zeros as one.
func keyOf(score float64) int64 { return sortable(int64(math.Float64bits(score + 0))) }

// floorKey returns the lowest key that ties with the best.
func floorKey(best int64) int64 {
	return keyOf(shape.TieFloor(math.Float64frombits(uint64(sortable(best)))))
}

// firstToTie returns the first vertex under the nodes whose key ties with the best.
func (t *shuffledTree) firstToTie(nodes [][4]int32, best int64) int {
	t.counted.events++
	tree, floor, k := t.tree, floorKey(best), 0
	for tree[nodes[k/4][k%4]] < floor {
		k++
	}
	node := int(nodes[k/4][k%4])
	for node < t.leaves {
		node = 2*node + oneIf(tree[2*node] < floor)
	}
	return node - t.leaves
}

// oneIf compiles to no branch.
func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// highestKey must not be inlined, since the compiler turns max into a branch where its result leads to an address.
//
//go:noinline
func highestKey(tree []int64, nodes [][4]int32) int64 {
	best := int64(goneKey)
	for i := range nodes {
		four := &nodes[i]
		best = max(best, max(tree[four[0]], tree[four[1]]), max(tree[four[2]], tree[four[3]]))
	}
	return best
}

func setKey(tree []int64, node int, key int64) {
	for ; node > 1; node >>= 1 {
		tree[node] = key
		key = max(key, tree[node^1])
	}
	tree[1] = key
}
