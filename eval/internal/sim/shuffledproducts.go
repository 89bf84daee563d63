// This engine plays random order if a score is a positive factor of the edge times a factor of the vertex, as every
// score is if p is equal. The tree holds the vertices' factors. An arrival reads the nodes that cover its neighbours,
// from the highest edge factor down, until not even the root's factor could make up for the edge's.

package sim

import (
	"cmp"
	"math"
	"slices"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/column"
	"github.com/stochmatch/stochmatch/internal/shape"
)

// suitsShuffledProducts spares a search the pass over the edges where integer keys do the same more quickly.
func (m *model) suitsShuffledProducts() bool { return !m.isUniform() && !m.suitsShuffledKeys() }

// vertexSplit is splitScore, but leaves the weight to the vertex where it can, so that runs of like edges are longer.
func (m *model) vertexSplit() (shape.Split, bool) {
	split, ok := m.splitScore()
	switch vertex := split.Vertex; {
	case m.Kind.IsProduct() || m.Kind == shape.Fixed && m.ByGain:
		split.Edge = func(_, p, _, _ float64) float64 { return p }
		split.Vertex = func(w, p, load, rank float64) float64 { return w * vertex(w, p, load, rank) }
	case m.equal() && !m.Kind.IsMonotone():
		split.Edge = func(_, _, _, _ float64) float64 { return 1 }
		split.Vertex = func(w, _, load, rank float64) float64 {
			return m.algorithm.Score(algos.Candidate{Weight: w, P: m.maxP, Load: load, Rank: rank})
		}
		return split, true
	}
	return split, ok
}

// A branch stands for a batch's like edges to the leaves of a node.
type branch struct {
	node              int
	factor, p, hazard float64
}

type productBatch struct {
	// branches is from the highest factor down if the tree is kept, and otherwise from left to right. In the same
	// order terms has their factors, nodes and places from the left, filled up with the node 0.
	branches []branch
	terms    []column.Terms
}

// indexOf returns where in branches the one with a given place from the left is.
func (b *productBatch) indexOf(place int32) int {
	for i := 0; ; i++ {
		if k := slices.Index(b.terms[i].Place[:], place); k >= 0 {
			return 4*i + k
		}
	}
}

// A productCover is what the workers share.
type productCover struct {
	shape.Split
	layout
	batches []productBatch
}

const (
	// readShare is about how much of a long cover an arrival reads, if the edges' factors differ.
	readShare = 0.3
	// descentCost is what it costs to walk down from a node to its vertex, in nodes read.
	descentCost = 12
)

func planShuffledProducts(m *model) *plan {
	split, ok := m.vertexSplit()
	if !ok {
		return nil
	}
	// Only a formula leaves the weight to the edge.
	byWeight := m.minWeight != m.maxWeight && !m.Kind.IsMonotone() && !m.ByGain && !m.equal()
	alike := func(a, b instance.Edge) bool {
		return a.P == b.P && (!byWeight || m.Offline[a.To].Weight == m.Offline[b.To].Weight)
	}
	f, share := m.forecastShuffled(), readShare
	if m.batchwiseP && !byWeight {
		alike, share = nil, 1
	} else if m.Kind.IsMonotone() && !m.Kind.IsProduct() {
		share = 1
	}
	c := &productCover{Split: split, layout: m.chooseLayout(f, alike, share, descentCost)}
	p := m.scalarPlan(func(s *state) engine {
		return &shuffledProducts{shuffledScan: newShuffledScan(s), productCover: c, tree: newMaxTree(m.leaves(), gone),
			scores: padded[[4]float64](ceilDiv(m.maxDegree, 4)), chosen: padded[choice](len(m.Batches))}
	})
	p.predict = func() tally {
		t := tally{edges: c.work, events: f.matches}
		if !m.Kind.ReadsLoad() {
			// A batch chooses anew only when its choice succeeds.
			anew := min(1, float64(len(m.Batches))*(1+min(f.successes, f.degree)/4)/f.matches)
			t.edges, t.events = t.edges*anew, t.events*anew
		}
		t.scores = (float64(len(m.Offline)) + f.changes - f.successes) * m.factorCost()
		return t
	}
	p.compile = func() bool { return c.build(m) }
	return &p
}

// factorCost is what a vertex's factor costs, in scores.
func (m *model) factorCost() float64 {
	if m.Kind == shape.Opaque || m.Kind == shape.Ranked {
		return 0.5
	}
	return 0.2
}

// build declines if an edge's factor is not positive, or so extreme that the order of a formula's operations matters.
func (c *productCover) build(m *model) (ok bool) {
	c.batches, ok = make([]productBatch, len(m.Batches)), true
	hazards := hazardCache{model: m}
	var branches []branch
	var places []int32
	for i, batch := range m.Batches {
		branches, places = branches[:0], places[:0]
		m.cover(batch.Edges, c.alike, func(node int, edge instance.Edge) {
			factor := c.Edge(m.Offline[edge.To].Weight, edge.P, 0, 0)
			ok = ok && factor > 0 && isModerate(factor)
			places = append(places, int32(len(branches)))
			branches = append(branches, branch{node, factor, edge.P, hazards.of(edge.P)})
		})
		if !ok {
			return false
		}
		if c.climb > 0 {
			slices.SortFunc(places, func(a, b int32) int { return cmp.Compare(branches[b].factor, branches[a].factor) })
		}
		terms := slices.Repeat([]column.Terms{{Factor: [4]float64{1, 1, 1, 1}}}, ceilDiv(len(places), 4))
		sorted := make([]branch, len(places))
		for k, place := range places {
			four, b := &terms[k/4], branches[place]
			sorted[k] = b
			four.Factor[k%4], four.Index[k%4], four.Place[k%4] = b.factor, int32(b.node), place
		}
		c.batches[i] = productBatch{sorted, terms}
	}
	return true
}

