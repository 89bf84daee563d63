package maxflow

import (
	"context"
	"slices"
)

// Depths in the level graph are positive, or one of these.
const (
	unseen = 0
	// sealed nodes are inside a minimum cut: no path will ever leave them.
	sealed = -1
)

// A solver is a flow in the making. Suppliers have spare amounts left, and consumers wanted ones.
type solver struct {
	Network
	Flow
	spare, wanted []float64
	// firstSpare[c] indexes Links. Suppliers before it are spent, and stay so.
	firstSpare []int

	// The level graph of a phase, and how far each node's arcs are used up.
	consumerDepth, supplierDepth []int32
	nextLink, nextShipment       []int
	seenConsumers, seenSuppliers []int
}

func newSolver(network Network) *solver {
	consumers, suppliers := len(network.Demand), len(network.Supply)
	s := &solver{
		Network:       network,
		Flow:          Flow{Shipments: make([][]Shipment, suppliers), Price: make([]float64, consumers)},
		spare:         slices.Clone(network.Supply),
		wanted:        slices.Clone(network.Demand),
		firstSpare:    slices.Clone(network.Start),
		consumerDepth: make([]int32, consumers),
		supplierDepth: make([]int32, suppliers),
		nextLink:      slices.Clone(network.Start),
		nextShipment:  make([]int, suppliers),
	}
	// Most suppliers ship to one or two consumers; they share one allocation.
	pool := make([]Shipment, 2*suppliers)
	for i := range s.Shipments {
		s.Shipments[i] = pool[2*i : 2*i : 2*i+2]
	}
	return s
}

// serve gives a group of equal gain all that it can get without taking from
// earlier groups. It overwrites the group.
func (s *solver) serve(ctx context.Context, group []int) error {
	gain := s.Gain[group[0]]
	for {
		// The first round is greedy, helped by what is left of the last level graph.
		for _, c := range group {
			s.fill(c)
		}
		group = slices.DeleteFunc(group, func(c int) bool { return s.wanted[c] <= 0 })
		if len(group) == 0 {
			return nil
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		s.relabelSeen(unseen)
		if !s.buildLevels(group) {
			for _, c := range s.seenConsumers {
				s.Price[c] = gain
			}
			s.relabelSeen(sealed)
			return nil
		}
	}
}

// fill augments one path at a time, so that each bottleneck becomes exactly 0
// and rounding cannot keep the method from ending.
func (s *solver) fill(c int) {
	for s.wanted[c] > 0 {
		amount := s.draw(c, s.wanted[c])
		if amount == 0 {
			return
		}
		s.wanted[c] -= amount
	}
}

// relabelSeen gives all nodes of the level graph one depth, and forgets them.
func (s *solver) relabelSeen(depth int32) {
	for _, c := range s.seenConsumers {
		s.consumerDepth[c] = depth
	}
	for _, supplier := range s.seenSuppliers {
		s.supplierDepth[supplier] = depth
	}
	s.seenConsumers, s.seenSuppliers = s.seenConsumers[:0], s.seenSuppliers[:0]
}

// spareSupplier returns a supplier of c that has something left, if there is one.
func (s *solver) spareSupplier(c int) (supplier int, ok bool) {
	for i, supplier := range s.Links[s.firstSpare[c]:s.Start[c+1]] {
		if s.spare[supplier] > 0 {
			s.firstSpare[c] += i
			return int(supplier), true
		}
	}
	s.firstSpare[c] = s.Start[c+1]
	return 0, false
}

// buildLevels searches the residual graph breadth first, and reports whether it
// reached spare supply. Unlike Dinic it goes on past the nearest exit, until
// there is one for each root.
func (s *solver) buildLevels(roots []int) bool {
	for _, c := range roots {
		s.visitConsumer(c, 1)
	}
	exits := 0
	for head := 0; head < len(s.seenConsumers) && exits < len(roots); head++ {
		c := s.seenConsumers[head]
		for _, supplier := range s.Links[s.Start[c]:s.Start[c+1]] {
			if s.supplierDepth[supplier] == unseen {
				exits += s.visitSupplier(int(supplier), s.consumerDepth[c])
			}
		}
	}
	return exits > 0
}

func (s *solver) visitConsumer(c int, depth int32) {
	s.consumerDepth[c], s.nextLink[c] = depth, s.Start[c]
	s.seenConsumers = append(s.seenConsumers, c)
}

// visitSupplier queues the supplier's consumers, and returns how many of them
// could turn to spare supply instead.
func (s *solver) visitSupplier(supplier int, depth int32) (exits int) {
	s.supplierDepth[supplier], s.nextShipment[supplier] = depth, 0
	s.seenSuppliers = append(s.seenSuppliers, supplier)
	for _, shipment := range s.Shipments[supplier] {
		if shipment.Amount > 0 && s.consumerDepth[shipment.Consumer] == unseen {
			s.visitConsumer(shipment.Consumer, depth+1)
			if _, ok := s.spareSupplier(shipment.Consumer); ok {
				exits++
			}
		}
	}
	return exits
}

// draw brings c up to limit along one path of the level graph, and returns the amount.
func (s *solver) draw(c int, limit float64) float64 {
	if supplier, ok := s.spareSupplier(c); ok {
		amount := min(limit, s.spare[supplier])
		s.spare[supplier] -= amount
		s.ship(supplier, c, amount)
		return amount
	}
	depth := s.consumerDepth[c]
	if len(s.seenSuppliers) == 0 {
		return 0
	}
	for i, supplier := range s.Links[s.nextLink[c]:s.Start[c+1]] {
		// A consumer not yet seen is outside the level graph, and may enter it anywhere.
		if entry := s.supplierDepth[supplier]; entry <= unseen || entry != depth && depth != unseen {
			continue
		}
		if amount := s.release(int(supplier), limit); amount > 0 {
			s.nextLink[c] += i
			s.ship(int(supplier), c, amount)
			return amount
		}
	}
	s.nextLink[c] = s.Start[c+1]
	return 0
}

// release frees up to limit at a spent supplier, by serving one of its
// consumers from elsewhere, and returns the amount.
func (s *solver) release(supplier int, limit float64) float64 {
	shipments := s.Shipments[supplier]
	for ; s.nextShipment[supplier] < len(shipments); s.nextShipment[supplier]++ {
		shipment := &shipments[s.nextShipment[supplier]]
		if shipment.Amount == 0 || s.consumerDepth[shipment.Consumer] != s.supplierDepth[supplier]+1 {
			continue
		}
		if amount := s.draw(shipment.Consumer, min(limit, shipment.Amount)); amount > 0 {
			shipment.Amount -= amount
			return amount
		}
	}
	s.supplierDepth[supplier] = unseen
	return 0
}

// recentShipments is how far back ship looks for an entry to add to. Looking
// at them all would be quadratic for a supplier of many consumers.
const recentShipments = 32

// ship records that a supplier sends an amount to consumer c.
func (s *solver) ship(supplier, c int, amount float64) {
	shipments := s.Shipments[supplier]
	for i := len(shipments) - 1; i >= max(0, len(shipments)-recentShipments); i-- {
		if shipments[i].Consumer == c {
			shipments[i].Amount += amount
			return
		}
	}
	s.Shipments[supplier] = append(shipments, Shipment{c, amount})
}
