package cli

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/stochmatch/stochmatch/internal/display"
	"github.com/stochmatch/stochmatch/primaldual"
	"github.com/stochmatch/stochmatch/results"
)

func TestInterruptedBoundShowsTheBracketSoFar(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	var stdout strings.Builder
	root := newRootCommand()
	root.SetArgs([]string{"bound", "../testdata/vectors/every-bound-differs.json", "--bound", "matching,stochastic"})
	root.SetOut(&stdout)
	if status := run(ctx, root); status != exitDone || strings.Count(stdout.String(), "cut short") != 2 {
		t.Errorf("got status %d and %q", status, &stdout)
	}
}

func TestBrokenFloorIsShownAndRaisesTheAlarm(t *testing.T) {
	ratio := results.Ratio{Value: 1, Lower: 2, Upper: 2, Floor: &primaldual.Figure{Ratio: 0.576}, BelowFloor: true}
	if err := floorAlarm(ratio); !errors.Is(err, errAlarm) || display.Floor(ratio) != "0.576 BROKEN" {
		t.Errorf("got %v and %q", err, display.Floor(ratio))
	}
}
