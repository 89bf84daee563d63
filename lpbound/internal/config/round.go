package config

import (
	"cmp"
	"math"
	"slices"

	"github.com/stochmatch/stochmatch/internal/knapsack"
	"github.com/stochmatch/stochmatch/lpbound/internal/solver"
)

const (
	// A fraction of an arrival below negligibleFraction is taken for a solver's noise.
	negligibleFraction = 1e-7
	// maxSpreadPicks bounds the memory of a mix made by spread.
	maxSpreadPicks = 2_000_000
	// maxPolishPasses bounds the passes of local search.
	maxPolishPasses = 8
)

// An allotment sends whole arrivals to vertices: a feasible solution for Opt.
type allotment struct {
	problem *problem
	counts  []float64 // by edge
	left    []float64 // by batch
	load    []float64 // by vertex
	value   float64
}

func (a *allotment) Objective() float64 { return a.value }

func (c *problem) newAllotment() *allotment {
	return &allotment{problem: c, counts: make([]float64, len(c.edges)), left: slices.Clone(c.supply),
		load: slices.Clone(c.held)}
}

// send adds arrivals to an edge, or takes them back if count is negative.
func (a *allotment) send(e int, count float64) {
	edge := a.problem.edges[e]
	a.counts[e] += count
	a.left[edge.batch] -= count
	a.load[edge.vertex] += count * edge.p
}

// usable is how many more arrivals an edge can have and make use of.
func (a *allotment) usable(e int) float64 {
	edge := a.problem.edges[e]
	return max(0, min(a.left[edge.batch], math.Ceil((1-a.load[edge.vertex])/edge.p)))
}

// measure works out the value afresh from the counts.
func (a *allotment) measure() *allotment {
	c := a.problem
	for u := range a.load {
		load := solver.Sum{Total: c.held[u]}
		for e := c.start[u]; e < c.start[u+1]; e++ {
			load.Add(a.counts[e] * c.edges[e].p)
		}
		a.load[u] = load.Total
	}
	a.value = c.valueOf(a.load)
	return a
}

// polish hands out what is left and moves single arrivals while that pays.
func (a *allotment) polish() *allotment {
	for range maxPolishPasses {
		changed := false
		for b := range a.left {
			changed = a.handOut(b) || changed
			changed = a.moveOne(b) || changed
		}
		if !changed {
			break
		}
	}
	return a.measure()
}

// bestEdge returns the batch's edge that gains most from one more arrival, and that gain.
func (a *allotment) bestEdge(b int) (top int, topGain float64) {
	for _, e := range a.problem.byBatch[b] {
		edge := a.problem.edges[e]
		if gain := a.problem.gain(edge.vertex, a.load[edge.vertex], edge.p); gain > topGain {
			top, topGain = e, gain
		}
	}
	return top, topGain
}

// handOut gives a batch's unused arrivals to those that gain most. After a few
// of those it serves the rest in order, to stay linear in the batch's edges.
func (a *allotment) handOut(b int) bool {
	const bestFirst = 16
	before := a.left[b]
	for range bestFirst {
		e, gain := a.bestEdge(b)
		if a.left[b] == 0 || gain == 0 {
			return a.left[b] < before
		}
		a.send(e, max(1, a.usable(e)-1)) // the last may overfill, and must compete anew
	}
	for _, e := range a.problem.byBatch[b] {
		a.send(e, a.usable(e))
	}
	return true
}

// moveOne moves an arrival of the batch from where it is missed least, if that pays.
func (a *allotment) moveOne(b int) bool {
	to, gain := a.bestEdge(b)
	from, least := -1, gain*(1-1e-9)
	for _, e := range a.problem.byBatch[b] {
		if edge := a.problem.edges[e]; a.counts[e] > 0 && e != to {
			if loss := a.problem.gain(edge.vertex, a.load[edge.vertex]-edge.p, edge.p); loss < least {
				from, least = e, loss
			}
		}
	}
	if from >= 0 {
		a.send(from, -1)
		a.send(to, 1)
	}
	return from >= 0
}

// roundAmounts keeps the whole arrivals of each edge, and then rounds up the largest fractions.
func (c *problem) roundAmounts(amounts []float64) *allotment {
	a := c.newAllotment()
	var fractional []int
	for e, amount := range amounts {
		a.send(e, min(math.Floor(amount), a.usable(e)))
		if amount-a.counts[e] > negligibleFraction {
			fractional = append(fractional, e)
		}
	}
	slices.SortStableFunc(fractional, func(e, f int) int {
		return cmp.Compare(amounts[f]-a.counts[f], amounts[e]-a.counts[e])
	})
	for _, e := range fractional {
		a.send(e, min(1, a.usable(e)))
	}
	return a.polish()
}

