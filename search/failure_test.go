package search

import (
	"context"
	"errors"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/ga"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/results"
)

var errOutOfOrder = errors.New("out of order")

// A failingHabitat stands for an algorithm that has met a genome it cannot score.
type failingHabitat struct{ habitat }

func (failingHabitat) Evaluate(context.Context, genome) (ga.Sampler, error) {
	return nil, errOutOfOrder
}

func TestFailedGenerationLeavesAMeasuredChampion(t *testing.T) {
	r := openRun(t, tinySearch(5))
	r.Progress = func(p Progress) {
		if p.Generation == 2 {
			for i, h := range r.world.habitats {
				r.world.Islands[i].Species = failingHabitat{h}
			}
		}
	}
	result, err := r.finish(t.Context())
	if !errors.Is(err, errOutOfOrder) || !strings.Contains(err.Error(), "generation 3") || result.Generations != 2 || result.Finished {
		t.Fatalf("got %+v, %v", result.Run, err)
	}
	if saved, err := results.ReadRun(result.Dir); err != nil || saved.Generations != 2 || saved.Ratio.Ratio == nil || !r.folder.holdsChampion(saved) {
		t.Errorf("saved %+v, %v", saved, err)
	}
}

func TestBenchmarksFailureCostsOnlyTheGenome(t *testing.T) {
	t.Cleanup(func() { solveBenchmark = lpbound.Solve })
	var failures atomic.Int64
	solveBenchmark = func(ctx context.Context, in *instance.Instance, benchmark lpbound.Benchmark, options lpbound.Options) (lpbound.Bracket, error) {
		switch len(in.Batches) {
		case 2:
			failures.Add(1)
			return lpbound.Bracket{}, errOutOfOrder
		case 4:
			panic(errOutOfOrder)
		}
		return lpbound.Solve(ctx, in, benchmark, options)
	}
	// The first is solved before a genome's samples, and the second during them.
	for _, benchmark := range []lpbound.Benchmark{lpbound.Matching, lpbound.SOpt} {
		var warnings []string
		settings := tinySearch(2)
		settings.Benchmark, settings.Warn = benchmark, func(message string) { warnings = append(warnings, message) }
		settings.Class, settings.P = instance.Class{Regime: instance.Finite, Equal: true}, 1
		result, err := Run(t.Context(), settings)
		if err != nil || !result.Finished || len(result.Instance.Batches) == 2 {
			t.Fatalf("%s: got %+v, %v", benchmark, result.Run, err)
		}
		if n := failures.Swap(0); n < 2 || len(warnings) != 1 || !strings.Contains(warnings[0], errOutOfOrder.Error()) {
			t.Errorf("%s: %d failures gave the warnings %q", benchmark, n, warnings)
		}
	}
}
