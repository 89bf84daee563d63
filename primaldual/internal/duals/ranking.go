package duals

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/stochmatch/stochmatch/instance"
)

// A rankingEngine runs the rules that fix an order of the vertices before the first arrival. At the start of a batch,
// and after each success, it needs the first live neighbour in that order. It has three ways to find it, and gives
// each up once it has cost as much as the next would. So a batch of degree d costs O(d log d), however long it is.
//
//  1. For a wide batch it walks along the live vertices in order, and usually soon meets a neighbour.
//  2. It scans the edges.
//  3. It sorts the live neighbours, which serves the rest of the batch.
type rankingEngine struct {
	*problem
	p, hazard float64
	graph

	vertices []rankedVertex
	// order lists the vertices, and ends with n for none. place is a vertex's index there, or n once it has succeeded.
	order, place, buckets []int32
	// next is a circular list of the vertices in order, whose head has the index n.
	next []int32
	// current is the vertex that the open batch goes to, or n if none is left. walked is the last vertex of the list
	// that was found to be no neighbour.
	current, walked, none int32
	// steps is how many more vertices the open batch may walk past, and scans how many more times it may scan.
	batch, steps, scans int
	// queue is the rest of its neighbours' places once they are sorted, and lies in sorted.
	queue, sorted []int32
	// looks counts the vertices and edges that the searches have read, for a test of their cost.
	looks int
}

// A rankedVertex is a vertex during a trial. Its share is g of its rank, taken is the count or mass that it has been
// sent, and left is what it can still take before it succeeds.
type rankedVertex struct{ weight, share, taken, left float64 }

// A graph is a compact copy of the edges, since on a large instance a trial mostly waits for memory.
type graph struct {
	// The neighbours of batch b are neighbours[starts[b]:starts[b+1]].
	starts     []int
	neighbours []int32
	// members is a bit set of the neighbours of each wide batch.
	members [][]uint64
}

// isWide reports whether a batch is worth a walk among n vertices. A walk takes about n/degree steps and a scan takes
// degree, so a batch is wide from degree √n on, if its bit set is not too sparse.
func isWide(degree, n int) bool { return degree > 8 && degree*degree > n && 128*degree > n }

func newGraph(in *instance.Instance) graph {
	g := graph{make([]int, len(in.Batches)+1), make([]int32, 0, in.NumEdges()), make([][]uint64, len(in.Batches))}
	for b, batch := range in.Batches {
		for _, edge := range batch.Edges {
			g.neighbours = append(g.neighbours, int32(edge.To))
		}
		g.starts[b+1] = len(g.neighbours)
		if isWide(len(batch.Edges), len(in.Offline)) {
			g.members[b] = make([]uint64, len(in.Offline)/64+1)
			for _, edge := range batch.Edges {
				g.members[b][edge.To/64] |= 1 << (edge.To % 64)
			}
		}
	}
	return g
}

func newRankingEngine(pr *problem, p float64, g graph) *rankingEngine {
	n := len(pr.in.Offline)
	return &rankingEngine{
		problem: pr, p: p, hazard: hazard(pr.in.Regime, p), graph: g, none: int32(n), vertices: make([]rankedVertex, n),
		order: make([]int32, n+1), place: make([]int32, n), buckets: make([]int32, n+1), next: make([]int32, n+1),
	}
}

func (r *rankingEngine) reset(d draw) {
	for u, rank := range d.ranks {
		r.vertices[u] = rankedVertex{
			weight: r.in.Offline[u].Weight, share: r.Rule.Split(rank),
			left: lifetime(r.in.Regime, d.budgets[u], r.hazard),
		}
	}
	r.sortByRank(d.ranks)
	if r.Rule.Perturbed {
		score := func(u int32) float64 { return r.vertices[u].weight * (1 - r.vertices[u].share) }
		slices.SortFunc(r.order[:r.none], func(u, v int32) int { return cmp.Compare(score(v), score(u)) })
	}
	previous := r.none
	for i, u := range r.order[:r.none] {
		r.place[u], r.next[previous], previous = int32(i), u, u
	}
	r.order[r.none], r.next[previous] = r.none, r.none
}

// sortByRank is a bucket sort, linear since the ranks are uniform.
func (r *rankingEngine) sortByRank(ranks []float64) {
	n := len(ranks)
	bucket := func(rank float64) int { return min(int(rank*float64(n)), n-1) }
	clear(r.buckets)
	for _, rank := range ranks {
		r.buckets[bucket(rank)+1]++
	}
	for i := range n {
		r.buckets[i+1] += r.buckets[i]
	}
	for u, rank := range ranks {
		r.order[r.buckets[bucket(rank)]] = int32(u)
		r.buckets[bucket(rank)]++
	}
	for i := range n {
		for j := i; j > 0 && ranks[r.order[j]] < ranks[r.order[j-1]]; j-- {
			r.order[j], r.order[j-1] = r.order[j-1], r.order[j]
		}
	}
}

func (r *rankingEngine) open(batch int) {
	degree := r.starts[batch+1] - r.starts[batch]
	r.batch, r.walked, r.steps, r.scans, r.queue = batch, r.none, 0, bits.Len(uint(degree))+1, nil
	if isWide(degree, len(r.vertices)) {
		r.steps = degree
	}
	r.current = r.best()
}

// best returns the first live neighbour of the open batch, or n. The walk unlinks vertices that can take no more.
func (r *rankingEngine) best() int32 {
	for r.steps > 0 {
		r.looks++
		switch u := r.next[r.walked]; {
		case u == r.none:
			return u
		case r.place[u] == r.none || r.lastBatch(int(u)) < r.batch:
			r.next[r.walked] = r.next[u]
		case r.members[r.batch][u/64]>>(u%64)&1 != 0:
			return u
		default:
			r.walked = u
			r.steps--
		}
	}
	neighbours := r.neighbours[r.starts[r.batch]:r.starts[r.batch+1]]
	if r.scans > 0 {
		r.scans--
		r.looks += len(neighbours)
		first := r.none
		for _, u := range neighbours {
			// This is min(first, place) without a branch, which the processor could not predict.
			gap := r.place[u] - first
			first += gap & (gap >> 31)
		}
		return r.order[first]
	}
	if len(r.queue) == 0 {
		// The entry for none ends the batch, so the queue is filled only once.
		r.looks += len(neighbours)
		r.sorted = append(r.sorted[:0], r.none)
		for _, u := range neighbours {
			r.sorted = append(r.sorted, r.place[u])
		}
		slices.Sort(r.sorted)
		r.queue = r.sorted
	}
	first := r.queue[0]
	r.queue = r.queue[1:]
	return r.order[first]
}

func (r *rankingEngine) pour(amount float64) (beta float64) {
	for amount > 0 && r.current != r.none {
		v := &r.vertices[r.current]
		step := min(amount, v.left)
		amount -= step
		v.taken += step
		beta += step * r.p * v.weight * (1 - v.share)
		if v.left -= step; v.left <= 0 {
			r.place[r.current] = r.none
			r.current = r.best()
		}
	}
	return beta
}

func (r *rankingEngine) alpha(u int) float64 {
	v := r.vertices[u]
	return v.taken * r.p * v.weight * v.share
}
