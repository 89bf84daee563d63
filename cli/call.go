package cli

import (
	"context"
	"io"

	"github.com/spf13/cobra"

	"github.com/stochmatch/stochmatch/cli/internal/output"
	"github.com/stochmatch/stochmatch/cli/internal/progress"
)

// A call is one run of a command: its arguments, its outputs and its progress meter.
type call struct {
	cmd *cobra.Command
	// ctx ends on a signal.
	ctx    context.Context
	args   []string
	asJSON bool
	meter  *progress.Meter
}

// runs makes a command's RunE of its body.
func runs(body func(*call) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		// This is false for a command that has no such flag.
		asJSON, _ := cmd.Flags().GetBool("json")
		c := &call{cmd, cmd.Context(), args, asJSON, progress.New(cmd.ErrOrStderr())}
		defer c.meter.Clear()
		return body(c)
	}
}

func addJSONFlag(cmd *cobra.Command) { cmd.Flags().Bool("json", false, "print the results as JSON") }

// given reports whether the user typed the flag.
func (c *call) given(flag string) bool { return c.cmd.Flags().Changed(flag) }

// stdout takes the progress bar off the screen, and returns standard output.
func (c *call) stdout() io.Writer {
	c.meter.Clear()
	return c.cmd.OutOrStdout()
}

// stderr takes the progress bar off the screen, and returns standard error.
func (c *call) stderr() io.Writer {
	c.meter.Clear()
	return c.cmd.ErrOrStderr()
}

// restartMeter begins a new piece of work, whose time and pace owe nothing to the last.
func (c *call) restartMeter() { *c.meter = *progress.New(c.stderr()) }

func (c *call) print(text string) error {
	_, err := io.WriteString(c.stdout(), text)
	return err
}

// show prints a command's results: the entries with --json, and otherwise the rows as a table.
func show[T any](c *call, entries []T, rows [][]string) error {
	if c.asJSON {
		return output.Results(c.stdout(), entries)
	}
	return c.print(output.Table(rows))
}
