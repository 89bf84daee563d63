package exact

// The order chain is chosen for Ranking, and for Perturbed Greedy if w·p is constant within each
// batch. A batch costs one step down each list of live vertices by rank, of which there are at most
// e·n! for n vertices.
//
// It does not tell apart twins, which are vertices with the same weight and the same remaining edges.
// Without twins it reaches n = 9 or 10. A list must fit in 64 bits, which allows 32 vertices of up to
// 3 classes, 21 of up to 7, or 16 of up to 15.

import (
	"fmt"
	"math/bits"
	"slices"

	"github.com/stochmatch/stochmatch/instance"
)

// maxRanked is the most vertices whose order can fit in a word.
const maxRanked = 64

var errLongOrder = fmt.Errorf("%w: too many connected offline vertices to average over their orders", ErrTooLarge)

// A rankingChain has as its states the lists of live vertices by rank. Orders
// that differ only in vertices that are gone share a state, so there are at most
// e·n! states in all, where a subset chain for each order would have n!·2^n.
//
// A list is a word of symbols, lowest rank in the lowest bits. A symbol stands
// for a class of interchangeable vertices, and 0 ends the list.
type rankingChain struct {
	problem
	plan plan
	// twins[t][u] is the first vertex with u's weight and u's edges from batch t on.
	twins [][]uint8
	// symbol is indexed by vertex; member and classSize by symbol.
	symbol, member, classSize []int
	symbolBits                int

	// The rest is scratch space for the current batch; before and links are indexed by list.
	walk   walk
	before []float64
	links  []link
}

// takesLowestRank reports whether every arrival goes to its live neighbour of lowest rank.
func (p problem) takesLowestRank() bool {
	return p.kind.ReadsRank() && p.kind.IsMonotone() && !slices.ContainsFunc(p.Batches, func(b instance.Batch) bool {
		return len(b.Edges) > 1 && !p.treatsAlike(b)
	})
}

// rankingValue solves a connected instance for a rule that takes the lowest rank.
func rankingValue(p problem) (float64, error) {
	c, err := newRankingChain(p)
	if err != nil {
		return 0, err
	}
	if c.plan, err = newPlan(p, float64(len(p.Offline))); err != nil {
		return 0, err
	}
	start, err := c.allOrders(50 * c.plan[0].ahead)
	if err != nil {
		return 0, err
	}
	return c.plan.run(c, start, p.meter)
}

// newRankingChain returns a chain that has its symbols, and no plan yet.
func newRankingChain(p problem) (*rankingChain, error) {
	n := len(p.Offline)
	if n > maxRanked {
		return nil, errLongOrder
	}
	if err := p.meter.spend(float64(len(p.Batches)) * float64(50+n*n/2)); err != nil {
		return nil, err
	}
	c := &rankingChain{problem: p, twins: findTwins(p.Instance),
		walk: walk{process: process{regime: p.Regime, meter: p.meter}}}
	c.assignSymbols()
	if n*c.symbolBits > 64 {
		return nil, errLongOrder
	}
	return c, nil
}

// allOrders returns the uniform distribution on full lists, unless there is no time for that much work on each.
func (c *rankingChain) allOrders(workEach float64) (*states, error) {
	orders := c.countOrders()
	if err := c.meter.reserve(orders*stateBytes(1), orders*(30+workEach)); err != nil {
		return nil, err
	}
	lists := newStates(1, int(orders))
	return lists, c.addOrders(lists, 0, len(c.Offline), slices.Clone(c.classSize), 1/orders)
}

// findTwins refines the classes of equal weight by each batch, from the last back.
func findTwins(in *instance.Instance) [][]uint8 {
	n := len(in.Offline)
	twins, values := make([][]uint8, len(in.Batches)), make([]float64, n)
	refine := func(coarse []uint8) []uint8 {
		fine := make([]uint8, n)
		for u := range fine {
			v := coarse[u]
			for coarse[v] != coarse[u] || values[v] != values[u] {
				v++
			}
			fine[u] = v
		}
		return fine
	}
	for u, vertex := range in.Offline {
		values[u] = vertex.Weight
	}
	classes := refine(make([]uint8, n))
	for t, batch := range slices.Backward(in.Batches) {
		clear(values)
		for _, edge := range batch.Edges {
			values[edge.To] = edge.P
		}
		classes = refine(classes)
		twins[t] = classes
	}
	return twins
}

// assignSymbols numbers the classes of twins from 1, and picks a member to stand for each.
func (c *rankingChain) assignSymbols() {
	c.symbol, c.member, c.classSize = make([]int, len(c.Offline)), []int{0}, []int{0}
	for u, twin := range c.twins[0] {
		if int(twin) == u {
			c.symbol[u] = len(c.member)
			c.member, c.classSize = append(c.member, u), append(c.classSize, 0)
		}
		c.symbol[u] = c.symbol[twin]
		c.classSize[c.symbol[u]]++
	}
	c.symbolBits = bits.Len(uint(len(c.member) - 1))
}

