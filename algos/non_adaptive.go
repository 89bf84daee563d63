package algos

import (
	"math/rand/v2"
	"slices"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/shape"
)

// NonAdaptive offers each arrival to the neighbour with the highest w·p·(1 − q), gone or not, where q is the chance
// over all outcomes that the vertex has succeeded so far (Mehta, Waggoner and Zadimoghaddam, SODA 2015). It is a
// [Policy], but also has an exact value in the vanishing regime.
var NonAdaptive Algorithm = &statefulRule{
	name:      "non-adaptive",
	newPolicy: func() Policy { return new(nonAdaptive) },
	class:     instance.Class{Regime: instance.Vanishing},
}

type nonAdaptive struct{ prospects }

func (n *nonAdaptive) Start(offline []instance.Vertex, _ *rand.Rand) { n.reset(offline) }

func (n *nonAdaptive) Choose(arrival Arrival) int {
	first := n.best(arrival, Decline)
	if first.Vertex != Decline {
		n.prospects[first.Vertex] *= 1 - first.P
	}
	return first.Vertex
}

func (*nonAdaptive) Observe(int, bool) {}

// prospects has w·(1 − q) for each offline vertex.
type prospects []float64

func (p *prospects) reset(offline []instance.Vertex) {
	*p = (*p)[:0]
	for _, vertex := range offline {
		*p = append(*p, vertex.Weight)
	}
}

// best returns the first neighbour, other than one vertex, that ties with the highest w·p·(1 − q). If there is none,
// its Vertex is Decline.
func (p prospects) best(arrival Arrival, except int) Neighbour {
	// earlier is the highest score before the best one. Only if that ties is a second look needed.
	best, highest, earlier := Neighbour{Vertex: Decline}, -1.0, -1.0
	for _, edge := range arrival.edges {
		if score := p[edge.To] * edge.P; score > highest && edge.To != except {
			best.Vertex, best.P, highest, earlier = edge.To, edge.P, score, highest
		}
	}
	if floor := shape.TieFloor(highest); earlier >= max(floor, 0) {
		first := arrival.edges[slices.IndexFunc(arrival.edges, func(edge instance.Edge) bool {
			return p[edge.To]*edge.P >= floor && edge.To != except
		})]
		best.Vertex, best.P = first.To, first.P
	}
	best.Live = best.Vertex != Decline && arrival.live[best.Vertex]
	return best
}
