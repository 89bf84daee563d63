package results_test

import (
	"context"
	"errors"
	"reflect"
	"strings"
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/results"
)

func TestCancelledMeasureKeepsFinishedRatios(t *testing.T) {
	algorithms, matching := []algos.Algorithm{algos.Greedy, algos.Balance}, []lpbound.Benchmark{lpbound.Matching}
	for method, stopAt := range map[eval.Method]string{eval.Simulate: "balance", eval.Exact: "matching"} {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		options := results.Options{Eval: eval.Options{Method: method, Trials: 100}, Starting: func(name string) {
			if name == stopAt {
				cancel()
			}
		}}
		ratios, err := results.Measure(ctx, twoCoins, algorithms, matching, options)
		if !errors.Is(err, context.Canceled) || len(ratios) == 0 || ratios[0].Algo != "greedy" || ratios[0].Value == 0 {
			t.Errorf("%s: got %+v, %v", method, ratios, err)
		}
	}
}

func TestProgressIsTheShareOfTheTrials(t *testing.T) {
	// Greedy is exact here, and Perturbed Greedy is simulated.
	in := &instance.Instance{
		Regime:  instance.Vanishing,
		Offline: []instance.Vertex{{Name: "a", Weight: 2}, {Name: "b", Weight: 1}},
		Batches: []instance.Batch{{Size: 1, Edges: []instance.Edge{{To: 0, P: 1}, {To: 1, P: 1}}}},
	}
	algorithms, matching := []algos.Algorithm{algos.PerturbedGreedy,
		algos.Greedy}, []lpbound.Benchmark{lpbound.Matching}
	options := results.Options{Eval: eval.Options{Trials: 10_000}}
	want, _ := results.Measure(t.Context(), in, algorithms, matching, options)
	var shares []float64
	options.Progress = func(done float64, status string) {
		if strings.HasSuffix(status, "trials") {
			shares = append(shares, done)
		}
	}
	got, err := results.Measure(t.Context(), in, algorithms, matching, options)
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v; want %+v", got, err, want)
	}
	if len(shares) < 2 || shares[0] > 0.1 || shares[len(shares)-1] != 1 {
		t.Errorf("got the shares %v", shares)
	}
}
