package gain

import (
	"math"
	"sync"
)

// With x = load + 1 and s = 1/(x + 1), the curve e^x·E₁(x) is s·F(s), where F is the continued fraction
//
//	F(s) = 1/(1 − s²/(1 + 2s − 4s²/(1 + 4s − 9s²/(1 + 6s − …)))).
//
// F is smooth and near 1, so a table of it keeps its relative accuracy at any load.
type goyalUdwani struct{ factored }

var goyalUdwaniCurve = sync.OnceValue(func() Curve {
	// At load 0, s is 1/2.
	return &goyalUdwani{newFactored(0.5, goyalUdwaniFactor(0.5)/2, goyalUdwaniFactor)}
})

// GoyalUdwani returns e^(load+1)·E₁(load+1), where E₁ is the exponential integral, to a relative 1e-11.
// The first call computes it.
func GoyalUdwani() Curve { return goyalUdwaniCurve() }

// goyalUdwaniFactor evaluates F(s) from the inside out. The fraction converges most slowly at s = 1/2.
func goyalUdwaniFactor(s float64) float64 {
	tail := 0.0
	for k := math.Ceil(10 + 180*s); k >= 1; k-- {
		tail = k * k * s * s / (1 + mul(2*k, s) - tail)
	}
	return 1 / (1 - tail)
}

func (c *goyalUdwani) At(load float64) float64 { return c.value(1 / (load + 2)) }

func (c *goyalUdwani) Inverse(value float64) float64 {
	switch {
	case value >= c.top-0x1p-50:
		return 0
	case value > 0:
		return max(0, 1/c.argument(value)-2)
	default:
		return math.Inf(1)
	}
}
