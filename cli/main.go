// Package cli is the stochmatch command: flags in, text out. Call [Main] from a program of your own to get the whole
// command, with your algorithms beside the built-in ones.
//
// It decides only how things are asked for and shown; what is computed is decided by the library. Each command has a
// file, with a struct for its flags, a constructor that declares them, and a run method. That method checks the flags
// and the outputs before any work, calls the library, and prints. Results go to standard output, and progress and
// warnings to standard error. A command returns its error, and run turns that into one line and an exit status.
package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/cli/internal/output"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/interrupt"
)

// These are the exit statuses.
const (
	exitDone = iota
	exitFailed
	exitBadInput
	exitAlarm
)

// errAlarm is wrapped by the error of a command that ran to its end and found
// a regression or a broken floor.
var errAlarm = errors.New("check failed")

// Main runs the command line of the process, and exits with the command's status.
//
// The algorithms that it is given join the built-in ones: eval and suite measure them by default, and --algo takes and
// completes their names. A policy is given through [algos.Stateful]. They cannot run on a cluster or enter the record
// book. Each needs a name of its own, without a comma, a colon or a quote.
func Main(own ...algos.Algorithm) {
	if err := catalog(append(algos.BuiltIn(), own...)).check(); err != nil {
		fmt.Fprintln(os.Stderr, "stochmatch:", err)
		os.Exit(exitFailed)
	}
	os.Exit(run(interrupt.Context("stochmatch"), newRootCommand(own...)))
}

// run executes root, prints any error on one line, and returns the exit status.
func run(ctx context.Context, root *cobra.Command) (status int) {
	complain := func(message string) {
		fmt.Fprintln(root.ErrOrStderr(), "stochmatch:", output.OneLine(message))
	}
	defer func() {
		if cause := recover(); cause != nil {
			complain(fmt.Sprintf("internal error, please report it: %v", cause))
			status = exitFailed
		}
	}()
	// An error before the command has started is one of usage.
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
		complain(fmt.Sprintf("%v (see '%s --help')", withSuggestion(cmd, err), cmd.CommandPath()))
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
