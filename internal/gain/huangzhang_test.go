package gain

import (
	"math"
	"testing"
)

func TestHuangZhangHasItsKnownValues(t *testing.T) {
	if gamma, accuracy := HuangZhangRatio(); math.Floor(gamma*1e6) != 573540 || !(0 < accuracy && accuracy < 1e-7) {
		t.Errorf("Γ = %.9f ± %g", gamma, accuracy)
	}
	for load, want := range map[float64]float64{0.25: 0.48383, 0.5: 0.42451, 1: 0.38037, 1.5: 0.37087} {
		if got := (HuangZhang{}).At(load); math.Abs(got-want) > 5e-6 {
			t.Errorf("h(%v) = %.7f, want %v", load, got, want)
		}
	}
}

// The midpoint rule shares no algebra with the march.
func TestHuangZhangMeetsItsInequality(t *testing.T) {
	const cells = 4000
	h := HuangZhang{}
	for load := 0.0013; load < 12; load = 1.1*load + 0.01 {
		width, sum, area := load/cells, math.Exp(-load)*h.At(load), 0.0
		for i := cells - 1; i >= 0; i-- {
			theta := (float64(i) + 0.5) * width
			here := h.At(theta)
			sum += math.Exp(-theta) * (1 - here + max(0, h.At(load)-area-here*width/2)) * width
			area += here * width
		}
		if slack := sum - h.At(0); slack < -3e-7 || load <= plateauLoad && slack > 3e-7 {
			t.Errorf("load %v: the left side is Γ + %g", load, slack)
		}
	}
}

func TestHuangZhangFallsToItsPlateau(t *testing.T) {
	h, tilted, previous := HuangZhang{}, HuangZhang{}.Tilted(), math.Inf(1)
	for load := 0.0; load < 50; load += 0.0007 {
		value, want := tilted.At(load), 1/math.E
		if load < plateauLoad {
			want = value
		}
		if value >= previous || h.At(load) != want || load < remoteLoad && want-value > plateauTilt*load {
			t.Fatalf("load %v: h = %v, and tilted %v after %v", load, h.At(load), value, previous)
		}
		if math.Abs(h.Inverse(want)-min(load, plateauLoad)) > 1e-10 || math.Abs(tilted.Inverse(value)-load) > 1e-9 {
			t.Fatalf("load %v: the inverses are %v and %v", load, h.Inverse(want), tilted.Inverse(value))
		}
		previous = value
	}
	if got := h.Inverse(0.3678); !math.IsInf(got, 1) {
		t.Errorf("h falls below 1/e at %v", got)
	}
	if p := ProfileOf(tilted); p.EndLoad < 20 || p.EndDecay < 9 {
		t.Errorf("the profile ends at load %v and decay %v", p.EndLoad, p.EndDecay)
	}
}
