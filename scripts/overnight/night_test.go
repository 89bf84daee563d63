package main

import (
	"context"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/stochmatch/stochmatch/internal/badinput"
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
		var results, log strings.Builder
		err = night{dir, &results, &log}.run(ctx, table)
		return results.String(), log.String(), err
	}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if printed, _, err := run(ended); err == nil || strings.Count(printed, "\n") != 1 {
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
	if err := (night{dir, io.Discard, io.Discard}).run(t.Context(), table); err == nil || !strings.Contains(err.Error(), "1 of 2") {
		t.Errorf("a run with other settings gave %v", err)
	}
}

func TestWrongTable(t *testing.T) {
	for _, names := range [][2]string{{"best", ""}, {"", "best"}, {"", "stochastic"}, {"score:w/p", ""}} {
		if _, err := newTable(names[0], names[1], time.Hour); !badinput.Is(err) {
			t.Errorf("%q: got %v", names, err)
		}
	}
}
