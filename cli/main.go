// Package cli is the stochmatch command: flags in, text out.
package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/interrupt"
)

const (
	exitDone = iota
	exitFailed
	exitBadInput
	exitAlarm
)

// errAlarm is wrapped by the error of a command that ran to its end and found
// a regression or a broken floor.
var errAlarm = errors.New("check failed")

// Main runs the command line of the process, and exits.
func Main() {
	os.Exit(run(interrupt.Context("stochmatch"), newRootCommand()))
}

// run executes root, prints any error on one line, and returns the exit status.
func run(ctx context.Context, root *cobra.Command) (status int) {
	complain := func(message string) {
		fmt.Fprintln(root.ErrOrStderr(), "stochmatch:", oneLine(message))
	}
	defer func() {
		if cause := recover(); cause != nil {
			complain(fmt.Sprintf("internal error, please report it: %v", cause))
			status = exitFailed
		}
	}()
	started := false
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		// Cobra checks these later, when their errors could not be told from the command's own.
		err := errors.Join(cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups())
		started = err == nil
		return err
	}
	cmd, err := root.ExecuteContextC(ctx)
	switch {
	case err == nil:
		return exitDone
	case !started:
		complain(fmt.Sprintf("%s (see '%s --help')", oneLine(withSuggestion(cmd, err).Error()), cmd.CommandPath()))
		return exitBadInput
	case interrupt.ByClosedPipe(ctx, err):
		return interrupt.ExitClosedPipe
	case errors.Is(err, context.Canceled) && !errors.Is(err, errAlarm):
		complain("interrupted")
		return exitFailed
	}
	complain(strings.ReplaceAll(err.Error(), context.Canceled.Error(), "interrupted"))
	switch {
	case badinput.Is(err):
		return exitBadInput
	case errors.Is(err, errAlarm):
		return exitAlarm
	default:
		return exitFailed
	}
}

func oneLine(message string) string {
	lines := strings.FieldsFunc(message, func(r rune) bool { return r == '\n' || r == '\r' || r == '\t' })
	return strings.Join(lines, " ")
}
