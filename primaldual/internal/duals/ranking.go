package duals

import (
	"cmp"
	"slices"

	"github.com/stochmatch/stochmatch/instance"
)

// A rankingEngine runs the rules that fix an order of the vertices before the first arrival. After each success it
// needs the first live neighbour in that order. For a narrow batch it scans the edges. For a wide one it walks along
// the live vertices in order, and soon meets a neighbour.
type rankingEngine struct {
	*problem
	p, hazard float64
	// members is a bit set of each wide batch's neighbours.
	members [][]uint64

	// For each vertex, key is its place in the order (lowest first), share is g of its rank, taken is the count or
	// mass that it has been sent, and left is what it can still take before it succeeds.
	key, share, taken, left []float64
	order, buckets          []int
	// next is a circular list of the vertices in order, whose head has the index n.
	next []int
	// current is the vertex that the open batch goes to, or n if none is left. walked is the last vertex of the list
	// that was found to be no neighbour.
	batch, current, walked int
}

// wideMembers returns a bit set of neighbours for each wide batch, and nil for the others. A walk takes about
// n/degree steps and a scan takes degree, so a batch is wide from degree √n on, if its bit set is not too sparse.
func wideMembers(in *instance.Instance) [][]uint64 {
	members := make([][]uint64, len(in.Batches))
	for b, batch := range in.Batches {
		if degree := len(batch.Edges); degree > 8 && degree*degree > len(in.Offline) && 128*degree > len(in.Offline) {
			members[b] = make([]uint64, len(in.Offline)/64+1)
			for _, edge := range batch.Edges {
				members[b][edge.To/64] |= 1 << (edge.To % 64)
			}
		}
	}
	return members
}

func newRankingEngine(pr *problem, p float64, members [][]uint64) *rankingEngine {
	n := len(pr.in.Offline)
	return &rankingEngine{
		problem: pr, p: p, hazard: hazard(pr.in.Regime, p), members: members,
		key: make([]float64, n), share: make([]float64, n), taken: make([]float64, n), left: make([]float64, n),
		order: make([]int, n), buckets: make([]int, n+1), next: make([]int, n+1),
	}
}

func (r *rankingEngine) reset(d draw) {
	for u, rank := range d.ranks {
		r.key[u], r.share[u], r.taken[u] = rank, r.Rule.Split(rank), 0
		r.left[u] = lifetime(r.in.Regime, d.budgets[u], r.hazard)
		if r.Rule.Perturbed {
			r.key[u] = r.in.Offline[u].Weight * (r.share[u] - 1)
		}
	}
	r.sortByRank(d.ranks)
	if r.Rule.Perturbed {
		slices.SortFunc(r.order, func(u, v int) int { return cmp.Compare(r.key[u], r.key[v]) })
	}
	previous := len(r.order)
	for _, u := range r.order {
		r.next[previous], previous = u, u
	}
	r.next[previous] = len(r.order)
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
		r.order[r.buckets[bucket(rank)]] = u
		r.buckets[bucket(rank)]++
	}
	for i := range n {
		for j := i; j > 0 && ranks[r.order[j]] < ranks[r.order[j-1]]; j-- {
			r.order[j], r.order[j-1] = r.order[j-1], r.order[j]
		}
	}
}

func (r *rankingEngine) open(batch int) {
	r.batch, r.walked = batch, len(r.order)
	r.current = r.best()
}

// best returns the first live neighbour of the open batch, or n. The walk unlinks vertices that can take no more.
func (r *rankingEngine) best() int {
	none := len(r.order)
	members := r.members[r.batch]
	if members == nil {
		best := none
		for _, edge := range r.in.Batches[r.batch].Edges {
			if r.left[edge.To] > 0 && (best == none || r.key[edge.To] < r.key[best]) {
				best = edge.To
			}
		}
		return best
	}
	for u := r.next[r.walked]; u != none; u = r.next[r.walked] {
		switch {
		case r.left[u] <= 0 || r.lastBatch(u) < r.batch:
			r.next[r.walked] = r.next[u]
		case members[u/64]>>(u%64)&1 != 0:
			return u
		default:
			r.walked = u
		}
	}
	return none
}

func (r *rankingEngine) pour(amount float64) (beta float64) {
	for amount > 0 && r.current < len(r.order) {
		u := r.current
		step := min(amount, r.left[u])
		amount -= step
		r.taken[u] += step
		beta += step * r.p * r.in.Offline[u].Weight * (1 - r.share[u])
		if r.left[u] -= step; r.left[u] <= 0 {
			r.current = r.best()
		}
	}
	return beta
}

func (r *rankingEngine) alpha(u int) float64 {
	return r.taken[u] * r.p * r.in.Offline[u].Weight * r.share[u]
}
