package primaldual

import "gonum.org/v1/gonum/integrate/quad"

// antiderivative returns x ↦ ∫f over [0,x], for x in [0,end], by Gauss–Legendre
// quadrature on cells of the given width. f may jump or bend only where cells meet.
func antiderivative(f func(float64) float64, cell, end float64) func(float64) float64 {
	var nodes, weights [4]float64
	quad.Legendre{}.FixedLocations(nodes[:], weights[:], 0, 1)
	over := func(from, to float64) float64 {
		sum := 0.0
		for i, node := range nodes {
			sum += weights[i] * f(from+node*(to-from))
		}
		return sum * (to - from)
	}
	sums := make([]float64, int(end/cell)+1)
	for i := 1; i < len(sums); i++ {
		sums[i] = sums[i-1] + over(float64(i-1)*cell, float64(i)*cell)
	}
	return func(x float64) float64 {
		i := int(x / cell)
		return sums[i] + over(float64(i)*cell, x)
	}
}
