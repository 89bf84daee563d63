package search

import (
	"context"
	"errors"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/benchmark"
	"github.com/stochmatch/stochmatch/internal/cost"
	"github.com/stochmatch/stochmatch/internal/ga"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/results"
	"github.com/stochmatch/stochmatch/search/internal/genome"
	"github.com/stochmatch/stochmatch/search/internal/islands"
)

var errOutOfOrder = errors.New("out of order")

// A failingSpecies stands for an algorithm that has met a genome it cannot score.
type failingSpecies struct{ ga.Species[genome.Genome] }

func (failingSpecies) Evaluate(context.Context, genome.Genome) (ga.Sampler, error) {
	return nil, errOutOfOrder
}

func TestFailedGenerationLeavesAMeasuredChampion(t *testing.T) {
	r := openRun(t, tinySearch(5))
	r.Progress = func(p Progress) {
		if p.Generation == 2 {
			for i, island := range r.islands.Model.Islands {
				r.islands.Model.Islands[i].Species = failingSpecies{island.Species}
			}
		}
	}
	result, err := r.finish(t.Context())
	if !errors.Is(err, errOutOfOrder) || !strings.Contains(err.Error(), "generation 3") ||
		result.Generations != 2 || result.Finished {
		t.Fatalf("got %+v, %v", result.Run, err)
	}
	saved, err := results.ReadRun(result.Dir)
	if err != nil || saved.Generations != 2 || saved.Ratio.Ratio == nil || !r.folder.HoldsChampion(saved) {
		t.Errorf("saved %+v, %v", saved, err)
	}
}

func TestBenchmarksFailureCostsOnlyTheGenome(t *testing.T) {
	var failures atomic.Int64
	working := islands.EstimateBenchmark
	replace(t, &islands.EstimateBenchmark, func(
		ctx context.Context, p islands.Problem, in *instance.Instance, work cost.Work, seed uint64,
	) (benchmark.Estimate, error) {
		switch len(in.Batches) {
		case 2:
			failures.Add(1)
			return benchmark.Estimate{}, errOutOfOrder
		case 4:
			panic(errOutOfOrder)
		}
		return working(ctx, p, in, work, seed)
	})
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
