// Package cost predicts computing time. Budgets are set in its terms, so that
// no result depends on the clock or on the number of workers.
package cost

import (
	"math"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/gain"
	"github.com/stochmatch/stochmatch/internal/shape"
)

// Work is in nominal nanoseconds of one core.
type Work float64

// Units of Work.
const (
	Microsecond Work = 1e3
	Millisecond Work = 1e6
	Second      Work = 1e9
)

// Trial predicts the cost of one simulated trial of an algos.Algorithm, to within
// a small factor. Its constants are fitted to the simulator on blueprints.
func Trial(in *instance.Instance, algorithm any) Work {
	rule, class := shape.Of(algorithm, in), in.Class()
	_, builtIn := algorithm.(shape.Shaped)
	_, exponential := rule.Curve.(gain.Exp)
	base, edges := Work(25*len(in.Offline)+10*len(in.Batches)), Work(in.NumEdges())
	finite := in.Regime == instance.Finite
	switch {
	case rule.Kind == shape.Ranked:
		return base + 20*edges
	case rule.Kind == shape.Opaque && finite && !rule.Falling:
		return base + 2*ArrivalEdges(in, math.Inf(1))
	case rule.Kind == shape.Opaque:
		return base + 1200*edges
	case rule.Kind == shape.Discounted && !exponential && !finite && !builtIn:
		// A formula's curve is inverted numerically.
		return base + 400*edges
	case class.Equal && (!class.Weighted || rule.Kind == shape.LowestLoad):
		return base
	case finite && rule.Kind.ReadsLoad():
		// Long batches are levelled in a bounded number of passes.
		return base + 3*ArrivalEdges(in, 60)
	case rule.Kind == shape.Discounted && !exponential:
		return base + 50*edges
	case rule.Kind == shape.LowestLoad:
		return base + 5*edges
	default:
		return base + edges
	}
}

// ArrivalEdges counts each edge once for each arrival of its batch, up to a limit.
func ArrivalEdges(in *instance.Instance, limit float64) Work {
	total := 0.0
	for _, batch := range in.Batches {
		total += float64(len(batch.Edges)) * min(batch.Size, limit)
	}
	return Work(total)
}
