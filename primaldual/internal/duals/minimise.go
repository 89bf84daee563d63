package duals

import (
	"cmp"
	"math"
	"slices"

	"github.com/stochmatch/stochmatch/instance"
)

// An offer is a piece of a batch that S may hold.
type offer struct {
	Span
	p float64
	// price is the piece's mean β over the vertex's w·p.
	price float64
}

// A choice is a set for one vertex, and the ratio of its constraint's two sides.
type choice struct {
	ratio float64
	set   []offer
}

// cheapestLoad minimises (α + Σβ)/min(1, load) over sets of offers, with α
// over w. For a given load the cheapest offers are best (the knapsack is
// fractional, or its items are of one size), so it tries each prefix by price.
// Of a piece that it splits it takes the end, where β is least. It reorders offers.
func cheapestLoad(regime instance.Regime, alpha float64, offers []offer) choice {
	slices.SortFunc(offers, func(a, b offer) int { return cmp.Or(cmp.Compare(a.price, b.price), byArrival(b, a)) })
	best, count, tail := math.Inf(1), 0, 0.0
	cost, load := alpha, 0.0
	for i, o := range offers {
		size, room := o.To-o.From, (1-load)/o.p
		amounts := [2]float64{min(size, room)}
		if regime == instance.Finite {
			amounts = [2]float64{min(size, math.Floor(room)), min(size, math.Ceil(room))}
		}
		for _, amount := range amounts {
			if ratio := (cost + amount*o.p*o.price) / min(1, load+amount*o.p); amount > 0 && ratio < best {
				best, count, tail = ratio, i+1, amount
			}
		}
		cost, load = cost+size*o.p*o.price, load+size*o.p
		if load >= 1-1e-12 {
			break
		}
	}
	set := slices.Clone(offers[:count])
	if count > 0 {
		last := &set[count-1]
		last.From = max(last.From, last.To-tail)
	}
	slices.SortFunc(set, byArrival)
	return choice{best, set}
}

func byArrival(a, b offer) int {
	return cmp.Or(cmp.Compare(a.Batch, b.Batch), cmp.Compare(a.From, b.From))
}

// A market holds one vertex's offers, in order of arrival, for constraint (6)
// or (9). In (9) an offer counts only if the vertex's own budget outlasts the
// set so far, and β depends on that budget, so the price depends on the set's
// chance of success so far. It is known at even steps of that chance from 0
// to reach, and constant from there on. In (6) there is one node, and reach is 0.
type market struct {
	regime instance.Regime
	offers []offer
	// prices holds a row of nodes for each offer.
	prices []float64
	nodes  int
	reach  float64
}

// at interpolates row i of a table of nodes.
func (m *market) at(table []float64, i int, success float64) float64 {
	row := table[i*m.nodes:][:m.nodes]
	if success >= m.reach {
		return row[m.nodes-1]
	}
	position := success / m.reach * float64(m.nodes-1)
	j := min(int(position), m.nodes-2)
	return row[j] + (position-float64(j))*(row[j+1]-row[j])
}

// cheapestChance minimises the ratio of α, over w, plus the discounted prices
// to the set's chance of success, by Dinkelbach's method: each round finds the
// set with the least cost − ratio·chance, by a backward pass.
func (m *market) cheapestChance(alpha float64) choice {
	chances := make([]float64, len(m.offers))
	for i, o := range m.offers {
		chances[i] = -math.Expm1(-hazard(m.regime, o.p) * (o.To - o.From))
	}
	// worth is the least that the later offers add, given no success so far.
	worth := make([]float64, len(m.prices)+m.nodes)
	best := m.follow(alpha, chances, func(int, float64) bool { return true })
	for range 100 {
		taking := func(i int, success float64) float64 {
			gained := (1 - success) * chances[i]
			return chances[i]*(m.at(m.prices, i, success+gained/2)-best.ratio) + (1-chances[i])*m.at(worth, i+1, success+gained)
		}
		for i := len(m.offers) - 1; i >= 0; i-- {
			for j := range m.nodes {
				success := m.reach * float64(j) / float64(max(1, m.nodes-1))
				worth[i*m.nodes+j] = min(worth[(i+1)*m.nodes+j], taking(i, success))
			}
		}
		next := m.follow(alpha, chances, func(i int, success float64) bool { return taking(i, success) < m.at(worth, i+1, success) })
		if len(next.set) == 0 || next.ratio > best.ratio+1e-12 {
			break
		}
		// On a tie the pass's set wins: it holds later pieces, whose β is less.
		if next.ratio > best.ratio-1e-12 {
			return next
		}
		best = next
	}
	return best
}

// follow prices the set of the offers that are taken.
func (m *market) follow(alpha float64, chances []float64, take func(i int, success float64) bool) choice {
	var set []offer
	cost, success := alpha, 0.0
	for i, o := range m.offers {
		if success < 1 && take(i, success) {
			gained := (1 - success) * chances[i]
			cost += gained * m.at(m.prices, i, success+gained/2)
			success += gained
			set = append(set, o)
		}
	}
	return choice{cost / success, set}
}
