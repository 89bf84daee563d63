package search

import (
	"bytes"
	"math"
	"strings"
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/graph"
	"github.com/stochmatch/stochmatch/results"
)

func TestRandomOrderOutlastsStartingAndResuming(t *testing.T) {
	start, err := generators.Generate("triangular", generators.Params{N: 3, P: 1})
	if err != nil {
		t.Fatal(err)
	}
	settings := tinySearch(2)
	settings.Algorithm, settings.Class, settings.P = algos.Greedy, instance.Class{RandomOrder: true}, 1
	settings.Start, settings.Families = start, true
	whole := mustStart(t, settings)
	settings.Generations = 1
	dir := mustStart(t, settings)
	if _, _, err := resumeTo(t.Context(), dir, 2); err != nil {
		t.Fatal(err)
	}
	if start.RandomOrder || !bytes.Equal(contentOf(t, dir, results.BestFile), contentOf(t, whole, results.BestFile)) {
		t.Error("the starting instance was changed, or the resumed run went another way")
	}
	run, err := results.ReadRun(dir)
	if err != nil || !run.Instance.RandomOrder || !run.Ratio.RandomOrder || !strings.Contains(run.Command, "--order") {
		t.Fatalf("got %+v, %v", run, err)
	}
	// In a given order Greedy falls to 1/2 on two vertices, which a search that lost the order would find.
	again, err := eval.Evaluate(t.Context(), run.Instance, algos.Greedy,
		eval.Options{Method: eval.Simulate, Trials: 4000})
	lowest := run.History[len(run.History)-1].Estimate
	if err != nil || math.Abs(again.Value-run.Ratio.Value) > 4*math.Hypot(again.StdErr, run.Ratio.StdErr) ||
		lowest < 1-1/math.E {
		t.Errorf("reported %+v after the estimate %v, but measured %+v, %v", run.Ratio, lowest, again, err)
	}

	settings.Class, settings.Start = instance.Class{Regime: instance.Finite, Equal: true}, graph.WithOrder(start, true)
	if err := settings.Validate(); !badinput.Is(err) {
		t.Errorf("a search in given order took a start in random order: %v", err)
	}
}
