package lpbound

import (
	"math"
	"slices"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/knapsack"
)

// A configEdge is an edge with both its ends.
type configEdge struct {
	vertex, batch int
	p             float64
}

// A configProblem is a finite instance in which branching may have given some
// arrivals away and forbidden others. Counts are of arrivals on top of those given.
type configProblem struct {
	in *instance.Instance
	// Vertex u has edges[start[u]:start[u+1]]. byBatch lists each batch's
	// edges in the instance's order.
	edges   []configEdge
	start   []int
	byBatch [][]int

	limit  []float64 // by edge: the most arrivals that it may still take
	supply []float64 // by batch: arrivals left
	held   []float64 // by vertex: the load of those given
}

func newConfigProblem(in *instance.Instance) *configProblem {
	n, edges := len(in.Offline), in.NumEdges()
	c := &configProblem{
		in: in, edges: make([]configEdge, edges), start: make([]int, n+1), byBatch: make([][]int, len(in.Batches)),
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
			c.edges[e], c.byBatch[b][i] = configEdge{edge.To, b, edge.P}, e
			c.limit[e] = min(batch.Size, math.Ceil(1/edge.P))
		}
	}
	return c
}

// edgeBetween returns the edge from a vertex to a batch, which must exist.
func (c *configProblem) edgeBetween(vertex, batch int) int {
	i, _ := slices.BinarySearchFunc(c.byBatch[batch], vertex, func(e, u int) int { return c.edges[e].vertex - u })
	return c.byBatch[batch][i]
}

func (c *configProblem) weight(u int) float64 { return c.in.Offline[u].Weight }

// gain is what vertex u adds by taking more load on top of some.
func (c *configProblem) gain(u int, load, more float64) float64 {
	return c.weight(u) * min(more, max(0, 1-load))
}

// valueOf is the worth of the vertices' loads.
func (c *configProblem) valueOf(loads []float64) float64 {
	var value sum
	for u, load := range loads {
		value.add(c.gain(u, 0, load))
	}
	return value.total
}

// contested reports whether a batch's neighbours can use more than it holds.
// Otherwise it needs no constraint and no price.
func (c *configProblem) contested(b int) bool {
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

func (c *configProblem) worth(set configuration) float64 {
	var load sum
	for _, pick := range set.picks {
		load.add(pick.Count * c.edges[pick.ID].p)
	}
	return c.gain(set.vertex, c.held[set.vertex], load.total)
}

// A configPart is a configuration and the fraction of its vertex that takes it.
type configPart struct {
	configuration
	share float64
}

// A configMix is a feasible solution of the Configuration LP.
type configMix struct {
	edges []configEdge
	parts []configPart
	value float64
}

func (m configMix) objective() float64 { return m.value }

// newMix makes any positive shares feasible, in place, by scaling down those
// of each overfull vertex and then those that use an overdrawn batch.
func (c *configProblem) newMix(parts []configPart) configMix {
	total, drawn := make([]sum, len(c.held)), make([]sum, len(c.supply))
	for _, part := range parts {
		total[part.vertex].add(part.share)
	}
	for i, part := range parts {
		parts[i].share /= max(1, total[part.vertex].total)
		for _, pick := range part.picks {
			drawn[c.edges[pick.ID].batch].add(parts[i].share * pick.Count)
		}
	}
	value := sum{total: c.valueOf(c.held)}
	for i, part := range parts {
		excess := 1.0
		for _, pick := range part.picks {
			b := c.edges[pick.ID].batch
			excess = max(excess, drawn[b].total/c.supply[b])
		}
		parts[i].share /= excess
		value.add(parts[i].share * c.worth(part.configuration))
	}
	return configMix{c.edges, parts, value.total}
}

// amounts returns the mean number of arrivals along each edge.
func (m configMix) amounts() []float64 {
	amounts := make([]float64, len(m.edges))
	for _, part := range m.parts {
		for _, pick := range part.picks {
			amounts[pick.ID] += part.share * pick.Count
		}
	}
	return amounts
}

// configPrices is a feasible solution of the Configuration LP's dual.
type configPrices struct {
	vertex, batch []float64 // α and β
	value         float64
}

func (p configPrices) objective() float64 { return p.value }

// A configPricing is a dual solution and each vertex's best reply to it.
type configPricing struct {
	configPrices
	replies  []configuration
	profits  []float64
	work     float64
	cutShort bool
}

// price completes a dual solution from any batch prices β ≥ 0, which it keeps.
// Each α bounds its vertex's knapsack, and together they overstate the
// knapsacks by at most slack, unless one needs more than maxSteps.
func (c *configProblem) price(beta []float64, slack float64, maxSteps int) configPricing {
	n := len(c.held)
	p := configPricing{
		configPrices: configPrices{vertex: make([]float64, n), batch: beta},
		replies:      make([]configuration, n), profits: make([]float64, n),
	}
	value := sum{total: c.valueOf(c.held)}
	for b := range beta {
		if !(beta[b] > 0) || !c.contested(b) {
			beta[b] = 0
		}
		value.add(c.supply[b] * beta[b])
	}
	var items []knapsack.Item
	for u := range n {
		items = items[:0]
		for e := c.start[u]; e < c.start[u+1]; e++ {
			items = append(items, knapsack.Item{ID: e, Size: c.edges[e].p, Cost: beta[c.edges[e].batch], Count: c.limit[e]})
		}
		result := knapsack.Solve(knapsack.Problem{Rate: c.weight(u), Room: 1 - c.held[u], Items: items}, slack/float64(n), maxSteps)
		slices.SortFunc(result.Picks, func(a, b knapsack.Pick) int { return a.ID - b.ID })
		p.vertex[u], p.replies[u], p.profits[u] = result.Bound, configuration{u, result.Picks}, result.Profit
		p.work += configItemWork*float64(len(items)) + configStepWork*float64(result.Steps)
		p.cutShort = p.cutShort || result.CutShort
		value.add(result.Bound)
	}
	p.value = value.total
	return p
}
