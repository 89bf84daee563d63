package primaldual_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/gain"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/primaldual"
)

func audited(
	t testing.TB, in *instance.Instance, algorithm algos.Algorithm, options primaldual.AuditOptions,
) primaldual.Tightest {
	t.Helper()
	tightest, err := primaldual.Audit(t.Context(), in, algorithm, options)
	if err != nil {
		t.Fatal(err)
	}
	return tightest
}

func auditFamily(t testing.TB, family string, params generators.Params) *instance.Instance {
	t.Helper()
	in, err := generators.Generate(family, params)
	if err != nil {
		t.Fatal(err)
	}
	return in
}

// auditStar is one batch that reaches vertices of the given weights.
func auditStar(regime instance.Regime, size, p float64, weights ...float64) *instance.Instance {
	in := &instance.Instance{Regime: regime, Batches: []instance.Batch{{Size: size}}}
	for u, weight := range weights {
		in.Offline = append(in.Offline, instance.Vertex{Name: fmt.Sprint(u), Weight: weight})
		in.Batches[0].Edges = append(in.Batches[0].Edges, instance.Edge{To: u, P: p})
	}
	return in
}

func TestAuditOfCasesWorkedOut(t *testing.T) {
	// The means of Ranking's two gain splittings.
	const config, sopt = 0.5727668347, 1 - 1/math.E
	for _, c := range []struct {
		name      string
		in        *instance.Instance
		algorithm algos.Algorithm
		benchmark lpbound.Benchmark
		gamma     float64
		from      float64
	}{
		{"S is the last unit of mass", auditStar(instance.Vanishing, 3, 1, 7), algos.Ranking, lpbound.Config,
			config*(1-math.Exp(-3)) + (1-config)*(math.Exp(-2)-math.Exp(-3)), 2},
		{"S is the last two of three arrivals", auditStar(instance.Finite, 3, 0.5, 1), algos.Ranking, lpbound.Opt,
			config*0.875 + (1-config)*0.375, 1},
		// α = ∫(1 − ρ)·e^(ρ−1) = 1 − 2/e, and β = 1 − 2α.
		{"two vertices share a sure arrival", auditStar(instance.Finite, 1, 1, 1, 1), algos.Ranking, lpbound.SOpt,
			2 / math.E, 0},
		{"the second arrival is discounted", auditStar(instance.Finite, 2, 0.5, 3), algos.PerturbedGreedy,
			lpbound.Reduced,
			(sopt*0.75 + (1-sopt)*(0.5+0.5*0.25)) / 0.75, 0},
		{"S comes when the vertex is gone", auditStar(instance.Vanishing, 1e18, 1, 1), algos.Balance, lpbound.SOpt,
			2 * (1 - math.Ln2), 1e18 - 1e18/256/64},
		// While the heavy vertex lives the light one has α = 0, so the least S is tightest.
		{"S is the batch's very end", auditStar(instance.Vanishing, 0.1, 1, 1, 0.9), algos.BalanceClosedForm,
			lpbound.SOpt,
			gain.ClosedForm().At(0.1-0.05/128) / 0.9, 0.1 - 0.05/64},
	} {
		got := audited(t, c.in, c.algorithm, primaldual.AuditOptions{Benchmark: c.benchmark, Trials: 12800})
		if math.Abs(got.Gamma-c.gamma) > 4*got.GammaStdErr+1e-6 || got.GammaStdErr > 0.003 {
			t.Errorf("%s: Γ = %v ± %v, want %v", c.name, got.Gamma, got.GammaStdErr, c.gamma)
		}
		if len(got.Set) != 1 || math.Abs(got.Set[0].From-c.from) > 1e-9*(1+c.from) ||
			got.Set[0].To != c.in.Batches[0].Size {
			t.Errorf("%s: S = %v, want the batch from %v", c.name, got.Set, c.from)
		}
	}
}

