package gain

import (
	"math"
	"testing"
)

func TestProfilesInvertTheirFunctions(t *testing.T) {
	for name, c := range map[string]struct {
		g   func(float64) float64
		end float64
	}{
		"general":     {General().At, 18},
		"closed form": {ClosedForm().At, 20},
		"hyperbola":   {func(x float64) float64 { return 1 / (1 + x) }, 20},
		"flat start":  {func(x float64) float64 { return math.Exp(-x * x) }, 20},
		"steep start": {func(x float64) float64 { return math.Exp(-math.Sqrt(x)) }, 20},
		"kink":        {func(x float64) float64 { return min(math.Exp(-x), 2*math.Exp(-3*x)) }, 20},
		"jumps":       {func(x float64) float64 { return math.Exp(-x - math.Floor(3*x)) }, 20},
		"root":        {func(x float64) float64 { return 1 - x }, 0.999},
		"flat end":    {func(x float64) float64 { return max(0.5, 1-x) }, 0.499},
	} {
		p := NewProfile(c.g)
		if p == nil || p.EndLoad < c.end {
			t.Fatalf("%s: the profile is missing or ends before %v", name, c.end)
		}
		for want := 1e-4; want < p.EndLoad; want *= 1.0007 {
			load, slope := p.Load(math.Log(c.g(0) / c.g(want)))
			if !(math.Abs(load-want) <= 2*profileError*math.Exp(want/2) && slope > 0) {
				t.Fatalf("%s: got load %v with slope %v, want %v", name, load, slope, want)
			}
		}
		// No decay, even one that a jump skips, may have a lower load than a lesser decay has.
		for decay, last := 0.0, 0.0; decay < 8; decay += 1e-4 {
			load, _ := p.Load(decay)
			if load < last {
				t.Fatalf("%s: the load falls to %v at decay %v", name, load, decay)
			}
			last = load
		}
	}
}

func TestAFunctionThatStartsFlatHasNoProfile(t *testing.T) {
	if NewProfile(func(x float64) float64 { return min(1, 1.3-x) }) != nil {
		t.Error("got a profile")
	}
}
