package algos_test

import (
	"math"
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/shape"
)

// pastThePlateau pours a load of 5.5 on two vertices, of which only the second is wanted again.
func pastThePlateau(regime instance.Regime, p, laterP float64) *instance.Instance {
	return &instance.Instance{
		Regime:  regime,
		Offline: []instance.Vertex{{Name: "a", Weight: 1}, {Name: "b", Weight: 1}},
		Batches: []instance.Batch{
			{Size: math.Round(5.5 / p), Edges: []instance.Edge{{To: 0, P: p}, {To: 1, P: p}}},
			{Size: math.Round(20 / p), Edges: []instance.Edge{{To: 1, P: laterP}}},
		},
	}
}

func evaluate(t *testing.T, in *instance.Instance, algorithm algos.Algorithm, method eval.Method) eval.Estimate {
	t.Helper()
	estimate, err := eval.Evaluate(t.Context(), in, algorithm, eval.Options{Method: method, Trials: 200_000, Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	return estimate
}

func TestHuangZhangIsNotBalanceOnItsPlateau(t *testing.T) {
	for _, p := range [][2]float64{{0.25, 0.25}, {0.25, 0.3}, {0.05, 0.05}, {0.05, 0.06}} {
		in := pastThePlateau(instance.Finite, p[0], p[1])
		want := evaluate(t, in, algos.HuangZhang, eval.Exact).Value
		got, balance := evaluate(t, in, algos.HuangZhang, eval.Simulate), evaluate(t, in, algos.Balance, eval.Exact)
		if math.Abs(got.Value-want) > 4*got.StdErr {
			t.Errorf("p = %v: simulated %v ± %v, want %v", p, got.Value, got.StdErr, want)
		}
		if want <= balance.Value {
			t.Errorf("p = %v: %v is not above Balance's %v", p, want, balance.Value)
		}
		if shape.Alike(algos.HuangZhang, algos.Balance, shape.DomainOf(in)) {
			t.Errorf("p = %v: it counts as Balance", p)
		}
	}
}

func TestHuangZhangSharesVanishingMassOnItsPlateau(t *testing.T) {
	in := pastThePlateau(instance.Vanishing, 1, 1)
	got, want := evaluate(t, in, algos.HuangZhang, eval.Exact), evaluate(t, in, algos.Balance, eval.Exact)
	if got.Value != want.Value || !shape.Alike(algos.HuangZhang, algos.Balance, shape.DomainOf(in)) {
		t.Errorf("it gains %v, and does not count as Balance, which gains %v", got.Value, want.Value)
	}
}
