package verify

import (
	"math"
	"testing"

	"github.com/stochmatch/stochmatch/instance"
)

// reducedExample has a batch of 4 for two vertices, and then an arrival for one.
func reducedExample() (*instance.Instance, *ReducedProof) {
	in := &instance.Instance{
		Regime:  instance.Finite,
		Offline: []instance.Vertex{{Name: "a", Weight: 2}, {Name: "b", Weight: 1}},
		Batches: []instance.Batch{
			{Size: 4, Edges: []instance.Edge{{To: 0, P: 0.5}, {To: 1, P: 0.25}}},
			{Size: 1, Edges: []instance.Edge{{To: 1, P: 0.5}}},
		},
	}
	return in, &ReducedProof{
		Offers: []ReducedOffers{
			{Batch: 0, Size: 4, Bend: 0.25, Decaying: []float64{0.875, 0}, Steady: []float64{0, 0.125},
				Rising: []float64{0, 0.25}},
			{Batch: 1, Size: 1, Steady: []float64{0.5}},
		},
		Prices: []ReducedPrice{{0, 3, 0.125}, {0, 1, 0.0625}, {1, 1, 0}},
	}
}

func TestReducedAgreesWithArrivalByArrival(t *testing.T) {
	in, proof := reducedExample()
	wantLower := 0.5 * 0.5
	for i := range 4 {
		at := float64(i)
		wantLower += 2*0.5*0.875*math.Pow(0.5, at) + 0.25*(0.125+0.25*(1-math.Pow(0.75, at))/(1-27.0/64))
	}
	a, b, wantUpper := 0.0, 0.5, 0.0
	for _, price := range []float64{0.0625, 0.125, 0.125, 0.125} {
		a, b, wantUpper = max(a, 1-price+0.5*a), max(b, 0.25-price+0.75*b), wantUpper+price
	}
	wantUpper += a + b
	if lower, upper, err := check(proof, in); err != nil || math.Abs(lower-wantLower) > 1e-14 ||
		math.Abs(upper-wantUpper) > 1e-14 {
		t.Errorf("got [%v, %v], %v; want [%v, %v]", lower, upper, err, wantLower, wantUpper)
	}
}

func TestReducedTamperingIsCaught(t *testing.T) {
	for name, tamper := range map[string]func(*ReducedProof){
		"overdrawn start":     func(p *ReducedProof) { p.Offers[0].Decaying[0] = 0.9 },
		"overdrawn end":       func(p *ReducedProof) { p.Offers[0].Rising[1] = 0.8 },
		"gone within a piece": func(p *ReducedProof) { p.Offers[0].Decaying[0], p.Offers[0].Steady[0] = 0, 0.5 },
		"gone before a piece": func(p *ReducedProof) { p.Offers[1].Steady[0] = 0.9 },
		"negative offer":      func(p *ReducedProof) { p.Offers[0].Steady[0] = -0.1 },
		"NaN offer":           func(p *ReducedProof) { p.Offers[0].Rising[0] = math.NaN() },
		"short list":          func(p *ReducedProof) { p.Offers[0].Steady = []float64{0} },
		"single rising":       func(p *ReducedProof) { p.Offers[1].Rising = []float64{0.01} },
		"sharp bend":          func(p *ReducedProof) { p.Offers[0].Bend = 0.3 },
		"slight bend":         func(p *ReducedProof) { p.Offers[0].Bend = 1e-17 },
		"NaN bend":            func(p *ReducedProof) { p.Offers[0].Bend = math.NaN() },
		"repeated piece":      func(p *ReducedProof) { p.Offers = append(p.Offers, ReducedOffers{Batch: 1, Size: 1}) },
		"out of order":        func(p *ReducedProof) { p.Prices[0], p.Prices[2] = p.Prices[2], p.Prices[0] },
		"unknown batch":       func(p *ReducedProof) { p.Offers[1].Batch = 2 },
		"negative batch":      func(p *ReducedProof) { p.Prices[0].Batch = -1 },
		"unpriced arrival":    func(p *ReducedProof) { p.Prices[0].Size = 2 },
		"unpriced batch":      func(p *ReducedProof) { p.Prices = p.Prices[:2] },
		"split arrival":       func(p *ReducedProof) { p.Prices[0].Size, p.Prices[1].Size = 2.5, 1.5 },
		"negative size":       func(p *ReducedProof) { p.Prices[0].Size, p.Prices[1].Size = 5, -1 },
		"NaN size":            func(p *ReducedProof) { p.Prices[0].Size = math.NaN() },
		"negative price":      func(p *ReducedProof) { p.Prices[2].Price = -0.1 },
		"NaN price":           func(p *ReducedProof) { p.Prices[2].Price = math.NaN() },
		"infinite price":      func(p *ReducedProof) { p.Prices[2].Price = math.Inf(1) },
	} {
		in, proof := reducedExample()
		tamper(proof)
		if lower, upper, err := check(proof, in); err == nil {
			t.Errorf("%s: accepted as [%v, %v]", name, lower, upper)
		}
	}
}

func TestReducedRoundingIsNotCredited(t *testing.T) {
	in, proof := reducedExample()
	proof.Offers[0] = ReducedOffers{Batch: 0, Size: 4}
	proof.Offers[1].Steady[0] = 1 + 5e-10
	if lower, _, err := check(proof, in); err != nil || lower > 0.5 || lower < 0.5-1e-9 {
		t.Errorf("got %v, %v; want 0.5, or just below", lower, err)
	}
}
