package main

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/primaldual"
	"github.com/stochmatch/stochmatch/results"
)

func TestNightGoesOnWhereItStopped(t *testing.T) {
	table, err := newTable("greedy,balance", "matching", 2*time.Millisecond)
	if err != nil || len(table) != 2 || table[1].Time != time.Millisecond {
		t.Fatalf("got %+v, %v", table, err)
	}
	for i := range table {
		table[i].MaxOffline = 3
	}
	dir := t.TempDir()
	run := func(ctx context.Context) (printed, logged string, err error) {
		var out, log strings.Builder
		err = night{dir, &out, &log}.run(ctx, table)
		return out.String(), log.String(), err
	}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	// On a busy machine the first search may be stopped before it has a champion.
	if printed, _, err := run(ended); err == nil || strings.Count(printed, "\n") > 1 {
		t.Fatalf("interrupted, it printed %q, %v", printed, err)
	}
	whole, _, err := run(t.Context())
	if err != nil || strings.Count(whole, "\n") != 2 {
		t.Fatalf("resumed, it printed %q, %v", whole, err)
	}
	if again, logged, err := run(t.Context()); err != nil || again != whole || logged != "" {
		t.Errorf("finished, it printed %q and logged %q, %v", again, logged, err)
	}
	table[0].Time, table[0].Seed = time.Hour, 2
	if err := (night{dir, io.Discard, io.Discard}).run(t.Context(), table); err == nil ||
		!strings.Contains(err.Error(), "1 of 2") {
		t.Errorf("a run with other settings gave %v", err)
	}
}

func TestSecondNightIsRefusedAndBrokenFloorIsAnAlarm(t *testing.T) {
	table, err := newTable("balance", "matching", time.Second)
	if err != nil {
		t.Fatal(err)
	}
	in, err := generators.Generate("triangular", generators.Params{N: 2})
	if err != nil {
		t.Fatal(err)
	}
	n := night{t.TempDir(), io.Discard, io.Discard}
	dir := filepath.Join(n.dir, "balance-matching")
	finished := results.Run{
		Instance: in, Seconds: 1, Ratio: results.Ratio{Floor: &primaldual.Figure{Ratio: 0.5}, BelowFloor: true},
	}
	if err := errors.Join(os.Mkdir(dir, 0o777), finished.Write(dir)); err != nil {
		t.Fatal(err)
	}
	unlock, err := n.lock()
	if err != nil {
		t.Fatal(err)
	}
	if err := n.run(t.Context(), table); exitStatus(err) != 2 || !strings.Contains(err.Error(), "another night") {
		t.Errorf("a second night gave %v", err)
	}
	unlock()
	if err := n.run(t.Context(), table); exitStatus(err) != 3 {
		t.Errorf("a broken floor gave %v", err)
	}
}

func TestWrongTable(t *testing.T) {
	for _, names := range [][2]string{{"best", ""}, {"", "best"}, {"score:w/p", ""}} {
		if _, err := newTable(names[0], names[1], time.Hour); !badinput.Is(err) {
			t.Errorf("%q: got %v", names, err)
		}
	}
}

func TestTableHasEveryAlgorithmAgainstAnyBenchmark(t *testing.T) {
	table, err := newTable("", "matching,stochastic", time.Hour)
	if err != nil || len(table) != 2*len(algos.BuiltIn()) {
		t.Errorf("got %d searches, %v", len(table), err)
	}
}
