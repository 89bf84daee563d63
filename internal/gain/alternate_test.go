package gain

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"
)

func TestAlternateAgreesWithMarch(t *testing.T) {
	for _, steps := range []int{100, 300, 1500} {
		got, err := Alternate(t.Context(), steps, func(int, float64) {})
		if err != nil {
			t.Fatal(err)
		}
		want := March(steps)
		if math.Abs(got.Gamma-want.Gamma) > 1e-6 {
			t.Errorf("%d steps: Γ = %.9f, and the march gives %.9f", steps, got.Gamma, want.Gamma)
		}
		// Further out g hardly moves Γ, so the two need not agree.
		for _, load := range []float64{0, 0.5, 1, 2, 4} {
			if math.Abs(got.At(load)-want.At(load)) > 1e-4 {
				t.Errorf("%d steps, load %v: %v, and the march gives %v", steps, load, got.At(load), want.At(load))
			}
		}
		slices.Reverse(got.Discounts)
		if !slices.IsSorted(got.Discounts) {
			t.Errorf("%d steps: g falls", steps)
		}
	}
}

func TestAlternateStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if _, err := Alternate(ctx, 100, func(int, float64) { cancel() }); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
