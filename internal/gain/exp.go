package gain

import "math"

// Exp is the curve e^−load.
type Exp struct{}

// At implements Curve.
func (Exp) At(load float64) float64 { return math.Exp(-load) }

// Inverse implements Curve.
func (Exp) Inverse(value float64) float64 {
	return max(0, -math.Log(max(0, value)))
}
