package check

import (
	"maps"
	"math/big"
	"slices"
)

// A liveList holds the live vertices of a small instance, in the order that breaks ties. Unused places are zero.
type liveList struct {
	count    int
	vertices [MaxSmall]liveVertex
}

// A liveVertex has its load as an index into a loadTable. Only Balance's loads ever grow.
type liveVertex struct{ vertex, load int32 }

func listOf(vertices []liveVertex) (l liveList) {
	l.count = copy(l.vertices[:], vertices)
	return l
}

func (l liveList) without(drop func(liveVertex) bool) liveList {
	return listOf(slices.DeleteFunc(l.vertices[:l.count], drop))
}

// A loadTable numbers the loads, so that a list of them can be the key of a map.
type loadTable struct {
	loads   []*big.Rat
	numbers map[string]int32
}

func (t *loadTable) number(load *big.Rat) int32 {
	number, ok := t.numbers[load.String()]
	if !ok {
		number, t.loads = int32(len(t.loads)), append(t.loads, load)
		t.numbers[load.String()] = number
	}
	return number
}

// small is the method that follows every state that the algorithm can be in.
func (c *calculation) small() map[int]*big.Int {
	table, staying := &loadTable{numbers: map[string]int32{}}, map[int]*big.Int{}
	var start []liveVertex
	for _, u := range slices.Sorted(maps.Keys(c.last)) {
		start, staying[u] = append(start, liveVertex{int32(u), table.number(new(big.Rat))}), new(big.Int)
	}
	now := chances[liveList]{listOf(start): c.one}
	if c.algo == Ranking {
		now = c.everyOrder(start)
	}
	for i, b := range c.batches {
		price := 8
		if c.algo == Random {
			price = 4 * len(b.members)
		}
		now = serve(c, now, b, func(scale *big.Rat) func(liveList) []move[liveList] {
			known := map[liveList][]move[liveList]{}
			return func(live liveList) []move[liveList] {
				if known[live] == nil {
					known[live] = c.arrival(live, b, scale, table)
				}
				return known[live]
			}
		}, price)
		// A vertex leaves the states after its last batch, so that more of them merge.
		isDone := func(v liveVertex) bool { return c.last[int(v.vertex)] == i }
		for live, chance := range now {
			for _, v := range live.vertices[:live.count] {
				if sum := staying[int(v.vertex)]; isDone(v) {
					sum.Add(sum, chance)
				}
			}
		}
		now = step(c, now, func(live liveList) []move[liveList] { return surely(live.without(isDone)) }, 8)
	}
	return staying
}

// everyOrder returns the chances of Ranking's orders.
func (c *calculation) everyOrder(vertices []liveVertex) chances[liveList] {
	orders := [][]liveVertex{nil}
	for _, v := range vertices {
		var longer [][]liveVertex
		for _, order := range orders {
			for at := range len(order) + 1 {
				longer = append(longer, slices.Insert(slices.Clone(order), at, v))
			}
		}
		orders = longer
	}
	all, each := chances[liveList]{}, new(big.Int).Quo(c.one, big.NewInt(int64(len(orders))))
	for _, order := range orders {
		all.add(listOf(order), each)
	}
	return all
}

// arrival returns the moves of one arrival whose every p is divided by scale.
func (c *calculation) arrival(live liveList, b batch, scale *big.Rat, table *loadTable) (moves []move[liveList]) {
	c.spend(100)
	chosen := c.choose(live, b, table)
	if len(chosen) == 0 {
		return surely(live)
	}
	for _, at := range chosen {
		v, failure := live.vertices[at], live
		p := b.edgeTo(int(v.vertex))
		if c.algo == Balance {
			failure.vertices[at].load = table.number(new(big.Rat).Add(table.loads[v.load], p))
		}
		success := live.without(func(other liveVertex) bool { return other == v })
		moves = append(moves, either(success, failure, new(big.Rat).Quo(p, scale), len(chosen))...)
	}
	return moves
}

// choose returns the places in the list of the neighbours that may get an arrival, each as likely as the others.
func (c *calculation) choose(live liveList, b batch, table *loadTable) (chosen []int) {
	var scores []*big.Rat
	for at, v := range live.vertices[:live.count] {
		if p := b.edgeTo(int(v.vertex)); p != nil {
			// The load is 0 but for Balance, so Ranking and Random find every neighbour tied.
			score := new(big.Rat).Neg(table.loads[v.load])
			if c.algo == Greedy {
				score.Mul(c.weights[v.vertex], p)
			}
			chosen, scores = append(chosen, at), append(scores, score)
		}
	}
	if len(chosen) == 0 || c.algo == Random {
		return chosen
	}
	best := slices.MaxFunc(scores, (*big.Rat).Cmp)
	least := new(big.Rat).Abs(best)
	least.Sub(best, least.Quo(least, big.NewRat(1e9, 1)))
	first := slices.IndexFunc(scores, func(score *big.Rat) bool { return score.Cmp(least) >= 0 })
	return chosen[first : first+1]
}
