package search

import (
	"context"
	"errors"
	"path/filepath"
	"testing"

	"github.com/stochmatch/stochmatch/internal/safefile"
	"github.com/stochmatch/stochmatch/results"
)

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
