package verify

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/stochmatch/stochmatch/instance"
)

// configRounding is the relative excess put down to rounding. It is forgiven,
// but never credited: the bounds returned allow for it.
const configRounding = 1e-11

// A ConfigProof holds a primal and a dual solution of the Configuration LP.
type ConfigProof struct {
	Sets []ConfigSet `json:"sets"`
	// No set may be worth more to a vertex than its price and those of the set's arrivals.
	VertexPrices []float64 `json:"vertex_prices"`
	BatchPrices  []float64 `json:"batch_prices"`
}

// A ConfigSet says that a share of a vertex takes Counts[i] arrivals of each
// of the Batches[i], which ascend.
type ConfigSet struct {
	Vertex  int       `json:"vertex"`
	Share   float64   `json:"share"`
	Batches []int     `json:"batches"`
	Counts  []float64 `json:"counts"`
}

// Program returns "config".
func (*ConfigProof) Program() string { return "config" }

// primalValue checks that no vertex has more than one set in all, and that no batch is overdrawn.
func (p *ConfigProof) primalValue(in *instance.Instance) (float64, error) {
	if in.Regime != instance.Finite {
		return 0, fmt.Errorf("sets of arrivals prove nothing in the %s regime", in.Regime)
	}
	var value accurateSum
	shares, taken := make([]accurateSum, len(in.Offline)), make([]accurateSum, len(in.Batches))
	for i, set := range p.Sets {
		load, err := set.load(in)
		if err != nil {
			return 0, fmt.Errorf("sets[%d]: %w", i, err)
		}
		value.add(set.Share * in.Offline[set.Vertex].Weight * min(1, load))
		shares[set.Vertex].add(set.Share)
		for j, b := range set.Batches {
			taken[b].add(set.Share * set.Counts[j])
		}
	}
	excess := 1.0
	for u, total := range shares {
		if excess = max(excess, total.value()); excess > 1+configRounding {
			return 0, fmt.Errorf("the shares of vertex %d add up to %v", u, total.value())
		}
	}
	for b, total := range taken {
		if excess = max(excess, total.value()/in.Batches[b].Size); excess > 1+configRounding {
			return 0, fmt.Errorf("the sets take %v arrivals of batch %d, which has %v", total.value(), b,
				in.Batches[b].Size)
		}
	}
	return value.value() / excess, nil
}

// load returns the sum of the set's probabilities, or why it is no set of the instance.
func (s ConfigSet) load(in *instance.Instance) (float64, error) {
	switch {
	case s.Vertex < 0 || s.Vertex >= len(in.Offline):
		return 0, fmt.Errorf("there is no vertex %d", s.Vertex)
	case !(s.Share >= 0 && s.Share <= 1+configRounding):
		return 0, fmt.Errorf("the share %v is outside [0, 1]", s.Share)
	case len(s.Batches) != len(s.Counts):
		return 0, fmt.Errorf("%d batches have %d counts", len(s.Batches), len(s.Counts))
	}
	var load accurateSum
	previous := -1
	for i, b := range s.Batches {
		if b <= previous || b >= len(in.Batches) {
			return 0, fmt.Errorf("batch %d is out of order or does not exist", b)
		}
		previous = b
		batch, count := in.Batches[b], s.Counts[i]
		if !(count >= 0 && count <= batch.Size) || count != math.Floor(count) {
			return 0, fmt.Errorf("the count %v of batch %d is not a whole number from 0 to %v", count, b, batch.Size)
		}
		at, found := slices.BinarySearchFunc(batch.Edges, s.Vertex, func(edge instance.Edge, u int) int {
			return cmp.Compare(edge.To, u)
		})
		if !found {
			return 0, fmt.Errorf("batch %d has no edge to vertex %d", b, s.Vertex)
		}
		load.add(count * batch.Edges[at].P)
	}
	return load.value(), nil
}

// dualValue checks each vertex's price against all its sets, by a method that the solver does not use.
func (p *ConfigProof) dualValue(in *instance.Instance) (float64, error) {
	if len(p.VertexPrices) != len(in.Offline) || len(p.BatchPrices) != len(in.Batches) {
		return 0, fmt.Errorf("there are prices for %d vertices and %d batches, but the instance has %d and %d",
			len(p.VertexPrices), len(p.BatchPrices), len(in.Offline), len(in.Batches))
	}
	for _, price := range slices.Concat(p.VertexPrices, p.BatchPrices) {
		if !(price >= 0 && price <= 1e200) { // so that no total overflows
			return 0, fmt.Errorf("the price %v is negative, absurdly large or not a number", price)
		}
	}
	var value accurateSum
	groups := make([][]arrivalGroup, len(in.Offline))
	for b, batch := range in.Batches {
		value.add(batch.Size * p.BatchPrices[b])
		for _, edge := range batch.Edges {
			groups[edge.To] = append(groups[edge.To], arrivalGroup{edge.P, p.BatchPrices[b], batch.Size})
		}
	}
	effort := configEffort
	for u, claimed := range p.VertexPrices {
		search := setSearch{weight: in.Offline[u].Weight, effort: &effort}
		surplus, err := search.surplus(groups[u], claimed)
		if err != nil {
			return 0, fmt.Errorf("vertex %d: %w", u, err)
		}
		value.add(surplus)
	}
	return value.value(), nil
}
