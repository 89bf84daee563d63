package reduced

import (
	"testing"

	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/lpbound/internal/solver"
)

// The instances are those on which package lpbound tests that sifting keeps the value.
func TestSiftingLeavesSlotsOut(t *testing.T) {
	long := func(probabilities generators.Probabilities) generators.Params {
		return generators.Params{N: 12, Arrivals: 640, Degree: 8, P: 0.02, Probabilities: probabilities, Weighted: true}
	}
	for _, c := range []struct {
		family    string
		params    generators.Params
		mostShare float64
	}{
		{"regular", long(generators.Independent), 0.99},
		{"regular", long(generators.Product), 0.99},
		{"nested", generators.Params{N: 140}, 0.2},
		{"pool", generators.Params{N: 150, P: 0.1}, 0.2},
		{"triangular", generators.Params{N: 100, Weighted: true}, 0.4},
	} {
		in, err := generators.Generate(c.family, c.params)
		if err != nil {
			t.Fatal(err)
		}
		m, err := sift(t.Context(), newMesh(in, false), solver.NewIncumbent(solver.Options{Gap: 1e-4}))
		if err != nil {
			t.Fatal(err)
		}
		kept := 0
		for _, slot := range m.slots {
			if !slot.omitted {
				kept++
			}
		}
		if float64(kept) > c.mostShare*float64(len(m.slots)) {
			t.Errorf("%s %+v: %d of %d slots were kept", c.family, c.params, kept, len(m.slots))
		}
	}
}

func TestClearingPrice(t *testing.T) {
	for _, c := range []struct{ supply, price, share float64 }{
		{0.5, 5, 0.5}, {1, 5, 1}, {2, 3, 0.25}, {6, 1, 0.5}, {8, 0, 0},
	} {
		price, share := clearingPrice([]bidder{{3, 1}, {1, 2}, {4, 0}, {5, 1}, {3, 3}}, c.supply)
		if price != c.price || share != c.share {
			t.Errorf("%+v: got the price %v and the share %v", c, price, share)
		}
	}
}
