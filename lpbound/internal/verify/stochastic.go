package verify

import (
	"errors"
	"fmt"
	"slices"

	"github.com/stochmatch/stochmatch/instance"
)

// A StochasticProof holds a primal and a dual solution of the Stochastic
// Configuration LP, both constant on the cells of a grid.
//
// Each offline vertex draws s uniformly from [0,1], and is live while s is below
// the chance that all its offers so far fail. Cuts divide each s into cells. A
// joint cell is numbered with one digit per vertex, the first vertex's lowest.
// The arrivals that have a neighbour are numbered from 0, one by one.
type StochasticProof struct {
	Cuts [][]float64     `json:"cuts"`
	Sets []StochasticSet `json:"sets,omitempty"`
	// Prices has, for each arrival and within that each joint cell, β times the
	// cell's chance. The least feasible α follows from them.
	Prices []float64 `json:"prices,omitempty"`
}

// A StochasticSet is the chance that a vertex which never succeeds gets these
// arrivals, if the others are in a joint cell. Its own digit of Cell is 0.
type StochasticSet struct {
	Vertex   int     `json:"vertex"`
	Cell     int     `json:"cell"`
	Arrivals []int   `json:"arrivals"`
	Chance   float64 `json:"chance"`
}

// Program returns "stochastic".
func (*StochasticProof) Program() string { return "stochastic" }

// primalValue checks that in every joint cell each vertex has at most one set,
// and each arrival at most one live taker.
func (p *StochasticProof) primalValue(in *instance.Instance) (float64, error) {
	space, err := newCellSpace(in, p.Cuts)
	if err != nil {
		return 0, err
	}
	type vertexInCell struct{ vertex, cell int }
	held := make(map[vertexInCell]*accurateSum)
	taken := make([]accurateSum, space.arrivals*space.cells)
	var value accurateSum
	worst := 1.0
	for i, set := range p.Sets {
		success, err := space.take(set, taken)
		if err != nil {
			return 0, fmt.Errorf("set %d: %w", i, err)
		}
		value.add(space.vertices[set.Vertex].Weight * success * set.Chance * space.chanceOfOthers(set.Vertex, set.Cell))
		key := vertexInCell{set.Vertex, set.Cell}
		if held[key] == nil {
			held[key] = new(accurateSum)
		}
		held[key].add(set.Chance)
		if worst = max(worst, held[key].value()); !(worst <= 1+proofSlack) {
			return 0, fmt.Errorf("the primal solution is infeasible: the sets of %q in cell %d have a chance above 1",
				space.vertices[set.Vertex].Name, set.Cell)
		}
	}
	for i := range taken {
		if worst = max(worst, taken[i].value()); !(worst <= 1+proofSlack) {
			return 0, fmt.Errorf("the primal solution is infeasible: in cell %d arrival %d is matched %v times",
				i%space.cells, i/space.cells, worst)
		}
	}
	return value.value() / worst, nil
}

// take adds a set's chance to each of its arrivals, in the cells where the
// vertex lives to see it. It returns the chance that the set succeeds.
func (s *cellSpace) take(set StochasticSet, taken []accurateSum) (success float64, err error) {
	if set.Vertex < 0 || set.Vertex >= len(s.vertices) || set.Cell < 0 || set.Cell >= s.cells ||
		s.vertices[set.Vertex].digit(set.Cell) != 0 {
		return 0, errors.New("there is no such vertex or cell")
	}
	if !(set.Chance >= 0) {
		return 0, errors.New("the primal solution is infeasible: the chance is negative")
	}
	vertex := &s.vertices[set.Vertex]
	survival, previous := 1.0, -1
	for _, arrival := range set.Arrivals {
		at := slices.Index(vertex.neighbours, arrival)
		if at <= previous {
			return 0, errors.New("the arrivals are not the vertex's neighbours in their order")
		}
		live, err := vertex.cellsBelow(survival)
		if err != nil {
			return 0, err
		}
		for own := range live {
			taken[arrival*s.cells+set.Cell+own*vertex.place].add(set.Chance)
		}
		success += survival * vertex.p[at]
		survival *= 1 - vertex.p[at]
		previous = at
	}
	return success, nil
}

// dualValue adds to the prices the most that each vertex can profit at them, in
// each joint cell of the others.
func (p *StochasticProof) dualValue(in *instance.Instance) (float64, error) {
	space, err := newCellSpace(in, p.Cuts)
	if err != nil {
		return 0, err
	}
	value, err := totalOfPrices("prices", p.Prices, space.arrivals*space.cells)
	if err != nil {
		return 0, err
	}
	for u := range space.vertices {
		vertex := &space.vertices[u]
		for cell := 0; cell < space.cells && len(vertex.neighbours) > 0; cell++ {
			if vertex.digit(cell) != 0 {
				continue
			}
			search := cellSearch{vertex, vertex.Weight * space.chanceOfOthers(u, cell), p.Prices[cell:], space.cells}
			profit, err := search.bestProfit(0, 1)
			if err != nil {
				return 0, err
			}
			value.add(profit)
		}
	}
	return value.value(), nil
}

// A cellSearch is a vertex in one joint cell of the others, at which prices start.
type cellSearch struct {
	vertex *cellVertex
	reward float64
	prices []float64
	cells  int
}

// bestProfit tries every set of the neighbours from next on, for a vertex that
// has come so far with the chance survival.
func (b cellSearch) bestProfit(next int, survival float64) (float64, error) {
	if next == len(b.vertex.neighbours) {
		return 0, nil
	}
	live, err := b.vertex.cellsBelow(survival)
	if err != nil {
		return 0, err
	}
	var cost accurateSum
	for own := range live {
		cost.add(b.prices[b.vertex.neighbours[next]*b.cells+own*b.vertex.place])
	}
	without, err := b.bestProfit(next+1, survival)
	if err != nil {
		return 0, err
	}
	p := b.vertex.p[next]
	after, err := b.bestProfit(next+1, survival*(1-p))
	return max(without, b.reward*survival*p-cost.value()+after), err
}