func TestAuditLiesBetweenTheoremAndRatio(t *testing.T) {
	for _, c := range []struct {
		algorithm algos.Algorithm
		benchmark lpbound.Benchmark
		params    generators.Params
		proved    bool
	}{
		{algos.Ranking, lpbound.Config, generators.Params{}, true},
		{algos.Ranking, lpbound.Config, generators.Params{P: 0.5}, true},
		{algos.Ranking, lpbound.Config, generators.Params{N: 14, Degree: 10, Weighted: true}, false},
		{algos.Ranking, lpbound.SOpt, generators.Params{}, true},
		{algos.Ranking, lpbound.SOpt, generators.Params{P: 0.3}, true},
		{algos.PerturbedGreedy, lpbound.SOpt, generators.Params{N: 11, Degree: 9, P: 1, Weighted: true}, true},
		{algos.Balance, lpbound.SOpt, generators.Params{}, true},
		{algos.Balance, lpbound.Config, generators.Params{}, false},
		{algos.BalanceClosedForm, lpbound.SOpt, generators.Params{Weighted: true}, false},
		{algos.BalanceGeneral, lpbound.SOpt, generators.Params{Weighted: true, Probabilities: generators.Independent},
			true},
	} {
		for seed := range uint64(3) {
			params := c.params
			params.Seed, params.N = seed, max(params.N, 5)
			in := auditFamily(t, "erdos-renyi", params)
			name := fmt.Sprintf("%s against %s on %+v", c.algorithm.Name(), c.benchmark, params)
			got := audited(t, in, c.algorithm, primaldual.AuditOptions{
				Benchmark: c.benchmark, Trials: 2000, Seed: seed,
			})
			value, err := eval.Evaluate(t.Context(), in, c.algorithm, eval.Options{Trials: 10000, Effort: eval.Quick})
			if err != nil {
				t.Fatal(err)
			}
			if math.Abs(got.Value-value.Value) > 4*math.Hypot(got.ValueStdErr, value.StdErr)+1e-9 {
				t.Errorf("%s: the duals add up to %v ± %v, want %+v", name, got.Value, got.ValueStdErr, value)
			}
			if (got.Proved != nil) != c.proved || c.proved && got.Gamma+4*got.GammaStdErr < got.Proved.Ratio {
				t.Errorf("%s: Γ = %v ± %v, and proved is %v", name, got.Gamma, got.GammaStdErr, got.Proved)
			}
			// At fixed budgets the choice has no noise, only the error of its grids.
			if got.Constraint == 9 && math.Abs(got.Gamma-got.ChosenAt) > 4*got.GammaStdErr+1e-3 {
				t.Errorf("%s: Γ = %v ± %v, but was chosen at %v", name, got.Gamma, got.GammaStdErr, got.ChosenAt)
			}
			bracket, err := lpbound.Solve(t.Context(), in, c.benchmark, lpbound.Options{})
			if err != nil {
				t.Fatal(err)
			}
			if ratio := (value.Value + 4*value.StdErr) / bracket.Lower; got.Gamma-4*got.GammaStdErr > ratio {
				t.Errorf("%s: Γ = %v ± %v is above the ratio %v", name, got.Gamma, got.GammaStdErr, ratio)
			}
		}
	}
}

func TestAuditOfPoolNearsTheorem3(t *testing.T) {
	small := audited(t, auditFamily(t, "pool", generators.Params{N: 5, K: 2}), algos.Ranking,
		primaldual.AuditOptions{Trials: 20000})
	large := audited(t, auditFamily(t, "pool", generators.Params{N: 100, K: 38}), algos.Ranking,
		primaldual.AuditOptions{Trials: 20000})
	if math.Abs(large.Gamma-0.5728) > 0.004 || large.GammaStdErr > 0.001 || small.Gamma < large.Gamma+0.005 {
		t.Errorf("Γ = %v ± %v at n = 5 and %v ± %v at n = 100", small.Gamma, small.GammaStdErr, large.Gamma,
			large.GammaStdErr)
	}
}

func TestAuditIgnoresWorkersAndHeedsContext(t *testing.T) {
	in := auditFamily(t, "nested", generators.Params{N: 6})
	for _, algorithm := range []algos.Algorithm{algos.Ranking, algos.Balance} {
		done, total := 0, -1
		one := audited(t, in, algorithm, primaldual.AuditOptions{Trials: 400, Workers: 1})
		five := audited(t, in, algorithm, primaldual.AuditOptions{Trials: 400, Workers: 5, Progress: func(d, t int) {
			done, total = d, t
		}})
		if !reflect.DeepEqual(one, five) || done != total {
			t.Errorf("one worker gives %+v and five %+v, with progress %d of %d", one, five, done, total)
		}
		ctx, cancel := context.WithCancel(t.Context())
		_, err := primaldual.Audit(ctx, in, algorithm, primaldual.AuditOptions{Trials: 1e9, Progress: func(_, _ int) {
			cancel()
		}})
		cancel()
		if !errors.Is(err, context.Canceled) {
			t.Errorf("a cancelled audit gives %v", err)
		}
	}
}
