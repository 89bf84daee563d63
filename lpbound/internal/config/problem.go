package config

import (
	"math"
	"slices"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/knapsack"
	"github.com/stochmatch/stochmatch/lpbound/internal/solver"
	"github.com/stochmatch/stochmatch/lpbound/internal/verify"
)

// A indexedEdge is an edge with both its ends.
type indexedEdge struct {
	vertex, batch int
	p             float64
}

// A problem is a finite instance in which branching may have given some
// arrivals away and forbidden others. Counts are of arrivals on top of those given.
type problem struct {
	in *instance.Instance
	// Vertex u has edges[start[u]:start[u+1]]. byBatch lists each batch's
	// edges in the instance's order.
	edges   []indexedEdge
	start   []int
	byBatch [][]int

	limit  []float64 // by edge: the most arrivals that it may still take
	supply []float64 // by batch: arrivals left
	held   []float64 // by vertex: the load of those given
}

func newProblem(in *instance.Instance) *problem {
	n, edges := len(in.Offline), in.NumEdges()
	c := &problem{
		in: in, edges: make([]indexedEdge, edges), start: make([]int, n+1), byBatch: make([][]int, len(in.Batches)),
		limit: make([]float64, edges), supply: make([]float64, len(in.Batches)), held: make([]float64, n),
	}
	for _, batch := range in.Batches {
		for _, edge := range batch.Edges {
			c.start[edge.To+1]++
		}
	}
	for u := range n {
		c.start[u+1] += c.start[u]
	}
	next := slices.Clone(c.start)
	for b, batch := range in.Batches {
		c.supply[b], c.byBatch[b] = batch.Size, make([]int, len(batch.Edges))
		for i, edge := range batch.Edges {
			e := next[edge.To]
			next[edge.To]++
			c.edges[e], c.byBatch[b][i] = indexedEdge{edge.To, b, edge.P}, e
			c.limit[e] = min(batch.Size, math.Ceil(1/edge.P))
		}
	}
	return c
}

// edgeBetween returns the edge from a vertex to a batch, which must exist.
func (c *problem) edgeBetween(vertex, batch int) int {
	i, _ := slices.BinarySearchFunc(c.byBatch[batch], vertex, func(e, u int) int { return c.edges[e].vertex - u })
	return c.byBatch[batch][i]
}

func (c *problem) weight(u int) float64 { return c.in.Offline[u].Weight }

// gain is what vertex u adds by taking more load on top of some.
func (c *problem) gain(u int, load, more float64) float64 {
	return c.weight(u) * min(more, max(0, 1-load))
}

// valueOf is the worth of the vertices' loads.
func (c *problem) valueOf(loads []float64) float64 {
	var value solver.Sum
	for u, load := range loads {
		value.Add(c.gain(u, 0, load))
	}
	return value.Total
}

// contested reports whether a batch's neighbours can use more than it holds.
// Otherwise it needs no constraint and no price.
func (c *problem) contested(b int) bool {
	wanted := 0.0
	for _, e := range c.byBatch[b] {
		wanted += c.limit[e]
	}
	return wanted > c.supply[b]
}

// A configuration is a set of arrivals for one vertex. Its picks are of edges, ascending.
type configuration struct {
	vertex int
	picks  []knapsack.Pick
}

// worth is what a configuration adds to its vertex's gain.
func (c *problem) worth(set configuration) float64 {
	var load solver.Sum
	for _, pick := range set.picks {
		load.Add(pick.Count * c.edges[pick.ID].p)
	}
	return c.gain(set.vertex, c.held[set.vertex], load.Total)
}

// A portion is a configuration and the fraction of its vertex that takes it.
type portion struct {
	configuration
	share float64
}

// A mixture is a feasible solution of the Configuration LP.
type mixture struct {
	edges []indexedEdge
	parts []portion
	value float64
}

func (m mixture) Objective() float64 { return m.value }

