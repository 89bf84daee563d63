package eval_test

import (
	"math"
	"strings"
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/vectors"
)

func formula(t *testing.T, text string) algos.Algorithm {
	t.Helper()
	algorithm, err := algos.ByName("score:" + text)
	if err != nil {
		t.Fatal(err)
	}
	return algorithm
}

func TestFormulasGiveTheValuesOfBuiltInRules(t *testing.T) {
	options := eval.Options{Trials: 64, Thrifty: true, Seed: 1}
	for builtIn, texts := range map[algos.Algorithm][]string{
		algos.Ranking:         {"-rank", "1-rank"},
		algos.Balance:         {"-load", "exp(-load)", "1/(1+load)"},
		algos.Greedy:          {"w*p"},
		algos.BalanceExp:      {"p*w*exp(-load)", "w*p/exp(load)", "w*p*e^(-load)"},
		algos.PerturbedGreedy: {"w*p*(1-exp(rank-1))", "w*p - w*p*exp(rank)/e"},
	} {
		for _, c := range vectors.Load(t) {
			want := evaluate(t, c.Instance, builtIn, options)
			for _, text := range texts {
				if got := evaluate(t, c.Instance, formula(t, text), options); got.Method != want.Method || math.Abs(got.Value-want.Value) > 1e-9*want.Value {
					t.Errorf("%s, %s: got %+v, want %+v", c.Name, text, got, want)
				}
			}
		}
	}
}

func TestFormulasKeepTheValuesOfTheirScores(t *testing.T) {
	instances := []*instance.Instance{
		generate(t, "triangular", generators.Params{N: 4}),
		generate(t, "triangular", generators.Params{N: 3, P: 0.02}),
		oneBatch(instance.Finite, 60, 0.01, 0.03, 0.02),
		oneBatch(instance.Vanishing, 1, 1, 3, 2),
		oneBatch(instance.Finite, 3, 0.2, 0.5, 0.3),
	}
	for _, text := range []string{
		"-p", "p*rank", "w*p/(1+load)", "p*exp(-2*load)", "log(w*p)-load", "p*rank-load", "p/load", "p*(1-exp(-rank))",
		"1e12-load", "1e12-rank", "-min(load, 0.3)", "load < 0.2 ? p : -p", "-floor(2*rank)",
	} {
		algorithm := formula(t, text)
		for i, in := range instances {
			want := evaluate(t, in, scoreFunc(algorithm.Score), eval.Options{Trials: 3000, Seed: 1})
			for _, method := range []eval.Method{eval.Auto, eval.Simulate} {
				got := evaluate(t, in, algorithm, eval.Options{Method: method, Thrifty: true, Trials: 3000, Seed: 2})
				if !(math.Abs(got.Value-want.Value) <= 4.5*math.Hypot(got.StdErr, want.StdErr)) {
					t.Errorf("%s, instance %d: got %+v, want %+v", text, i, got, want)
				}
			}
		}
	}
}

func TestFaultyFormulasAreRefusedBeforeAnyWork(t *testing.T) {
	in := oneBatch(instance.Vanishing, 1, 1, 1)
	for text, want := range map[string]string{
		"load": "must not rise", "(load-3)^2": "must not rise", "rank > 0.9 ? load : -load": "must not rise",
		"load > 0.3 and load < 0.300001 ? 1 : -load": "must not rise", "log(-w)": "not a number",
	} {
		if err := eval.Check(in, formula(t, text)); !badinput.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
	_, err := eval.Evaluate(t.Context(), oneBatch(instance.Finite, 4, 0.5, 0.5), formula(t, "sqrt(0.2-load)"), eval.Options{Method: eval.Exact})
	if !badinput.Is(err) || !strings.Contains(err.Error(), "not a number") {
		t.Errorf("NaN in an exact method: got %v", err)
	}
}

func BenchmarkFormula(b *testing.B) {
	in, err := generators.Generate("regular", generators.Params{N: 30, Probabilities: generators.Independent})
	if err != nil {
		b.Fatal(err)
	}
	for name, text := range map[string]string{
		"exp": "w*p*exp(-load)", "discounted": "w*p/(1+load)", "opaque": "w*p/(1+load)+0.1*rank", "ranked": "w*p*rank",
	} {
		algorithm, err := algos.Formula(text)
		if err != nil {
			b.Fatal(err)
		}
		b.Run("shape="+name, func(b *testing.B) {
			const trials = 200
			for b.Loop() {
				if _, err := eval.Evaluate(b.Context(), in, algorithm, eval.Options{Trials: trials, Workers: 1, Thrifty: true}); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*trials*in.NumEdges()), "ns/edge")
		})
	}
}
