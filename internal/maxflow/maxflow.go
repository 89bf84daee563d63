// Package maxflow solves the transportation problem in which a unit's gain
// depends on its consumer alone: a bipartite maximum flow with real
// capacities that serves the consumers of highest gain first.
package maxflow

import (
	"cmp"
	"context"
	"slices"
)

// A Network joins consumers to suppliers by links of unlimited capacity.
type Network struct {
	// Supply is what each supplier holds.
	Supply []float64
	// Demand is the most that each consumer takes, and Gain what it pays per unit.
	Demand, Gain []float64
	// Consumer c is linked to the suppliers Links[Start[c]:Start[c+1]], and
	// tries them in that order.
	Start []int
	Links []int32
}

// A Shipment is the amount that one consumer takes from some supplier.
type Shipment struct {
	Consumer int
	Amount   float64
}

// A Flow is a solution with its dual.
type Flow struct {
	// Shipments lists what each supplier sends. An amount may be 0, and a
	// consumer may be listed more than once.
	Shipments [][]Shipment
	// Price is, for each consumer, the gain at which it fell inside a minimum
	// cut, or 0 if it never did: what one more unit would cost the others.
	Price []float64
}

// Solve returns a flow of the highest total gain. If the context ends first it
// returns the feasible flow found so far, with the context's error.
//
// The amounts that consumers can receive together form a polymatroid, so it is
// optimal to serve them by falling gain. Each group of equal gain is served
// greedily and then by Dinic's phases, each linear in the links.
func Solve(ctx context.Context, network Network) (Flow, error) {
	s := newSolver(network)
	order := network.servingOrder()
	for len(order) > 0 {
		size := 1
		for size < len(order) && network.Gain[order[size]] == network.Gain[order[0]] {
			size++
		}
		if err := s.serve(ctx, order[:size]); err != nil {
			return s.Flow, err
		}
		order = order[size:]
	}
	return s.Flow, nil
}

// servingOrder lists consumers by falling gain, and then those with the least
// choice first, which leaves little to mend after the greedy start.
func (n *Network) servingOrder() []int {
	order := make([]int, len(n.Demand))
	for c := range order {
		order[c] = c
	}
	slices.SortFunc(order, func(a, b int) int {
		return cmp.Or(cmp.Compare(n.Gain[b], n.Gain[a]), (n.Start[a+1]-n.Start[a])-(n.Start[b+1]-n.Start[b]), a-b)
	})
	return order
}
