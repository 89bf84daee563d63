package verify

import (
	"errors"
	"fmt"

	"github.com/stochmatch/stochmatch/instance"
)

// A PathProof holds a primal and a dual solution of the Path-based LP.
//
// Each connected component has outcomes of its own. An outcome's number has a bit for each edge of each single arrival,
// the first edge's lowest, which is set if the edge succeeds. An edge has no bit if its p is 1 or it is its vertex's
// only one, and then counts as a success that pays w·p. Both lists run over the components in the order of their first
// arrivals, within that over the arrivals, and within that over the outcomes.
type PathProof struct {
	// Offers has a number for each successful edge. It is also the offer in the outcome in which only that edge's bit
	// is different, so no offer can depend on its own success.
	Offers []float64 `json:"offers"`
	// Prices are β times the outcome's chance. The least feasible α follows from them.
	Prices []float64 `json:"prices"`
}

// Program returns "path".
func (*PathProof) Program() string { return "path" }

// primalValue checks that in every outcome each arrival offers at most 1, and each vertex gains at most once.
func (p *PathProof) primalValue(in *instance.Instance) (float64, error) {
	space, err := newOutcomeSpace(in)
	if err != nil {
		return 0, err
	}
	if len(p.Offers) != space.offers {
		return 0, fmt.Errorf("there are %d offers, and the instance needs %d", len(p.Offers), space.offers)
	}
	offered, gained := make([]accurateSum, space.arrivalSlots), make([]accurateSum, space.vertexSlots)
	var value accurateSum
	next := 0
	for s := range space.successes {
		offer := p.Offers[next]
		if next++; !(offer >= 0) {
			return 0, errors.New("the primal solution is infeasible: an offer is negative")
		}
		offered[s.arrival].add(offer)
		if s.arrivalIfFailed != s.arrival {
			offered[s.arrivalIfFailed].add(offer)
		}
		gained[s.vertex].add(offer)
		value.add(s.reward * offer)
	}
	worst := 1.0
	for i := range offered {
		if worst = max(worst, offered[i].value()); !(worst <= 1+proofSlack) {
			return 0, fmt.Errorf("the primal solution is infeasible: in some outcome an arrival offers %v", worst)
		}
	}
	for i := range gained {
		if worst = max(worst, gained[i].value()); !(worst <= 1+proofSlack) {
			return 0, fmt.Errorf("the primal solution is infeasible: in some outcome a vertex succeeds %v times", worst)
		}
	}
	return value.value() / worst, nil
}

// dualValue adds to the prices the most that each vertex can profit at them, in each outcome.
func (p *PathProof) dualValue(in *instance.Instance) (float64, error) {
	space, err := newOutcomeSpace(in)
	if err != nil {
		return 0, err
	}
	value, err := totalOfPrices("prices", p.Prices, space.arrivalSlots)
	if err != nil {
		return 0, err
	}
	profits := make([]float64, space.vertexSlots)
	for s := range space.successes {
		cost := p.Prices[s.arrival]
		if s.arrivalIfFailed != s.arrival {
			cost += p.Prices[s.arrivalIfFailed]
		}
		profits[s.vertex] = max(profits[s.vertex], s.reward-cost)
	}
	for _, profit := range profits {
		value.add(profit)
	}
	return value.value(), nil
}