// countOrders returns the multinomial coefficient of the class sizes.
func (c *rankingChain) countOrders() float64 {
	orders, placed := 1.0, 0.0
	for _, size := range c.classSize {
		for i := range size {
			placed++
			orders = orders * placed / float64(i+1)
		}
	}
	return orders
}

// addOrders adds every list that puts the unplaced symbols before suffix.
func (c *rankingChain) addOrders(lists *states, suffix uint64, missing int, unplaced []int, prob float64) error {
	if missing == 0 {
		lists.add([]uint64{suffix}, prob)
		return c.meter.charge(lists, 1, 30)
	}
	for symbol := range unplaced {
		if unplaced[symbol] == 0 {
			continue
		}
		unplaced[symbol]--
		if err := c.addOrders(lists, suffix<<c.symbolBits|uint64(symbol), missing-1, unplaced, prob); err != nil {
			return err
		}
		unplaced[symbol]++
	}
	return nil
}

// restrict drops the vertices out of scope, and merges classes that have become twins.
func (c *rankingChain) restrict(t int) func(dst, key []uint64) {
	renamed := make([]uint64, len(c.member))
	for symbol := 1; symbol < len(c.member); symbol++ {
		if u := c.member[symbol]; c.plan[t].scope.has(u) {
			renamed[symbol] = uint64(c.symbol[c.twins[t][u]])
		}
	}
	// Masking a shift count with 63 spares the compiler a check for long shifts.
	width := c.symbolBits & 63
	return func(dst, key []uint64) {
		list, at := uint64(0), 0
		for rest := key[0]; rest != 0; rest >>= width {
			if symbol := renamed[rest&(1<<width-1)]; symbol != 0 {
				list |= symbol << (at & 63)
				at += width
			}
		}
		dst[0] = list
	}
}

// serve updates the lists in place, so it reads their earlier probabilities from a copy.
func (c *rankingChain) serve(t int, lists *states) (*states, float64, error) {
	if err := c.walk.begin(c.Batches[t], c.symbol, len(c.member)); err != nil {
		return nil, 0, err
	}
	c.before = append(c.before[:0], lists.prob...)
	clear(lists.prob)
	c.links = zeroed(c.links, lists.len())
	var gain compensatedSum
	for i, prob := range c.before {
		if prob == 0 {
			continue
		}
		listGain, err := c.serveList(lists, i, prob)
		if err != nil {
			return nil, 0, err
		}
		gain.add(prob * listGain)
	}
	return lists, gain.total, nil
}

// serveList walks the batch down list i, shares out prob among the lists that
// can remain, and returns the gain given list i.
func (c *rankingChain) serveList(lists *states, i int, prob float64) (float64, error) {
	gain, reached, taken, steps, adds := 0.0, 1.0, 0, 0, 0
	for ; ; steps++ {
		if c.links[i] == (link{}) {
			c.findLink(lists, i)
			adds++
		}
		next := c.links[i]
		if next.symbol == noNeighbour {
			break
		}
		taken += c.walk.stride[next.symbol]
		further, err := c.walk.reach(taken)
		if err != nil {
			return 0, err
		}
		if further == 0 {
			break
		}
		if further < reached {
			lists.prob[i] += prob * (reached - further)
		}
		gain += further * c.Offline[c.member[next.symbol]].Weight
		i, reached = int(next.list), further
	}
	lists.prob[i] += prob * reached
	return gain, c.meter.charge(lists, adds, float64(15+6*steps))
}

// A link is the first neighbour of a batch on a list, and the number of the list
// that remains without it. The zero link is one not yet found.
type link struct{ symbol, list int32 }

const noNeighbour = -1

// findLink sets the link of list i for the current batch, and adds the shorter list if it is new.
func (c *rankingChain) findLink(lists *states, i int) {
	width, list := c.symbolBits&63, lists.keys[i]
	c.links[i].symbol = noNeighbour
	for rest, at := list, 0; rest != 0; rest, at = rest>>width, at+width {
		if symbol := rest & (1<<width - 1); c.walk.stride[symbol] != 0 {
			shorter := lists.add([]uint64{list&(1<<(at&63)-1) | rest>>width<<(at&63)}, 0)
			c.links[i] = link{int32(symbol), int32(shorter)}
			if shorter == len(c.links) {
				c.links = append(c.links, link{})
			}
			return
		}
	}
}

// A compensatedSum adds by Kahan's method. In a plain sum, millions of similar terms would all round
// the same way.
type compensatedSum struct{ total, excess float64 }

func (s *compensatedSum) add(x float64) {
	x -= s.excess
	next := s.total + x
	s.total, s.excess = next, next-s.total-x
}
