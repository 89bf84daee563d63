package matching

import (
	"context"
	"slices"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/maxflow"
	"github.com/stochmatch/stochmatch/lpbound/internal/solver"
)

// ByFlow solves the Matching LP when p(u,b) = factors[u]·r(b). In units
// of r·x, batch b supplies size·r, and vertex u takes up to 1/factors[u] and
// pays w·factors[u] for each.
func ByFlow(ctx context.Context, in *instance.Instance, factors []float64, best *solver.Incumbent) error {
	network := newNetwork(in, factors)
	flow, err := maxflow.Solve(ctx, network)

	shares := make([]Share, 0, len(in.Batches)+len(in.Offline))
	for b, shipments := range flow.Shipments {
		edges := in.Batches[b].Edges
		for _, shipment := range shipments {
			if shipment.Amount > 0 {
				i, _ := slices.BinarySearchFunc(edges, shipment.Consumer, func(e instance.Edge, u int) int {
					return e.To - u
				})
				shares = append(shares, Share{b, edges[i], shipment.Amount * factors[shipment.Consumer] / edges[i].P})
			}
		}
	}
	margins := make([]float64, len(in.Offline))
	for u, vertex := range in.Offline {
		margins[u] = vertex.Weight
		if flow.Price[u] < network.Gain[u] {
			margins[u] = flow.Price[u] / factors[u]
		}
	}
	if !best.Offer(newAssignment(in, shares), newPrices(in, margins)) {
		offerPlainBracket(in, best)
	}
	return err
}

func newNetwork(in *instance.Instance, factors []float64) maxflow.Network {
	n := len(in.Offline)
	network := maxflow.Network{
		Supply: make([]float64, len(in.Batches)),
		Demand: make([]float64, n),
		Gain:   make([]float64, n),
		Start:  make([]int, n+1),
	}
	order := make([]int, len(in.Batches))
	for b, batch := range in.Batches {
		order[b] = b
		if len(batch.Edges) > 0 {
			network.Supply[b] = batch.Size * (batch.Edges[0].P / factors[batch.Edges[0].To])
		}
		for _, edge := range batch.Edges {
			network.Start[edge.To+1]++
		}
	}
	for u, vertex := range in.Offline {
		network.Demand[u], network.Gain[u] = 1/factors[u], vertex.Weight*factors[u]
		network.Start[u+1] += network.Start[u]
	}
	// A vertex first tries the batches that the fewest others can use.
	slices.SortFunc(order, func(a, b int) int { return len(in.Batches[a].Edges) - len(in.Batches[b].Edges) })
	links, next := make([]int32, network.Start[n]), slices.Clone(network.Start)
	for _, b := range order {
		for _, edge := range in.Batches[b].Edges {
			links[next[edge.To]] = int32(b)
			next[edge.To]++
		}
	}
	network.Links = links
	return network
}
