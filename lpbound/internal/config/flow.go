package config

import (
	"context"
	"math"
	"slices"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/maxflow"
)

// hasSlots reports whether each vertex has one probability on all its edges.
func hasSlots(in *instance.Instance) bool {
	p := make([]float64, len(in.Offline))
	for _, batch := range in.Batches {
		for _, edge := range batch.Edges {
			if p[edge.To] != 0 && p[edge.To] != edge.P {
				return false
			}
			p[edge.To] = edge.P
		}
	}
	return true
}

// slotsOf returns how many arrivals of probability p fit in a load of 1, and the load left over.
func slotsOf(p float64) (slots, rest float64) {
	slots = math.Floor(1 / p)
	if slots > 1<<52 {
		return slots, 0 // what is left is below rounding
	}
	if math.FMA(-slots, p, 1) < 0 { // 1/p was rounded up to a whole number
		slots--
	}
	return slots, math.FMA(-slots, p, 1)
}

// fillSlots solves both Config and Opt on an instance that hasSlots. A vertex's
// gain is concave in its number of arrivals, so the problem is a flow into
// slots, whose optimum is whole. Cut short, it returns what it has with the error.
func (c *problem) fillSlots(ctx context.Context) (*allotment, prices, error) {
	network, owner := c.slotNetwork()
	flow, err := maxflow.Solve(ctx, network)

	a := c.newAllotment()
	for b, shipments := range flow.Shipments {
		for _, shipment := range shipments {
			a.send(c.edgeBetween(owner[shipment.Consumer], b), min(math.Round(shipment.Amount), a.left[b]))
		}
	}
	beta := make([]float64, len(c.supply))
	if err != nil {
		return a.polish(), c.price(beta, 0, 0).prices, err
	}
	for consumer, gain := range network.Gain {
		for _, b := range network.Links[network.Start[consumer]:network.Start[consumer+1]] {
			beta[b] = max(beta[b], min(gain, flow.Price[consumer]))
		}
	}
	return a.measure(), c.price(beta, 0, 0).prices, nil
}

// slotNetwork has a consumer for each vertex's full slots and one for its last, and names their vertices.
func (c *problem) slotNetwork() (network maxflow.Network, owner []int) {
	network = maxflow.Network{Supply: slices.Clone(c.supply), Start: []int{0}}
	for u := range c.held {
		edges := c.edges[c.start[u]:c.start[u+1]]
		if len(edges) == 0 {
			continue
		}
		add := func(slots, load float64) {
			for _, edge := range edges {
				network.Links = append(network.Links, int32(edge.batch))
			}
			network.Start = append(network.Start, len(network.Links))
			network.Demand, network.Gain = append(network.Demand, slots), append(network.Gain, c.weight(u)*load)
			owner = append(owner, u)
		}
		slots, rest := slotsOf(edges[0].p)
		add(slots, edges[0].p)
		if rest > 0 {
			add(1, rest)
		}
	}
	return network, owner
}
