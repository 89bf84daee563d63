package gain

import (
	"math"
	"sync"
)

// With s = e^(−load/2), the formula of §A.2 is 1 − g = s·F(s), where
//
//	F(s) = Σ (s/2)^(k−1) / (k(k+1)) over k ≥ 1.
//
// The logarithms of the paper's form cancel as s → 0, and this series does not.
// F is smooth and near 1/2, so a table of it keeps its relative accuracy at any load.
type closedForm struct{ factored }

// closedFormTop is the curve's value at load 0.
const closedFormTop = 2 * (1 - math.Ln2)

var closed = sync.OnceValue(func() Curve { return &closedForm{newFactored(1, closedFormTop, closedFormFactor)} })

// ClosedForm returns 1 − g for the g of §A.2, to a relative 1e-12.
func ClosedForm() Curve { return closed() }

// closedFormFactor sums the series F(s) by Horner's rule.
func closedFormFactor(s float64) float64 {
	sum := 0.0
	for k := 50.0; k >= 1; k-- {
		sum = mul(sum, s/2) + 1/(k*(k+1))
	}
	return sum
}

func (c *closedForm) At(load float64) float64 { return c.value(math.Exp(-load / 2)) }

func (c *closedForm) Inverse(value float64) float64 {
	switch {
	case value >= c.top-0x1p-50:
		return 0
	case value > 0:
		return max(0, -2*math.Log(c.argument(value)))
	default:
		return math.Inf(1)
	}
}
