package algos

import (
	"math"
	"math/rand/v2"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/shape"
)

// A Policy is an online algorithm with a memory. It may decline an arrival, or offer it to a vertex that is gone.
// [Stateful] makes an [Algorithm] of it. It runs on finite instances only, and is used by one goroutine at a time.
type Policy interface {
	// Start begins a trial, and must forget all of the one before. The policy may keep both arguments for the
	// trial. All its random choices must come from random, so that a seed fixes them.
	Start(offline []instance.Vertex, random *rand.Rand)
	// Choose returns the Vertex of the neighbour that is offered the arrival, or [Decline].
	Choose(arrival Arrival) (vertex int)
	// Observe is told the outcome of each offer. An offer to a vertex that is gone always fails.
	Observe(vertex int, succeeded bool)
}

// Decline is the choice that leaves an arrival unmatched.
const Decline = -1

// An Arrival shows a [Policy] the neighbours of one arrival, and nothing else. It is valid until Choose returns.
type Arrival struct {
	edges []instance.Edge
	live  []bool
}

// NewArrival returns an arrival with these edges, for trying out a policy. live has an entry for each offline vertex.
func NewArrival(edges []instance.Edge, live []bool) Arrival { return Arrival{edges, live} }

// A Neighbour is an offline vertex that an arrival has an edge to.
type Neighbour struct {
	// Vertex is an index into the offline side.
	Vertex int
	// P is the edge's probability.
	P float64
	// Live is false once the vertex has succeeded.
	Live bool
}

// Neighbours yields all neighbours, live or not, in the order of the offline side:
//
//	for neighbour := range arrival.Neighbours { … }
func (a Arrival) Neighbours(yield func(Neighbour) bool) {
	for _, edge := range a.edges {
		if !yield(Neighbour{edge.To, edge.P, a.live[edge.To]}) {
			return
		}
	}
}

// Stateful returns the algorithm that plays a policy. Each worker calls newPolicy for a policy of its own, which must
// share nothing that changes with the others. The algorithm has no score: its Score returns NaN.
func Stateful(name string, newPolicy func() Policy) Algorithm {
	return &statefulRule{name: name, newPolicy: newPolicy, class: instance.Class{Regime: instance.Finite, Equal: true}}
}

// A statefulRule holds all that is known of a policy.
type statefulRule struct {
	name      string
	newPolicy func() Policy
	// class is the class of instances that the policy is meant for.
	class instance.Class
}

func (r *statefulRule) Name() string { return r.name }

func (r *statefulRule) Score(Candidate) float64 { return math.NaN() }

func (r *statefulRule) Outline() shape.Shape { return shape.Shape{Kind: shape.Stateful} }

func (r *statefulRule) Shape() shape.Shape { return r.Outline() }

func (r *statefulRule) NewPolicy() Policy { return r.newPolicy() }
