package eval_test

import (
	"math"
	"slices"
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
				got := evaluate(t, c.Instance, formula(t, text), options)
				if got.Method != want.Method || math.Abs(got.Value-want.Value) > 1e-9*want.Value {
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

func TestAScoreMayJumpAtLoadZero(t *testing.T) {
	// The first vertex takes everything until it succeeds.
	in, want := oneBatch(instance.Vanishing, 0.5, 1, 0.5), 2-2*math.Exp(-0.25)
	for _, text := range []string{"w*p/(1+load+ceil(load))", "w*p*exp(-load-ceil(load))"} {
		got := evaluate(t, in, formula(t, text), eval.Options{Trials: 3000, Seed: 1})
		if !(math.Abs(got.Value-want) <= 4.5*got.StdErr) {
			t.Errorf("%s: got %+v, want %v", text, got, want)
		}
	}
}

// afterLoads gives two vertices a match each, where its p is positive, and then
// an arrival that is worth 0.9 to the first and 0.1 to the second.
func afterLoads(loads ...float64) *instance.Instance {
	in := oneBatch(instance.Finite, 1, 0.9, 0.1)
	for u, p := range loads {
		if p > 0 {
			in.Batches = slices.Insert(in.Batches, 0, instance.Batch{Size: 1, Edges: []instance.Edge{{To: u, P: p}}})
		}
	}
	return in
}

func TestFormulasKeepTheirTiesBetweenSmallLoads(t *testing.T) {
	weighted := oneBatch(instance.Finite, 2, 1e-10, 1e-10)
	weighted.Offline[1].Weight = 100
	for _, c := range []struct {
		text string
		in   *instance.Instance
		want float64
	}{
		{"1-load^2", afterLoads(1e-5, 0), 0.900002},
		{"exp(-load^2)", afterLoads(1e-5, 0), 0.900002},
		{"1-load^3", afterLoads(5e-4, 0), 0.9001},
		{"1-load", weighted, 2e-10},
	} {
		for _, method := range []eval.Method{eval.Exact, eval.Simulate} {
			got := evaluate(t, c.in, formula(t, c.text), eval.Options{Method: method, Trials: 3000, Seed: 1})
			if !(math.Abs(got.Value-c.want) <= 4.5*got.StdErr+1e-7*c.want) {
				t.Errorf("%s: got %+v, want %v", c.text, got, c.want)
			}
		}
	}
}

func TestExactValuesUseAFormulasOwnTies(t *testing.T) {
	// The loads tie, so the first vertex gets the last arrival if it is live.
	const a, b = 0.5 + 1e-8, 0.5
	want := a + b + (1-a)*0.9 + a*(1-b)*0.1
	got := evaluate(t, afterLoads(a, b), formula(t, "100-load"), eval.Options{Method: eval.Exact})
	if math.Abs(got.Value-want) > 1e-12 {
		t.Errorf("got %+v, want %v", got, want)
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
	_, err := eval.Evaluate(t.Context(), oneBatch(instance.Finite, 4, 0.5, 0.5), formula(t, "sqrt(0.2-load)"),
		eval.Options{Method: eval.Exact})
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
				if _, err := eval.Evaluate(b.Context(), in, algorithm,
					eval.Options{Trials: trials, Workers: 1, Thrifty: true}); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*trials*in.NumEdges()), "ns/edge")
		})
	}
}
