package results_test

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/results"
)

var twoCoins = &instance.Instance{
	Regime:  instance.Finite,
	Offline: []instance.Vertex{{Name: "a", Weight: 2}},
	Batches: []instance.Batch{{Size: 2, Edges: []instance.Edge{{P: 0.5}}}},
}

func TestRatioAsJSON(t *testing.T) {
	estimate := eval.Estimate{Value: 3, StdErr: 0.5, Trials: 10, Method: eval.Simulate}
	const start = `{"algo":"greedy","bound":"matching","method":"simulate","value":3,"stderr":0.5,"trials":10,`
	const end = `,"floor":null,"below_floor":false}`
	for bracket, want := range map[lpbound.Bracket]string{
		{Lower: 4, Upper: 5}: start + `"lower":4,"upper":5,"closed":false,"cut_short":false,"lower_simulated":false,` +
			`"ratio":0.75,"ratio_stderr":0.125` + end,
		{Closed: true}: start + `"lower":0,"upper":0,"closed":true,"cut_short":false,"lower_simulated":false,` +
			`"ratio":null,"ratio_stderr":0` + end,
	} {
		got, err := json.Marshal(results.NewRatio(algos.Greedy, estimate, lpbound.Matching, bracket))
		if err != nil || string(got) != want {
			t.Errorf("got %s, %v\nwant %s", got, err, want)
		}
	}
}

func TestMeasureDoesEachPartOnce(t *testing.T) {
	var started []string
	options := results.Options{Starting: func(name string) { started = append(started, name) }}
	ratios, err := results.Measure(t.Context(), twoCoins, []algos.Algorithm{algos.Greedy, algos.Balance},
		[]lpbound.Benchmark{lpbound.Matching}, options)
	if err != nil || len(ratios) != 2 {
		t.Fatalf("got %v, %v", ratios, err)
	}
	if want := []string{"matching", "greedy", "balance"}; !slices.Equal(started, want) {
		t.Errorf("started %v, want %v", started, want)
	}
	for i, r := range ratios {
		if r.Algo != started[i+1] || r.Ratio == nil || math.Abs(*r.Ratio-0.75) > 1e-9 {
			t.Errorf("got %+v, want %s at 0.75", r, started[i+1])
		}
	}
}

func TestMeasureStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	options := results.Options{Eval: eval.Options{Method: eval.Simulate}}
	if _, err := results.Measure(ctx, twoCoins, algos.All(), lpbound.All(), options); !errors.Is(err,
		context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestMeasureRefusesBeforeWorkThatWouldBeLost(t *testing.T) {
	in := &instance.Instance{
		Regime:  instance.Vanishing,
		Offline: []instance.Vertex{{Name: "a", Weight: 2}, {Name: "b", Weight: 1}},
		Batches: []instance.Batch{{Size: 1, Edges: []instance.Edge{{To: 0, P: 1}, {To: 1, P: 1}}}},
	}
	// The algorithm has no exact method here, and stochastic needs a finite instance.
	for benchmark, want := range map[lpbound.Benchmark][]string{lpbound.SOpt: {"perturbed-greedy"},
		lpbound.Stochastic: nil} {
		var started []string
		options := results.Options{Eval: eval.Options{Method: eval.Exact}, Starting: func(name string) {
			started = append(started, name)
		}}
		_, err := results.Measure(t.Context(), in, []algos.Algorithm{algos.PerturbedGreedy},
			[]lpbound.Benchmark{benchmark}, options)
		if !badinput.Is(err) || !slices.Equal(started, want) {
			t.Errorf("%s: got %v after %v", benchmark, err, started)
		}
	}
}
