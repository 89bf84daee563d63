package check

import (
	"math/big"
	"slices"
)

// noParent is the parent of a batch whose neighbours no earlier batch has reached.
const noParent = -1

// parents returns, for each batch, the latest earlier one that holds its neighbours. It is nil unless the instance is
// a tree.
func (g *graph) parents() (parents []int) {
	latest := slices.Repeat([]int{noParent}, len(g.weights))
	for i, b := range g.batches {
		parent := latest[b.members[0]]
		for _, u := range b.members {
			if latest[u] != parent || !g.equal {
				return nil
			}
			latest[u] = i
		}
		parents = append(parents, parent)
	}
	return parents
}

// tree is the method whose state is the number of a batch's neighbours that are gone.
func (c *calculation) tree(parents []int) map[int]*big.Int {
	after := make([]chances[int], len(c.batches))
	// within returns the chances for a part of a batch's neighbours, once that batch is over.
	within := func(parent int, part []int) chances[int] {
		if parent == noParent {
			return chances[int]{0: c.one}
		}
		return c.restrict(after[parent], c.batches[parent].members, part)
	}
	for i, b := range c.batches {
		now := within(parents[i], b.members)
		if c.algo == NonAdaptive {
			after[i] = c.shareEvenly(now, b)
			continue
		}
		after[i] = serve(c, now, b, func(scale *big.Rat) func(int) []move[int] {
			moves := either(0, 0, new(big.Rat).Quo(b.top, scale), 1)
			return func(gone int) []move[int] {
				moves[0].to, moves[1].to = min(gone+1, len(b.members)), gone
				return moves
			}
		}, 2)
	}
	staying := map[int]*big.Int{}
	for u, last := range c.last {
		staying[u] = within(last, []int{u}).of(0)
	}
	return staying
}

// shareEvenly serves a batch for the non-adaptive policy, which gives every neighbour the same load. So one of them
// stands for all, and the only state is that it is live.
func (c *calculation) shareEvenly(now chances[int], b batch) chances[int] {
	load := new(big.Rat).Mul(b.size, b.top)
	live := new(big.Int).Mul(now.of(0), c.poisson(load.Quo(load, big.NewRat(int64(len(b.members)), 1)))[0])
	return chances[int]{0: live.Quo(live, c.one)}
}

// restrict turns the chances for a set of vertices into those for a part of it.
func (c *calculation) restrict(now chances[int], whole, part []int) chances[int] {
	switch c.algo {
	case NonAdaptive:
		return now
	case Greedy:
		// Those that are gone are the first ones listed.
		return step(c, now, func(gone int) []move[int] {
			if gone == len(whole) {
				return surely(len(part))
			}
			before, _ := slices.BinarySearch(part, whole[gone])
			return surely(before)
		}, 2)
	}
	// Those that are gone are a uniformly random set, so their number in the part is hypergeometric.
	n, m := len(whole), len(part)
	choose := func(n, k int) *big.Int { return new(big.Int).Binomial(int64(n), int64(k)) }
	ways, fewer := choose(n, m), min(m, n-m)
	return step(c, now, func(gone int) (moves []move[int]) {
		for j := max(0, gone+m-n); j <= min(gone, m) && c.ctx.Err() == nil; j++ {
			moves = append(moves, move[int]{j, new(big.Int).Mul(choose(gone, j), choose(n-gone, m-j)), ways})
		}
		return moves
	}, (2+fewer)*(1+fewer/32))
}