type shuffledProducts struct {
	// The scan takes over for the rest of a trial once a vertex's factor is extreme.
	*shuffledScan
	*productCover
	extreme bool
	tree    maxTree[float64]
	scores  [][4]float64
	// chosen has each batch's last choice, if that holds as long as the vertex is live.
	chosen []choice
	// fetched keeps the compiler from dropping the reads of fetch.
	fetched int
}

type choice struct{ to, place int32 }

const (
	unknownChoice = -1 - iota
	noNeighbour
)

func (e *shuffledProducts) play() {
	e.begin()
	for order := range slices.Chunk(e.order.draw(&e.random), fetchAhead) {
		if e.halted.Load() {
			return
		}
		if e.edges > cachedEdges {
			e.fetch(order)
		}
		if e.climb == 0 {
			order = e.playLeaves(order)
		}
		e.playTree(order)
	}
}

const (
	// Beyond cachedEdges, waiting for memory is most of the time, unless fetchAhead arrivals wait at once.
	cachedEdges, fetchAhead = 1 << 13, 32
	// fetchedBranches is how many of a batch's first branches are worth fetching.
	fetchedBranches = 16
)

// fetch reads one number from each cache line that some arrivals are likely to need.
func (e *shuffledProducts) fetch(order []int32) {
	sum := 0
	for _, i := range order {
		batch := &e.batches[i]
		count := min(len(batch.branches), fetchedBranches)
		for k := 0; k < count; k += 2 {
			sum += batch.branches[k].node
		}
		for k := 0; k < count/4 && (e.climb > 0 || len(batch.branches) > fewBranches); k++ {
			sum += int(batch.terms[k].Index[0])
		}
	}
	e.fetched = sum
}

func (e *shuffledProducts) playTree(order []int32) {
	readsLoad, changes := e.Kind.ReadsLoad(), 0
	for _, i := range order {
		if e.halted.Load() {
			return
		}
		if e.extreme {
			e.serve(int(i))
			continue
		}
		batch, c := &e.batches[i], e.chosen[i]
		if c.to == unknownChoice || c.to >= 0 && !e.live(int(c.to)) {
			var lasts bool
			if c, lasts = e.choose(batch); c.to < 0 || !readsLoad && lasts {
				e.chosen[i] = c
			}
		}
		if c.to < 0 {
			continue
		}
		u, b, factor := int(c.to), &batch.branches[c.place], gone
		if !e.match(u, b.p, b.hazard) {
			if !readsLoad {
				continue
			}
			factor = e.vertexFactor(u)
		}
		e.tree.set(u, factor, e.climb)
		changes++
	}
	e.counted.edges += float64(changes * climbCost * e.climb)
}

func (e *shuffledProducts) begin() {
	e.shuffledScan.begin()
	e.extreme = false
	for u, reach := range e.maxLoad {
		// The rule need have no score for a vertex without an edge.
		if reach > 0 {
			e.tree.set(u, e.vertexFactor(u), 0)
		}
	}
	e.tree.build(e.climb)
	for i := range e.chosen {
		e.chosen[i].to = unknownChoice
	}
}

func (e *shuffledProducts) vertexFactor(u int) float64 {
	e.counted.scores += e.factorCost()
	factor := e.Vertex(e.Offline[u].Weight, 1, e.load[u], e.factor[u])
	if !isModerate(factor) {
		e.extreme = true
	}
	return factor
}

// choose also reports whether the choice has the highest score, so that no other's success can change it.
func (e *shuffledProducts) choose(batch *productBatch) (_ choice, lasts bool) {
	tree, bound := e.tree, math.Inf(1)
	if len(batch.terms) == 0 || e.climb > 0 && tree[1] == gone {
		return choice{noNeighbour, -1}, true
	}
	if e.climb > 0 {
		// The margin is wider than that of ties.
		bound = max(tree[1], 0) * (1 + 2*shape.TieTolerance)
	}
	best, place, read := column.Best(batch.terms, tree, e.scores, bound, shape.TieTolerance)
	e.counted.edges, e.counted.events = e.counted.edges+float64(4*read), e.counted.events+1
	if best == gone {
		return choice{noNeighbour, -1}, true
	}
	if e.climb > 0 {
		place = batch.indexOf(int32(place))
	}
	node, factor := batch.branches[place].node, batch.branches[place].factor
	if node < len(tree)/2 {
		e.counted.edges += descentCost
	}
	for floor := best - float64(shape.TieTolerance*math.Abs(best)); node < len(tree)/2; {
		node = 2*node + oneIf(factor*tree[2*node] < floor)
	}
	return choice{int32(node - len(tree)/2), int32(place)}, factor*tree[node] == best
}
