// Package interrupt decides how a program answers signals: the first asks it
// to save its work and stop, and a later one kills it.
package interrupt

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"syscall"
	"time"

	"golang.org/x/term"
)

const (
	// burst is the time within which signals count as one. GNU timeout signals
	// the program and then its whole group, and a closing terminal does the like.
	burst = time.Second
	// noticeDelay is how long the notice of a Ctrl-C may hold up the stopping,
	// which matters only if nobody reads standard error.
	noticeDelay = 100 * time.Millisecond
)

// ExitClosedPipe is the status that a shell reports for a program that SIGPIPE has killed.
const ExitClosedPipe = 128 + 13

var errClosedPipe = fmt.Errorf("%w by a closed pipe", context.Canceled)

// Context returns a context that is cancelled by Ctrl-C, SIGTERM, SIGHUP or a
// write to a closed standard output or error.
// It acknowledges Ctrl-C on standard error, in the program's name. Call it once, from main.
func Context(program string) context.Context {
	ctx, cancel := context.WithCancelCause(context.Background())
	requests := make(chan os.Signal, 1)
	signal.Notify(requests, os.Interrupt, syscall.SIGTERM)
	// Listening for SIGHUP would undo nohup.
	if !signal.Ignored(syscall.SIGHUP) {
		signal.Notify(requests, syscall.SIGHUP)
	}
	go func() {
		first := <-requests
		time.AfterFunc(burst, func() { signal.Stop(requests) })
		if first == os.Interrupt {
			time.AfterFunc(noticeDelay, func() { cancel(nil) })
			acknowledge(program)
		}
		cancel(nil)
	}()
	// Every write to a closed pipe raises SIGPIPE anew, so it never counts as a second signal.
	pipes := make(chan os.Signal, 1)
	signal.Notify(pipes, syscall.SIGPIPE)
	go func() {
		for range pipes {
			// The pipe may also be the input of a child process, which is no reason to stop.
			if outputClosed() {
				cancel(errClosedPipe)
			}
		}
	}()
	return ctx
}

func acknowledge(program string) {
	notice := program + ": stopping; if that takes too long, Ctrl-C again quits at once"
	if term.IsTerminal(int(os.Stderr.Fd())) {
		// The line holds the echo of the key, and perhaps a progress bar.
		notice = "\n" + notice
	}
	fmt.Fprintln(os.Stderr, notice)
}

// ByClosedPipe reports whether err says no more than that the reader of the
// program's output has left, as head does. That deserves no message.
// The context is the one from [Context].
func ByClosedPipe(ctx context.Context, err error) bool {
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		return !slices.ContainsFunc(joined.Unwrap(), func(err error) bool { return !ByClosedPipe(ctx, err) })
	}
	if errors.Is(err, context.Canceled) {
		return errors.Is(context.Cause(ctx), errClosedPipe)
	}
	return errors.Is(err, syscall.EPIPE) && outputClosed()
}
