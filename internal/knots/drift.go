package knots

import "math"

// Drift returns the factor at place i of count along a geometric curve, whose last factor over its first is e^drift.
// The largest factor is 1.
func Drift(drift float64, i, count int) float64 {
	if drift == 0 || count == 1 {
		return 1
	}
	if drift > 0 {
		i -= count - 1
	}
	return math.Exp(drift * float64(i) / float64(count-1))
}
