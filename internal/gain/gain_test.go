package gain

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats/scalar"
)

var curves = map[string]func() Curve{
	"exp":         func() Curve { return Exp{} },
	"closed-form": ClosedForm,
	"general":     General,
}

func TestMarchReachesKnownRatios(t *testing.T) {
	for steps, want := range map[int]float64{300: 0.60718, 1500: 0.61151, 4000: 0.61219} {
		if got := March(steps).Gamma; math.Abs(got-want) > 5e-6 {
			t.Errorf("%d steps: Γ = %.7f, want %.5f", steps, got, want)
		}
	}
}

func TestMarchGivesKnownGain(t *testing.T) {
	const steps = 1500
	discounts := March(steps).Discounts
	for load, want := range map[float64]float64{0: 0.3885, 0.5: 0.547, 1: 0.660, 2: 0.798, 4: 0.919} {
		if got := 1 - discounts[int(load*steps/Horizon)]; math.Abs(got-want) > 5e-4 {
			t.Errorf("g(%v) = %.5f, want %v", load, got, want)
		}
	}
}

func TestCurvesFallAndInvert(t *testing.T) {
	for name, build := range curves {
		curve, previous := build(), math.Inf(1)
		for load := 0.0; load < 600; load += 0.0007 * (1 + load/10) {
			value := curve.At(load)
			if value <= 0 || value >= previous {
				t.Fatalf("%s: At(%v) = %v after %v", name, load, value, previous)
			}
			if back := curve.Inverse(value); math.Abs(back-load) > 1e-10 {
				t.Fatalf("%s: Inverse(At(%v)) = %v", name, load, back)
			}
			previous = value
		}
		for value, want := range map[float64]float64{2: 0, curve.At(0): 0, 0: math.Inf(1), -1: math.Inf(1)} {
			if got := curve.Inverse(value); got != want {
				t.Errorf("%s: Inverse(%v) = %v, want %v", name, value, got, want)
			}
		}
		if got := curve.At(math.Inf(1)); got != 0 {
			t.Errorf("%s: At(∞) = %v", name, got)
		}
	}
}

func TestClosedFormIsThePapersFormula(t *testing.T) {
	for load := 0.0; load < 8; load += 0.0013 {
		s := math.Exp(-load / 2)
		want := 2 + 2*(2-s)*math.Log1p(-s/2)/s
		if got := ClosedForm().At(load); !scalar.EqualWithinRel(got, want, 1e-12) {
			t.Fatalf("At(%v) = %v, want %v", load, got, want)
		}
	}
	if got, want := ClosedForm().At(200), math.Exp(-100)/2; !scalar.EqualWithinRel(got, want, 1e-12) {
		t.Errorf("At(200) = %v, want %v", got, want)
	}
}

// lemma20 is the left side of Lemma 20 by the midpoint rule, which shares no
// algebra with the march.
func lemma20(curve Curve, load, q float64) float64 {
	const cells = 8000
	width, discount := load/cells, curve.At(load)
	sum, area := 0.0, 0.0
	for i := cells - 1; i >= 0; i-- {
		theta := (float64(i) + 0.5) * width
		here := curve.At(theta)
		gain := 1 - here + max(0, min(q, theta)*discount-area-here*width/2)
		sum += math.Exp(-theta) * gain * width
		area += here * width
	}
	if q <= load {
		return sum + discount*q*math.Exp(-load)
	}
	return sum + discount*((1+load)*math.Exp(-load)-math.Exp(-q))
}

func TestGeneralKeepsTheGuarantee(t *testing.T) {
	// The loads fall between knots, and go far into the tail.
	for load := 0.0; load < 60; load = 1.05*load + 0.0011 {
		for _, q := range []float64{0.1, 1, 3, math.Inf(1)} {
			if gamma := lemma20(General(), load, q) / -math.Expm1(-q); gamma < 0.61218 {
				t.Errorf("load %v, q %v: Γ = %.7f", load, q, gamma)
			}
		}
	}
}

func BenchmarkMarch(b *testing.B) {
	for b.Loop() {
		March(GeneralSteps)
	}
}

func BenchmarkCurve(b *testing.B) {
	for name, build := range curves {
		curve := build()
		for method, f := range map[string]func(float64) float64{"At": curve.At, "Inverse": curve.Inverse} {
			b.Run("curve="+name+"/method="+method, func(b *testing.B) {
				for i := 0; b.Loop(); i++ {
					f(0.01 + float64(i*389%1024)/2048)
				}
			})
		}
	}
}
