package results_test

import (
	"reflect"
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/results"
)

func TestStdErrAndVersus(t *testing.T) {
	// Greedy is exact here, and the others are simulated.
	in := &instance.Instance{
		Regime:  instance.Vanishing,
		Offline: []instance.Vertex{{Name: "a", Weight: 2}, {Name: "b", Weight: 1}},
		Batches: []instance.Batch{{Size: 1, Edges: []instance.Edge{{To: 0, P: 1}, {To: 1, P: 1.5}}}},
	}
	algorithms := []algos.Algorithm{algos.Greedy, algos.Random}
	benchmarks := []lpbound.Benchmark{lpbound.Matching, lpbound.Reduced}
	var planned eval.Work
	options := results.Options{
		Eval: eval.Options{Workers: 1}, StdErr: 2e-3, Versus: algos.PerturbedGreedy,
		Planned: func(work eval.Work) { planned = work },
	}
	ratios, err := results.Measure(t.Context(), in, algorithms, benchmarks, options)
	if err != nil || len(ratios) != 6 || ratios[0].Method != eval.Exact || ratios[5].Algo != "perturbed-greedy" {
		t.Fatalf("got %+v, %v", ratios, err)
	}
	for _, r := range ratios {
		d := r.Versus
		if r.RatioStdErr > options.StdErr || d.Value != r.Value-ratios[5].Value || *d.Ratio != d.Value/r.Lower ||
			d.RatioStdErr != d.StdErr/r.Lower || (d.StdErr == 0) != (r.Algo == d.Algo) {
			t.Errorf("got %+v with %+v", r, d)
		}
	}
	if least := eval.Work(ratios[5].Trials) * eval.TrialCost(in, algos.PerturbedGreedy); planned < least {
		t.Errorf("planned %g, want at least %g", planned, least)
	}
	options.Eval.Workers, options.Progress = 3, func(float64, string) {}
	again, err := results.Measure(t.Context(), in, algorithms, benchmarks, options)
	if !reflect.DeepEqual(again, ratios) {
		t.Errorf("with more workers: got %+v, %v", again, err)
	}
	options.Eval.Trials = 100
	if _, err := results.Measure(t.Context(), in, algorithms, benchmarks, options); !badinput.Is(err) {
		t.Errorf("with trials too: got %v", err)
	}
}
