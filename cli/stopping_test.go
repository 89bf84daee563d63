package cli

import (
	"context"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/lpbound"
)

func TestInterruptedEvalPrintsItsFinishedRows(t *testing.T) {
	for _, format := range []string{"--json=false", "--json"} {
		var file, stdout, stderr strings.Builder
		root := newRootCommand()
		root.SetArgs(strings.Fields("gen triangular --n 3 --weighted"))
		root.SetOut(&file)
		run(t.Context(), root)

		// Greedy is exact within microseconds, and the simulation would take days.
		ctx, cancel := context.WithCancel(t.Context())
		defer time.AfterFunc(500*time.Millisecond, cancel).Stop()
		root = newRootCommand()
		const line = "eval - --algo perturbed-greedy,greedy --trials 1000000000000 --workers 1 "
		root.SetArgs(strings.Fields(line + format))
		root.SetIn(strings.NewReader(file.String()))
		root.SetOut(&stdout)
		root.SetErr(&stderr)
		status, rows := run(ctx, root), stdout.String()
		if status != exitFailed || !strings.Contains(rows, "greedy") || strings.Contains(rows, "perturbed") {
			t.Errorf("got status %d, %q and %q", status, rows, &stderr)
		}
	}
}

func TestSlowSolverLeavesItsLastBracket(t *testing.T) {
	in, err := generators.Generate("triangular", generators.Params{N: 3, P: 0.5})
	if err != nil {
		t.Fatal(err)
	}
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		options := lpbound.Options{KeepOnCancel: true, Progress: func(lpbound.Bracket) {}}
		options.Starting = func(next lpbound.Benchmark) {
			if next == lpbound.Config {
				cancel()
				time.Sleep(time.Minute)
			}
		}
		answers, err := solvePromptly(ctx, in, []lpbound.Benchmark{lpbound.Config, lpbound.Matching}, options)
		if err == nil || len(answers) != 1 || answers[0].Benchmark != lpbound.Matching || !answers[0].Closed {
			t.Errorf("got %v, %v", answers, err)
		}
		time.Sleep(time.Minute)
	})
}
