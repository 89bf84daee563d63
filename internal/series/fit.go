package series

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// A covariance is the lower triangle, row by row, of the covariance matrix of the values at some sizes.
type covariance []float64

func newCovariance(size int, entry func(i, j int) float64) covariance {
	c := make(covariance, 0, size*(size+1)/2)
	for i := range size {
		for j := range i + 1 {
			c = append(c, entry(i, j))
		}
	}
	return c
}

func (c covariance) row(i int) []float64 { return c[i*(i+1)/2:][:i+1] }

// factor replaces c by its Cholesky factor, and reports whether it has one. An extrapolation factors about a thousand
// matrices of 20 rows, on which gonum's spends most of its time estimating their condition.
func (c covariance) factor() bool {
	for i := 0; i*(i+1)/2 < len(c); i++ {
		row := c.row(i)
		for j := range row {
			above, rest := c.row(j), row[j]
			for k, x := range above[:j] {
				rest -= x * row[k]
			}
			switch {
			case j < i:
				row[j] = rest / above[j]
			case rest > 0:
				row[j] = math.Sqrt(rest)
			default:
				return false
			}
		}
	}
	return true
}

// whiten divides x by the factor c, which makes its entries independent and of variance 1.
func (c covariance) whiten(x []float64) {
	for i := range x {
		row := c.row(i)
		x[i] = (x[i] - floats.Dot(row[:i], x[:i])) / row[i]
	}
}

// A fit is what one model makes of the values.
type fit struct {
	limit, variance float64
	// logEvidence is the logarithm of the values' likelihood, up to a constant, with the limit integrated out.
	logEvidence float64
}

// fitConstant estimates, by generalised least squares, the constant from which values deviate with the covariance c.
// It overwrites c, and fails if rounding has made that singular.
func fitConstant(c covariance, values []float64) (fit, bool) {
	if !c.factor() {
		return fit{}, false
	}
	room := make([]float64, 2*len(values))
	ones, rest := room[:len(values)], room[len(values):]
	// Taking off the last value keeps the digits in which the values differ.
	last, logDeterminant := values[len(values)-1], 0.0
	for i, value := range values {
		ones[i], rest[i] = 1, value-last
		logDeterminant += 2 * math.Log(c.row(i)[i])
	}
	c.whiten(ones)
	c.whiten(rest)
	precision := floats.Dot(ones, ones)
	shift := floats.Dot(ones, rest) / precision
	floats.AddScaled(rest, -shift, ones)
	return fit{last + shift, 1 / precision, -(floats.Dot(rest, rest) + logDeterminant + math.Log(precision)) / 2}, true
}