// newMix makes any positive shares feasible, in place, by scaling down those
// of each overfull vertex and then those that use an overdrawn batch.
func (c *problem) newMix(parts []portion) mixture {
	total, drawn := make([]solver.Sum, len(c.held)), make([]solver.Sum, len(c.supply))
	for _, part := range parts {
		total[part.vertex].Add(part.share)
	}
	for i, part := range parts {
		parts[i].share /= max(1, total[part.vertex].Total)
		for _, pick := range part.picks {
			drawn[c.edges[pick.ID].batch].Add(parts[i].share * pick.Count)
		}
	}
	value := solver.Sum{Total: c.valueOf(c.held)}
	for i, part := range parts {
		excess := 1.0
		for _, pick := range part.picks {
			b := c.edges[pick.ID].batch
			excess = max(excess, drawn[b].Total/c.supply[b])
		}
		parts[i].share /= excess
		value.Add(parts[i].share * c.worth(part.configuration))
	}
	return mixture{c.edges, parts, value.Total}
}

// amounts returns the mean number of arrivals along each edge.
func (m mixture) amounts() []float64 {
	amounts := make([]float64, len(m.edges))
	for _, part := range m.parts {
		for _, pick := range part.picks {
			amounts[pick.ID] += part.share * pick.Count
		}
	}
	return amounts
}

// prices is a feasible solution of the Configuration LP's dual.
type prices struct {
	vertex, batch []float64 // α and β
	value         float64
}

func (p prices) Objective() float64 { return p.value }

// A pricingRound is a dual solution and each vertex's best reply to it.
type pricingRound struct {
	prices
	replies  []configuration
	profits  []float64
	work     float64
	cutShort bool
}

// price completes a dual solution from any batch prices β ≥ 0, which it keeps.
// Each α bounds its vertex's knapsack, and together they overstate the
// knapsacks by at most slack, unless one needs more than maxSteps.
func (c *problem) price(beta []float64, slack float64, maxSteps int) pricingRound {
	n := len(c.held)
	p := pricingRound{
		prices:  prices{vertex: make([]float64, n), batch: beta},
		replies: make([]configuration, n), profits: make([]float64, n),
	}
	value := solver.Sum{Total: c.valueOf(c.held)}
	for b := range beta {
		if !(beta[b] > 0) || !c.contested(b) {
			beta[b] = 0
		}
		value.Add(c.supply[b] * beta[b])
	}
	var items []knapsack.Item
	for u := range n {
		items = items[:0]
		for e := c.start[u]; e < c.start[u+1]; e++ {
			items = append(items, knapsack.Item{ID: e, Size: c.edges[e].p, Cost: beta[c.edges[e].batch],
				Count: c.limit[e]})
		}
		result := knapsack.Solve(knapsack.Problem{Rate: c.weight(u), Room: 1 - c.held[u], Items: items},
			slack/float64(n), maxSteps)
		slices.SortFunc(result.Picks, func(a, b knapsack.Pick) int { return a.ID - b.ID })
		p.vertex[u], p.replies[u], p.profits[u] = result.Bound, configuration{u, result.Picks}, result.Profit
		p.work += itemWork*float64(len(items)) + stepWork*float64(result.Steps)
		p.cutShort = p.cutShort || result.CutShort
		value.Add(result.Bound)
	}
	p.value = value.Total
	return p
}

func (m mixture) Certify(proof *verify.Proof) {
	sets := make([]verify.ConfigSet, len(m.parts))
	for i, part := range m.parts {
		sets[i] = verify.ConfigSet{Vertex: part.vertex, Share: part.share}
		for _, pick := range part.picks {
			sets[i].Batches = append(sets[i].Batches, m.edges[pick.ID].batch)
			sets[i].Counts = append(sets[i].Counts, pick.Count)
		}
	}
	verify.PartOf[verify.ConfigProof](proof).Sets = sets
}

func (p prices) Certify(proof *verify.Proof) {
	config := verify.PartOf[verify.ConfigProof](proof)
	config.VertexPrices, config.BatchPrices = p.vertex, p.batch
}
