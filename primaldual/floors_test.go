package primaldual

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/vectors"
	"github.com/stochmatch/stochmatch/lpbound"
)

func ratioOf(figure *Figure) float64 {
	if figure == nil {
		return 0
	}
	return figure.Ratio
}

// ownRule is an algorithm written in Go that cannot be compared with ==.
type ownRule struct {
	algos.Algorithm
	_ []int
}

func settingNamed(t *testing.T, name string, benchmark lpbound.Benchmark, class instance.Class, p float64) Setting {
	t.Helper()
	setting := Setting{Algorithm: ownRule{Algorithm: algos.Ranking}, Benchmark: benchmark, Class: class, P: p}
	if name != "own" {
		var err error
		if setting.Algorithm, err = algos.ByName(name); err != nil {
			t.Fatal(err)
		}
	}
	return setting
}

func TestLookup(t *testing.T) {
	const classic = 1 - 1/math.E
	weighted := instance.Class{Regime: instance.Vanishing, Equal: true, Weighted: true}
	unequal := instance.Class{Regime: instance.Vanishing}
	for _, c := range []struct {
		algorithm string
		benchmark lpbound.Benchmark
		class     instance.Class
		p         float64
		// 0 is no figure.
		floor, published, computed float64
	}{
		// The floor against config reaches matching only where the two are equal.
		{"ranking", "matching", vanishingEqual, 0, 0.57276, 0.594, 0.572767},
		{"ranking", "matching", finiteEqual, 0.1, 0.57276, 0, 0},
		{"ranking", "matching", finiteEqual, 0.3, 0, 0, 0},
		{"ranking", "matching", finiteEqual, 0, 0, 0.594, 0.572767},
		{"ranking", "opt", finiteEqual, 0.3, 0.57276, 0, 0},
		{"ranking", "sopt", finiteEqual, 1, classic, classic, classic},
		{"ranking", "opt", finiteEqual, 1, 0.57276, classic, classic},
		{"ranking", "matching", weighted, 0, 0, 0.594, 0.572767},
		{"balance", "matching", vanishingEqual, 0, 0.576, 0.588, 0.583845},
		{"balance", "reduced", vanishingEqual, 0, 0.576, classic, classic},
		// Mehta and Panigrahi's floors need a whole 1/p.
		{"balance", "sopt", finiteEqual, 0.5, 0.53125, 0, 0},
		{"balance", "matching", finiteEqual, 1, 0.5, classic, classic},
		{"balance", "opt", finiteEqual, 0.3, 0, 0, 0},
		{"balance", "opt", finiteEqual, 0, 0, 0.588, 0.583845},
		{"random", "matching", finiteEqual, 0.25, 0.5, 0.5, 0.5},
		{"random", "opt", finiteEqual, 0.3, 0, 0, 0},
		{"random", "matching", weighted, 0, 0, 0.5, 0.5},
		{"random", "sopt", vanishingEqual, 0, 0.5, classic, 0.5},
		{"greedy", "matching", vanishingGeneral, 0, 0.5, 0.5, 0.5},
		{"greedy", "config", finiteEqual, 0.3, 0.5, 0, 0},
		{"own", "matching", vanishingEqual, 0, 0.5, 0.594, 0.583845},
		{"own", "matching", unequal, 0, 0, 0.594, 0.583845},
		// With one weight and one rate, the general rules are Balance and Ranking.
		{"balance-general", "sopt", vanishingEqual, 0, 0.611, classic, classic},
		{"balance-general", "matching", vanishingEqual, 0, 0.576, 0.588, 0.583845},
		{"balance-general", "matching", unequal, 0, 0, 0.588, 0.583845},
		{"balance-exp", "sopt", unequal, 0, 0, classic, classic},
		{"perturbed-greedy", "matching", vanishingEqual, 0, 0.57276, 0.594, 0.572767},
		{"perturbed-greedy", "matching", vanishingGeneral, 0, 0, 0.594, 0.572767},
		{"perturbed-greedy", "sopt", weighted, 0, classic, classic, classic},
		{"perturbed-greedy", "sopt", vanishingGeneral, 0, 0, classic, classic},
		{"perturbed-greedy", "sopt", finiteGeneral, 0, 0, 0.624, classic},
		{"perturbed-greedy", "path", finiteEqual, 0.3, classic, 0, 0},
		// A policy is capped like any algorithm, but has no floor unless it has its own.
		{"non-adaptive", "matching", unequal, 0, 0.5, 0.594, 0.583845},
		{"non-adaptive", "opt", finiteGeneral, 0, 0, 0.594, 0.583845},
		{"semi-adaptive", "opt", finiteEqual, 1, 0, classic, classic},
		// Floors hold in random order too, and hard figures do not.
		{"ranking", "matching", randomOrderEqual, 1, 0.696, 0.723, 0},
		{"ranking", "matching", randomOrderEqual, 0.5, 0.57276, 0, 0},
		{"ranking", "matching", randomOrderEqual, 0, 0, 0.723, 0},
		{"ranking", "reduced", randomOrderEqual, 0.5, 0, 0, 0},
		{"greedy", "matching", randomOrderEqual, 1, 0.5, 0, 0},
		// A formula has the figures of the rule that it is proved to be.
		{"score:1/(1+load)", "matching", vanishingEqual, 0, 0.576, 0.588, 0.583845},
		{"score:w*p/(1+load)", "opt", finiteEqual, 0.5, 0.53125, 0, 0},
		{"score:w*p/(1+load)", "sopt", unequal, 0, 0, classic, classic},
		{"score:1e12-load", "matching", vanishingEqual, 0, 0.5, 0.594, 0.583845},
		{"score:1-rank", "opt", finiteEqual, 0, 0.57276, 0.594, 0.572767},
		{"score:w*p*(1-exp(rank-1))", "reduced", weighted, 0, classic, classic, classic},
		{"score:w*p*rank", "reduced", weighted, 0, 0, classic, classic},
		{"score:2*p*w", "matching", finiteGeneral, 0, 0.5, 0.5, 0.5},
		{"score:p", "matching", unequal, 0, 0.5, 0.5, 0.5},
		{"score:p", "matching", vanishingGeneral, 0, 0, 0.5, 0.5},
		{"score:-w*p", "matching", vanishingGeneral, 0, 0, 0.5, 0.5},
		{"score:0*w*p", "matching", vanishingGeneral, 0, 0, 0.5, 0.5},
	} {
		known := Lookup(settingNamed(t, c.algorithm, c.benchmark, c.class, c.p))
		got := []float64{ratioOf(known.Floor), ratioOf(known.Published), ratioOf(known.Computed)}
		if !floats.EqualApprox(got, []float64{c.floor, c.published, c.computed}, 1e-15) {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

func TestLimitsShutOutHardInstances(t *testing.T) {
	for offline, want := range map[int][2]float64{2: {0, 0.622589}, 3: {0.621, 0.609775}, 100: {0.597, 0.584917}} {
		known := Lookup(Setting{Benchmark: "matching", Class: vanishingEqual, MaxOffline: offline})
		if got := [2]float64{ratioOf(known.Published), ratioOf(known.Computed)}; got != want {
			t.Errorf("at most %d vertices: got %v, want %v", offline, got, want)
		}
	}
	known := Lookup(Setting{Algorithm: algos.PerturbedGreedy, Benchmark: "sopt", Class: finiteGeneral, MaxP: 0.1})
	if known.Published.Ratio != oneLessInverseE {
		t.Errorf("with p at most 0.1: got %v", known.Published)
	}
}

func TestProductFloorNeedsAProductOfProbabilities(t *testing.T) {
	for name, c := range map[string]struct {
		p    [][]float64
		want float64
	}{
		"a product":           {[][]float64{{0.1, 0.2}, {0.3, 0.6}}, oneLessInverseE},
		"no product":          {[][]float64{{0.1, 0.2}, {0.3, 0.5}}, 0},
		"two components":      {[][]float64{{1, 0.5, 0, 0}, {0, 0, 0.1, 0.9}}, oneLessInverseE},
		"a factor is above 1": {[][]float64{{1, 0.5, 0}, {0, 1, 0.5}}, 0},
	} {
		in := &instance.Instance{Regime: instance.Finite, Offline: make([]instance.Vertex, len(c.p[0]))}
		for _, row := range c.p {
			batch := instance.Batch{Size: 1}
			for u, p := range row {
				if p > 0 {
					batch.Edges = append(batch.Edges, instance.Edge{To: u, P: p})
				}
			}
			in.Batches = append(in.Batches, batch)
		}
		if got := ratioOf(Lookup(SettingOf(in, algos.PerturbedGreedy, lpbound.SOpt)).Floor); got != c.want {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

func TestNoVectorIsBelowAFloor(t *testing.T) {
	checked := 0
	for _, c := range vectors.Load(t) {
		for name, estimate := range c.Algos {
			algorithm, err := algos.ByName(name)
			if err != nil {
				t.Fatal(err)
			}
			for benchmark, bound := range c.Bounds {
				floor := Lookup(SettingOf(c.Instance, algorithm, lpbound.Benchmark(benchmark))).Floor
				if floor == nil {
					continue
				}
				if checked++; estimate.Value+4*estimate.StdErr < floor.Ratio*(bound.Value-bound.Tol) {
					t.Errorf("%s: %s against %s is below %v", c.Name, name, benchmark, floor)
				}
			}
		}
	}
	if checked < 100 {
		t.Errorf("only %d ratios have a floor", checked)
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
	settings = append(settings, Setting{Class: finiteEqual, P: 1}, Setting{Class: finiteEqual, P: 0.5},
		Setting{Class: randomOrderEqual}, Setting{Class: randomOrderEqual, P: 1})
	for _, s := range settings {
		for _, s.Algorithm = range algos.BuiltIn() {
			for _, s.Benchmark = range lpbound.All() {
				known := Lookup(s)
				for _, hard := range []*Figure{known.Published, known.Computed} {
					if hard != nil && hard.Ratio < ratioOf(known.Floor) {
						t.Errorf("%s against %s on %v: %v is below %v", s.Algorithm.Name(), s.Benchmark, s.Class, hard,
							known.Floor)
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

func TestAnAlgorithmThatMayDeclineHasNoFloor(t *testing.T) {
	for _, algorithm := range []algos.Algorithm{nil, algos.Stateful("ranking", nil)} {
		known := Lookup(Setting{Algorithm: algorithm, Benchmark: lpbound.Opt, Class: finiteEqual, P: 1})
		if known.Floor != nil || known.Published == nil {
			t.Errorf("%v: got %+v", algorithm, known)
		}
	}
}

func TestAuditRefusesRandomOrderAndPolicies(t *testing.T) {
	in := family(t, "triangular", generators.Params{N: 3, P: 0.5})
	if _, err := Audit(t.Context(), in, algos.NonAdaptive, AuditOptions{}); !badinput.Is(err) {
		t.Errorf("a policy gave %v", err)
	}
	in.RandomOrder = true
	if _, err := Audit(t.Context(), in, algos.Ranking, AuditOptions{}); !badinput.Is(err) {
		t.Errorf("random order gave %v", err)
	}
}

func TestEarlierRulesHaveTheirOwnFigures(t *testing.T) {
	for _, c := range []struct {
		Setting
		floor, published float64
	}{
		{Setting{Algorithm: algos.HuangZhang, Benchmark: "matching", Class: vanishingGeneral}, 0.572, 0.588},
		{Setting{Algorithm: algos.GoyalUdwani, Benchmark: "sopt", Class: vanishingGeneral}, 0.596, oneLessInverseE},
		{Setting{Algorithm: algos.GoyalUdwani, Benchmark: "opt", Class: finiteEqual, P: 0.5}, 0.53125, 0},
		// With finite p its plateau sets huang-zhang apart from Balance.
		{Setting{Algorithm: algos.HuangZhang, Benchmark: "opt", Class: finiteEqual, P: 0.5}, 0.5, 0},
		{Setting{Algorithm: algos.HuangZhang, Benchmark: "opt", Class: finiteEqual}, 0, 0.594},
	} {
		known := Lookup(c.Setting)
		got := []float64{ratioOf(known.Floor), ratioOf(known.Published)}
		if !floats.EqualApprox(got, []float64{c.floor, c.published}, 1e-15) {
			t.Errorf("%s against %s on %v: got %v", c.Algorithm.Name(), c.Benchmark, c.Class, got)
		}
	}
}
