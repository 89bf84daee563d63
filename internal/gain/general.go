package gain

import (
	"math"
	"sync"
)

const (
	// GeneralSteps is the number of segments of General up to the Horizon.
	GeneralSteps = 4000
	// generalKnots stops at load 19. The best Γ is the one whose g only just
	// keeps rising at the horizon, so the last steps are flat, and would make
	// Inverse ill-conditioned. A vertex gets that far with probability 6e-9.
	generalKnots = 3801
)

var general = sync.OnceValue(func() Curve {
	return newPolyline(March(GeneralSteps).Discounts[:generalKnots], GeneralSteps/Horizon)
})

// General returns 1 − g for the g of §A.3: linear between the values that
// March(4000) gives at the steps' starts, and from load 19 a hyperbola that
// goes on with the same slope. The first call computes it.
func General() Curve { return general() }

// A polyline joins evenly spaced, strictly falling knots, and ends in a hyperbola.
type polyline struct {
	knots []float64
	// density is the number of segments in a unit of load.
	density float64
	// tailRate is the relative fall per segment where the hyperbola starts.
	tailRate float64
	// segmentOf holds, for each bucket of values from the top one down, the
	// first segment that reaches into it.
	segmentOf []int32
	topBucket uint64
}

// Inverse finds a value's segment through its bucket, which is its exponent and the first eleven bits
// of its mantissa. A bucket is about one segment wide.
const bucketShift = 52 - 11

func bucket(value float64) uint64 { return math.Float64bits(value) >> bucketShift }

func newPolyline(knots []float64, density float64) *polyline {
	last := len(knots) - 1
	p := &polyline{knots: knots, density: density, tailRate: knots[last-1]/knots[last] - 1, topBucket: bucket(knots[0])}
	for i, end := range knots[1:] {
		for uint64(len(p.segmentOf)) <= p.topBucket-bucket(end) {
			p.segmentOf = append(p.segmentOf, int32(i))
		}
	}
	return p
}

func (p *polyline) At(load float64) float64 {
	position, last := load*p.density, len(p.knots)-1
	if position < float64(last) {
		i := max(0, int(position))
		return p.knots[i] + mul(position-float64(i), p.knots[i+1]-p.knots[i])
	}
	return p.knots[last] / (1 + mul(p.tailRate, position-float64(last)))
}

func (p *polyline) Inverse(value float64) float64 {
	last := len(p.knots) - 1
	switch {
	case value >= p.knots[0]:
		return 0
	case value > p.knots[last]:
		i := int(p.segmentOf[p.topBucket-bucket(value)])
		for p.knots[i+1] > value {
			i++
		}
		return (float64(i) + (p.knots[i]-value)/(p.knots[i]-p.knots[i+1])) / p.density
	case value > 0:
		return (float64(last) + (p.knots[last]/value-1)/p.tailRate) / p.density
	default:
		return math.Inf(1)
	}
}
