package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/stochmatch/stochmatch/internal/badinput"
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
