package primaldual

import (
	"context"
	"errors"
	"math"
	"testing"

	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/gain"
)

func TestRecomputeGivesThePapersRatios(t *testing.T) {
	theory, err := Recompute(t.Context(), TheoryOptions{Steps: 300})
	if err != nil {
		t.Fatal(err)
	}
	wants := [][2]float64{{0.5727668347, 1e-10}, {1 - 1/math.E, 1e-12}, {2 * (1 - math.Ln2), 1e-12}, {0.60718, 5e-6},
		{0.5735405, 1e-7}}
	for _, result := range theory.Results {
		if result.Cited {
			continue
		}
		if want := wants[0]; math.Abs(result.Ratio-want[0]) > want[1] || result.Error <= 0 || result.Error > 5e-6 {
			t.Errorf("got %+v, want %v", result, want[0])
		}
		wants = wants[1:]
	}
	if len(wants) > 0 {
		t.Errorf("no result for %v", wants)
	}
	for _, check := range theory.Checks {
		if !check.Passed || check.Worst > check.Needed+1e-5 || check.Error > 1e-9 {
			t.Errorf("want a pass that is nearly tight, got %+v", check)
		}
	}
	for _, g := range theory.Gains {
		if low, high := g.At(0), g.At(1); low <= 0 || low >= high || high > 1 {
			t.Errorf("%s: g(0) = %v, g(1) = %v", g.Name, low, high)
		}
	}
}

func TestLemmasRejectWrongGains(t *testing.T) {
	const steps = 100
	marched := gain.March(steps)
	lowAtOne := func(rank float64) float64 {
		if rank < 1 {
			return min(gain.RankSplit(rank), 0.63)
		}
		return 1
	}
	// The steps' starts keep their values, and only what lies between them is wrong.
	dipping := func(load float64) float64 {
		return marched.At(load) * (1 - 0.1*math.Pow(math.Sin(math.Pi*load*steps/gain.Horizon), 2))
	}
	for name, l := range map[string]lemma{
		"fails only at rank 1":     lemma12(lowAtOne, theorem3Ratio()),
		"no identity":              theorem4Identity(gain.RankSplit, theorem3Ratio()),
		"ratio too high":           lemma17(gain.ClosedForm().At, 0.613706),
		"g for equal p":            lemma20("", gain.ClosedForm().At, steps, 0.611),
		"fails between the points": lemma20("", dipping, steps, marched.Gamma-1e-4),
	} {
		if check, err := l.check(t.Context()); err != nil || check.Passed {
			t.Errorf("%s: got %+v, %v", name, check, err)
		}
	}
}

func TestLoadLemmasAgreeWithTheMidpointRule(t *testing.T) {
	discount := gain.ClosedForm().At
	losses := map[string]func(z, load float64) float64{
		"Lemma 17": func(_, load float64) float64 { return discount(load) },
		"Lemma 20": func(z, _ float64) float64 { return discount(z) },
	}
	for _, l := range []lemma{lemma17(discount, 0), lemma20("Lemma 20", discount, 100, 0)} {
		gamma := l.gamma(l.cell)
		for _, load := range []float64{0, 0.37, 2.5, 7.11} {
			for _, q := range []float64{0.1, 1, 4, math.Inf(1)} {
				const width = 0.0005
				side, lost := 0.0, 0.0
				for theta := 30 - width/2; theta > 0; theta -= width {
					kept, loss := 0.0, 0.0
					if theta < load {
						kept, loss = 1-discount(theta), losses[l.name](theta, load)*width
					}
					side += math.Exp(-theta) * (kept + max(0, min(q, theta)*discount(load)-lost-loss/2)) * width
					lost += loss
				}
				if got, want := gamma(load, q), side/-math.Expm1(-q); math.Abs(got-want) > 1e-6 {
					t.Errorf("%s, load %v, q %v: Γ = %.8f, want %.8f", l.name, load, q, got, want)
				}
			}
		}
	}
}

func TestRecomputeRefusesAndStops(t *testing.T) {
	for _, steps := range []int{-1, 99, 10001} {
		if _, err := Recompute(t.Context(), TheoryOptions{Steps: steps}); !badinput.Is(err) {
			t.Errorf("%d steps: got %v", steps, err)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	cancelInChecks := func(_ float64, status string) {
		if status == "Lemma 17" {
			cancel()
		}
	}
	if _, err := Recompute(ctx, TheoryOptions{Steps: 100, Progress: cancelInChecks}); !errors.Is(err,
		context.Canceled) {
		t.Errorf("got %v", err)
	}
}
