// Package gain computes the falling curves 1 − g(load) by which the Balance
// family discounts a vertex.
package gain

// A Curve is positive, continuous and strictly falling on [0, ∞).
type Curve interface {
	// At returns the curve's value at load.
	At(load float64) float64
	// Inverse returns the load at which the curve has the given value: 0 for
	// a value of At(0) or more, and +Inf for 0 or less.
	Inverse(value float64) float64
}
