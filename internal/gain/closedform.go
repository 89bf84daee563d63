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
type closedForm struct {
	factor *spline // F(s), by s
	root   *spline // 1/F(s), by the curve's value
}

// closedFormTop is the curve's value at load 0.
const closedFormTop = 2 * (1 - math.Ln2)

var closed = sync.OnceValue(func() Curve {
	factor := newSpline(1, closedFormFactor)
	root := newSpline(closedFormTop, func(value float64) float64 {
		// Each round of s = value/F(s) gains two bits.
		inverse := 1 / closedFormTop
		for range 30 {
			inverse = 1 / factor.at(value*inverse)
		}
		return inverse
	})
	return &closedForm{factor, root}
})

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

func (c *closedForm) At(load float64) float64 {
	s := math.Exp(-load / 2)
	return s * c.factor.at(s)
}

func (c *closedForm) Inverse(value float64) float64 {
	switch {
	case value >= closedFormTop-0x1p-50:
		return 0
	case value > 0:
		return max(0, -2*math.Log(value*c.root.at(value)))
	default:
		return math.Inf(1)
	}
}

const splinePieces = 256

// A spline is a continuous table of cubics of equal width, so that a look-up,
// unlike one in gonum's interp, needs no search.
type spline struct {
	density float64
	pieces  [splinePieces][4]float64
}

// newSpline interpolates f on [0,end], through four even points of each piece.
func newSpline(end float64, f func(float64) float64) *spline {
	s := &spline{density: splinePieces / end}
	for i := range s.pieces {
		var y [4]float64
		for j := range y {
			y[j] = f((float64(i) + float64(j)/3) / s.density)
		}
		// Newton's forward differences, gathered into powers.
		d1, d2, d3 := y[1]-y[0], y[2]-2*y[1]+y[0], y[3]-y[0]-3*(y[2]-y[1])
		s.pieces[i] = [4]float64{y[0], 3*d1 - 1.5*d2 + d3, 4.5 * (d2 - d3), 4.5 * d3}
	}
	return s
}

func (s *spline) at(x float64) float64 {
	position := x * s.density
	i := min(uint(int(position)), splinePieces-1)
	t, c := position-float64(int(i)), &s.pieces[i]
	return c[0] + t*c[1] + t*t*(c[2]+t*c[3])
}