// roundByDebt keeps the whole arrivals of each edge, and gives the rest of each
// batch to the vertices that rounding has left furthest behind. Every load then
// stays near its target, which matters where many small arrivals are alike.
func (c *problem) roundByDebt(amounts []float64) *allotment {
	a, debt := c.newAllotment(), make([]float64, len(c.held))
	var fractional []int
	for _, edges := range c.byBatch {
		fractional = fractional[:0]
		for _, e := range edges {
			whole, fraction := splitAmount(amounts[e])
			a.send(e, min(whole, a.usable(e)))
			if fraction > 0 {
				debt[c.edges[e].vertex] += fraction * c.edges[e].p
				fractional = append(fractional, e)
			}
		}
		owed := func(e int) float64 { return debt[c.edges[e].vertex] / c.edges[e].p }
		slices.SortStableFunc(fractional, func(e, f int) int { return cmp.Compare(owed(f), owed(e)) })
		for _, e := range fractional {
			count := min(1, a.usable(e))
			a.send(e, count)
			debt[c.edges[e].vertex] -= count * c.edges[e].p
		}
	}
	return a.polish()
}

// roundParts gives each vertex its likeliest configuration that is still to be had whole.
func (c *problem) roundParts(mix mixture) *allotment {
	a, served := c.newAllotment(), make([]bool, len(c.held))
	parts := slices.Clone(mix.parts)
	slices.SortStableFunc(parts, func(p, q portion) int { return cmp.Compare(q.share, p.share) })
	short := func(pick knapsack.Pick) bool { return pick.Count > a.left[c.edges[pick.ID].batch] }
	for _, part := range parts {
		if !served[part.vertex] && !slices.ContainsFunc(part.picks, short) {
			served[part.vertex] = true
			for _, pick := range part.picks {
				a.send(pick.ID, pick.Count)
			}
		}
	}
	return a.polish()
}

// mix returns the allotment as a solution of the Configuration LP.
func (a *allotment) mix() mixture {
	c := a.problem
	var parts []portion
	for u := range a.load {
		if set := c.sample(u, a.counts, 0); len(set.picks) > 0 {
			parts = append(parts, portion{set, 1})
		}
	}
	return mixture{c.edges, parts, a.value}
}

// sample rounds a vertex's amounts systematically: their fractions are laid end
// to end from the offset, and those that reach a whole number are rounded up.
func (c *problem) sample(u int, amounts []float64, offset float64) configuration {
	set := configuration{vertex: u}
	for e := c.start[u]; e < c.start[u+1]; e++ {
		count, fraction := splitAmount(amounts[e])
		if offset += fraction; offset >= 1 {
			count, offset = count+1, offset-1
		}
		if count = min(count, c.limit[e]); count > 0 {
			set.picks = append(set.picks, knapsack.Pick{ID: e, Count: count})
		}
	}
	return set
}

// splitAmount is math.Modf, but takes an amount that is nearly whole to be so.
func splitAmount(amount float64) (whole, fraction float64) {
	if nearest := math.Round(amount); math.Abs(amount-nearest) < negligibleFraction {
		return nearest, 0
	}
	return math.Modf(amount)
}

// spread returns the mix of the samples at all offsets, whose mean is the
// amounts. Should that have too many picks it leaves out the last vertices.
func (c *problem) spread(amounts []float64) mixture {
	var parts []portion
	size := 0
	for u := range c.held {
		cuts, position := []float64{0, 1}, 0.0
		for _, amount := range amounts[c.start[u]:c.start[u+1]] {
			if _, fraction := splitAmount(amount); fraction > 0 {
				_, position = math.Modf(position + fraction)
				cuts = append(cuts, 1-position)
			}
		}
		if size += (len(cuts) - 1) * (c.start[u+1] - c.start[u]); size > maxSpreadPicks {
			break
		}
		slices.Sort(cuts)
		for i, cut := range cuts[1:] {
			if set := c.sample(u, amounts, (cuts[i]+cut)/2); cut > cuts[i] && len(set.picks) > 0 {
				parts = append(parts, portion{set, cut - cuts[i]})
			}
		}
	}
	return c.newMix(parts)
}
