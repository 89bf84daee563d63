package gain

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats/scalar"
	"gonum.org/v1/gonum/integrate/quad"
)

func TestGoyalUdwaniIsTheExponentialIntegral(t *testing.T) {
	for load := 0.0; load < 1e4; load = 1.2*load + 0.013 {
		want := quad.Fixed(func(x float64) float64 { return math.Exp(-x) / (load + 1 + x) }, 0, 40, 100, nil, 0)
		if got := GoyalUdwani().At(load); !scalar.EqualWithinRel(got, want, 1e-11) {
			t.Errorf("At(%v) = %v, want %v", load, got, want)
		}
		if got := GoyalUdwani().Inverse(want); math.Abs(got-load) > 2e-11*(load+2) {
			t.Errorf("Inverse(%v) = %v, want %v", want, got, load)
		}
	}
	for value, want := range map[float64]float64{0.6: 0, GoyalUdwani().At(0): 0, 0: math.Inf(1)} {
		if got := GoyalUdwani().Inverse(value); got != want {
			t.Errorf("Inverse(%v) = %v, want %v", value, got, want)
		}
	}
}
