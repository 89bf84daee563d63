package search

import (
	"bytes"
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/benchmark"
	"github.com/stochmatch/stochmatch/internal/cost"
	"github.com/stochmatch/stochmatch/internal/safefile"
	"github.com/stochmatch/stochmatch/results"
	"github.com/stochmatch/stochmatch/search/internal/genome"
	"github.com/stochmatch/stochmatch/search/internal/islands"
	"github.com/stochmatch/stochmatch/search/internal/storage"
)

// TestMain takes the clock out of all tests but those that put it back.
func TestMain(m *testing.M) {
	signalGrace, overtime, quickScoring = time.Hour, time.Hour, time.Hour
	m.Run()
}

func replace[T any](t *testing.T, variable *T, value T) {
	old := *variable
	*variable = value
	t.Cleanup(func() { *variable = old })
}

// fromTriangle returns a tiny search from a starting instance.
func fromTriangle(t *testing.T, generations int) Settings {
	t.Helper()
	settings := tinySearch(generations)
	var err error
	if settings.Start, err = genome.Families()[0].Expand(3, 0); err != nil {
		t.Fatal(err)
	}
	return settings
}

// stallBenchmark makes every benchmark call stalled and then wait for its context to end.
func stallBenchmark(t *testing.T, stalled func()) {
	replace(t, &islands.EstimateBenchmark, func(
		ctx context.Context, _ islands.Problem, _ *instance.Instance, _ cost.Work, _ uint64,
	) (benchmark.Estimate, error) {
		stalled()
		<-ctx.Done()
		return benchmark.Estimate{}, ctx.Err()
	})
}

func TestDearStartIsRefusedOrAnnounced(t *testing.T) {
	replace(t, &quickScoring, time.Millisecond)
	replace(t, &signalGrace, 0)
	stallBenchmark(t, func() {})
	dir, settings := filepath.Join(t.TempDir(), "run"), fromTriangle(t, 0)
	settings.Time = time.Millisecond
	_, err := Start(t.Context(), dir, settings)
	if !badinput.Is(err) || !strings.Contains(err.Error(), "too dear for a search of 1ms: solving matching") {
		t.Errorf("with a time: got %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	settings.Time, settings.Generations, settings.Warn = 0, 1, func(string) { cancel() }
	if _, err := Start(ctx, dir, settings); !errors.Is(err, context.Canceled) || safefile.Exists(dir) {
		t.Errorf("stopped on the warning: got %v, or a folder", err)
	}
}

func TestSignalSavesInEveryPhase(t *testing.T) {
	want := contentOf(t, mustStart(t, tinySearch(2)), results.BestFile)
	for generation := range 3 {
		dir, settings := filepath.Join(t.TempDir(), "run"), tinySearch(2)
		t.Run("stopped", func(t *testing.T) {
			replace(t, &signalGrace, 0)
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			stall := func(p Progress) {
				if p.Generation == generation {
					stallBenchmark(t, cancel)
				}
			}
			// Prepared settings are not probed, so the first stall is in a generation.
			settings.Progress, settings.prepared = stall, true
			stall(Progress{})
			if got, err := Start(ctx, dir, settings); got.Finished || err != nil && !errors.Is(err, context.Canceled) {
				t.Fatalf("after generation %d: got %+v, %v", generation, got, err)
			}
			settings.complete()
			saved, err := settings.folderAt(dir).Peek()
			if err != nil || saved.Generation != generation {
				t.Fatalf("after generation %d: the checkpoint is %+v, %v", generation, saved, err)
			}
		})
		_, _, err := resumeTo(t.Context(), dir, 0)
		if err != nil || !bytes.Equal(contentOf(t, dir, results.BestFile), want) {
			t.Errorf("resumed from generation %d: got %v, or another champion", generation, err)
		}
	}
}

func TestHastyChampionIsMarkedAndMeasuredAgain(t *testing.T) {
	want := mustStart(t, fromTriangle(t, 2))
	replace(t, &overtime, -2*time.Hour)
	settings := fromTriangle(t, 2)
	settings.Time = time.Hour
	hasty, err := Start(t.Context(), t.TempDir(), settings)
	if err != nil || !isHasty(&hasty.Run) || !hasty.Finished {
		t.Fatalf("got %+v, %v", hasty, err)
	}
	exact, err := eval.Evaluate(t.Context(), hasty.Instance, algos.Balance, eval.Options{})
	if got := hasty.Ratio; err != nil || math.Abs(got.Value-exact.Value) > 6*(got.StdErr+exact.StdErr)+1e-9 {
		t.Errorf("measured %+v, but the value is %+v, %v", got, exact, err)
	}
	full, _, err := resumeTo(t.Context(), hasty.Dir, 2)
	same := bytes.Equal(contentOf(t, hasty.Dir, results.BestFile), contentOf(t, want, results.BestFile))
	if err != nil || isHasty(&full.Run) || !same {
		t.Errorf("resumed: got %+v, %v", full, err)
	}
}

func TestSignalWhileReadingLeavesTheRunAlone(t *testing.T) {
	dir := mustStart(t, tinySearch(1))
	before := contentOf(t, dir, storage.CheckpointFile)
	replace(t, &signalGrace, 0)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, _, err := resumeTo(ctx, dir, 2)
	if !errors.Is(err, context.Canceled) || !bytes.Equal(contentOf(t, dir, storage.CheckpointFile), before) {
		t.Errorf("got %v, or another checkpoint", err)
	}
}

func TestFolderIsCheckedBeforeTheWork(t *testing.T) {
	replace(t, &quickScoring, time.Millisecond)
	stallBenchmark(t, func() { t.Error("the work began") })
	file, settings := filepath.Join(t.TempDir(), "file"), fromTriangle(t, 0)
	settings.Time = time.Millisecond
	if err := os.WriteFile(file, nil, 0o666); err != nil {
		t.Fatal(err)
	}
	if _, err := Start(t.Context(), filepath.Join(file, "runs", "new"), settings); !badinput.Is(err) {
		t.Errorf("got %v", err)
	}
}

func TestStopAtCheckpointMeasuresNothingAndLosesNothing(t *testing.T) {
	const generations = 2
	want := contentOf(t, mustStart(t, tinySearch(generations)), results.BestFile)
	for stopAt := range generations + 1 {
		ctx, stop := context.WithCancel(t.Context())
		dir, settings, steps := filepath.Join(t.TempDir(), "run"), tinySearch(generations), 0
		settings.StopAtCheckpoint = true
		settings.Progress = func(Progress) {
			if steps++; steps == stopAt {
				stop()
			}
		}
		if stopAt == 0 {
			stop()
		}
		_, err := Continue(ctx, dir, settings)
		if stop(); !errors.Is(err, context.Canceled) || safefile.Exists(filepath.Join(dir, results.BestFile)) {
			t.Fatalf("stopped at generation %d: got %v, or a champion", stopAt, err)
		}
		if _, err := Continue(t.Context(), dir, settings); err != nil || steps != generations {
			t.Fatalf("stopped at generation %d: got %v after %d generations in all", stopAt, err, steps)
		}
		if string(contentOf(t, dir, results.BestFile)) != string(want) {
			t.Errorf("stopped at generation %d: the champion differs", stopAt)
		}
	}
}
