package primaldual

import (
	"math"
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/lpbound"
)

func ratioOf(figure *Figure) float64 {
	if figure == nil {
		return 0
	}
	return figure.Ratio
}

func TestLookup(t *testing.T) {
	type impostor struct{ algos.Algorithm }
	const classic = 1 - 1/math.E
	weighted := instance.Class{Regime: instance.Vanishing, Equal: true, Weighted: true}
	for name, c := range map[string]struct {
		setting Setting
		// want is the floor, the published figure and the computed one; 0 is none.
		want [3]float64
	}{
		"config is matching when vanishing": {Setting{algos.Ranking, lpbound.Matching, vanishingEqual, 0}, [3]float64{0.57276, 0.597, 0.572767}},
		"and when 1/p is an integer":        {Setting{algos.Ranking, lpbound.Matching, finiteEqual, 0.1}, [3]float64{0.57276, 0, 0}},
		"but not for another p":             {Setting{algos.Ranking, lpbound.Matching, finiteEqual, 0.3}, [3]float64{}},
		"nor for a free p":                  {Setting{algos.Ranking, lpbound.Matching, finiteEqual, 0}, [3]float64{0, 0.597, 0.572767}},
		"opt is below config":               {Setting{algos.Ranking, lpbound.Opt, finiteEqual, 0.3}, [3]float64{0.57276, 0, 0}},
		"the higher floor wins":             {Setting{algos.Ranking, lpbound.SOpt, finiteEqual, 1}, [3]float64{classic, classic, 0}},
		"weights void the floor":            {Setting{algos.Ranking, lpbound.Matching, weighted, 0}, [3]float64{0, 0.597, 0.572767}},
		"balance against matching":          {Setting{algos.Balance, lpbound.Matching, vanishingEqual, 0}, [3]float64{0.576, 0.597, 0.583845}},
		"sopt says nothing of reduced":      {Setting{algos.Balance, lpbound.Reduced, vanishingEqual, 0}, [3]float64{0.576, 0, classic}},
		"balance needs vanishing":           {Setting{algos.Balance, lpbound.SOpt, finiteEqual, 0.5}, [3]float64{}},
		"general against sopt":              {Setting{algos.BalanceGeneral, lpbound.SOpt, weighted, 0}, [3]float64{0.611, 0, classic}},
		"general against matching":          {Setting{algos.BalanceGeneral, lpbound.Matching, vanishingEqual, 0}, [3]float64{0, 0.597, 0.583845}},
		"perturbed greedy with equal p":     {Setting{algos.PerturbedGreedy, lpbound.SOpt, weighted, 0}, [3]float64{classic, 0, classic}},
		"perturbed greedy with any p":       {Setting{algos.PerturbedGreedy, lpbound.SOpt, vanishingGeneral, 0}, [3]float64{0, 0.624, classic}},
		"a name earns no floor":             {Setting{impostor{algos.Ranking}, lpbound.Matching, vanishingEqual, 0}, [3]float64{0, 0.597, 0.583845}},
	} {
		known := Lookup(c.setting)
		if got := [3]float64{ratioOf(known.Floor), ratioOf(known.Published), ratioOf(known.Computed)}; got != c.want {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

func TestNoFloorIsAboveAHardInstance(t *testing.T) {
	var settings []Setting
	for bits := range 4 {
		class := instance.Class{Regime: instance.Vanishing, Equal: bits&1 != 0, Weighted: bits&2 != 0}
		settings = append(settings, Setting{Class: class})
		class.Regime = instance.Finite
		settings = append(settings, Setting{Class: class})
	}
	settings = append(settings, Setting{Class: finiteEqual, P: 1}, Setting{Class: finiteEqual, P: 0.5})
	for _, s := range settings {
		for _, s.Algorithm = range algos.All() {
			for _, s.Benchmark = range append([]lpbound.Benchmark{lpbound.Opt, lpbound.Config}, chains[0]...) {
				known := Lookup(s)
				for _, hard := range []*Figure{known.Published, known.Computed} {
					if hard != nil && hard.Ratio < ratioOf(known.Floor) {
						t.Errorf("%s against %s on %v: %v is below %v", s.Algorithm.Name(), s.Benchmark, s.Class, hard, known.Floor)
					}
				}
			}
		}
	}
}

func TestSettingOfTakesNoRateForAProbability(t *testing.T) {
	for regime, want := range map[instance.Regime]float64{instance.Finite: 0.25, instance.Vanishing: 0} {
		in := &instance.Instance{
			Regime:  regime,
			Offline: []instance.Vertex{{Name: "a", Weight: 1}},
			Batches: []instance.Batch{{Size: 1, Edges: []instance.Edge{{P: 0.25}}}},
		}
		if got := SettingOf(in, algos.Ranking, lpbound.Matching).P; got != want {
			t.Errorf("%s: P = %v, want %v", regime, got, want)
		}
	}
}
