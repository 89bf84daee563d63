package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/digits"
	"github.com/stochmatch/stochmatch/internal/display"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/results"
)

func TestExitStatus(t *testing.T) {
	for _, c := range []struct {
		body    func() error
		status  int
		message string
	}{
		{func() error { return errors.New("two\nlines") }, 1, "two lines"},
		{func() error { panic("oops") }, 1, "internal error, please report it: oops"},
		{func() error { return fmt.Errorf("file: %w", badinput.Errorf("wrong")) }, 2, "file: wrong"},
		{func() error { return fmt.Errorf("%w: too low", errAlarm) }, 3, "check failed: too low"},
	} {
		var stderr strings.Builder
		root := newRootCommand()
		root.AddCommand(&cobra.Command{Use: "try", RunE: func(*cobra.Command, []string) error { return c.body() }})
		root.SetArgs([]string{"try"})
		root.SetErr(&stderr)
		if status := run(t.Context(), root); status != c.status || stderr.String() != "stochmatch: "+c.message+"\n" {
			t.Errorf("got status %d and %q, want %d and %q", status, &stderr, c.status, c.message)
		}
	}
}

func TestInterruptEndsAWaitingRead(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	silent, writer := io.Pipe()
	defer writer.Close()
	var stderr strings.Builder
	root := newRootCommand()
	root.SetArgs([]string{"eval", "-"})
	root.SetIn(silent)
	root.SetErr(&stderr)
	if status := run(ctx, root); status != exitFailed || stderr.String() != "stochmatch: interrupted\n" {
		t.Errorf("got status %d and %q", status, &stderr)
	}
}

func TestEveryCommandHasAnExample(t *testing.T) {
	eachCommand(newRootCommand(), func(cmd *cobra.Command) {
		if !strings.Contains(cmd.Example, cmd.CommandPath()) || !strings.Contains(cmd.UsageString(), cmd.Example) {
			t.Errorf("%s has no example in its help", cmd.CommandPath())
		}
	})
}

func TestFormatRatio(t *testing.T) {
	exact := eval.Estimate{Value: 2, Method: eval.Exact}
	simulated := eval.Estimate{Value: 2, StdErr: 0.00372, Method: eval.Simulate}
	for _, c := range []struct {
		estimate     eval.Estimate
		lower, upper float64
		want         string
	}{
		{exact, 3, 3 + 1e-9, "0.666667 exact"},
		{exact, 3, 7, "[0.285714, 0.666667]"},
		{simulated, 3, 3, "0.6667 ± 0.0012"},
		{simulated, 3, 3.1, "[0.6451, 0.6667] ± 0.0012"},
		{exact, 0, 0, "undefined"},
	} {
		ratio := results.NewRatio(algos.Greedy, c.estimate, lpbound.Matching, lpbound.Bracket{Lower: c.lower, Upper: c.upper})
		if got := display.Ratio(ratio); got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}

func TestFormatValues(t *testing.T) {
	for _, c := range [][2]string{
		{digits.Estimate(583.95312345, 0), "583.9531"},
		{digits.Estimate(583.95312345, 0.123), "583.95 ± 0.12"},
		{digits.Estimate(1.234567e-20, 2.5e-23), "1.235e-20 ± 2.5e-23"},
		{digits.Bracket(7-1e-12, 7, true), "7"},
		{digits.Bracket(6.9876, 7.0123, false), "[6.987, 7.013] not closed"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}
