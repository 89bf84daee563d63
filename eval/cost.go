package eval

import (
	"math"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/cost"
	"github.com/stochmatch/stochmatch/internal/gain"
	"github.com/stochmatch/stochmatch/internal/graph"
	"github.com/stochmatch/stochmatch/internal/shape"
)

// Work is computing time in nominal nanoseconds of one core. It does not depend on the machine.
type Work = cost.Work

// TrialCost predicts the cost of one simulated trial on a valid instance, to within
// a small factor. Its constants are fitted to the simulator on blueprints.
func TrialCost(in *instance.Instance, algorithm algos.Algorithm) Work {
	rule, class := shape.Of(algorithm, in), in.Class()
	_, builtIn := algorithm.(shape.Shaped)
	_, exponential := rule.Curve.(gain.Exp)
	base, edges := Work(25*len(in.Offline)+10*len(in.Batches)), Work(in.NumEdges())
	finite := in.Regime == instance.Finite
	switch {
	case rule.Kind == shape.Ranked:
		return base + 20*edges
	case rule.Kind == shape.Opaque && finite && !rule.Falling:
		return base + 2*Work(graph.ArrivalEdges(in, math.Inf(1)))
	case rule.Kind == shape.Opaque:
		return base + 1200*edges
	case rule.Kind == shape.Discounted && !exponential && !finite && !builtIn:
		// A formula's curve is inverted numerically.
		return base + 400*edges
	case class.Equal && (!class.Weighted || rule.Kind == shape.LowestLoad):
		return base
	case finite && rule.Kind.ReadsLoad():
		// Long batches are levelled in a bounded number of passes.
		return base + 3*Work(graph.ArrivalEdges(in, 60))
	case rule.Kind == shape.Discounted && !exponential:
		return base + 50*edges
	case rule.Kind == shape.LowestLoad:
		return base + 5*edges
	default:
		return base + edges
	}
}
