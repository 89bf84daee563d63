package interrupt

import (
	"context"
	"time"
)

// Grace is the time that work may still take to finish after a signal. It is
// short enough for a command to grant it to a few steps and stop within two seconds.
const Grace = 400 * time.Millisecond

// Await runs work that cannot watch a context, such as a read from a pipe. If
// the work is not done within [Grace] of the context's end, Await returns the
// context's error and leaves the work running, so the program should exit soon.
// A panic in the work is raised again in the caller.
func Await[T any](ctx context.Context, work func() (T, error)) (T, error) {
	var (
		result, none T
		err          error
	)
	ended := make(chan any, 1)
	go func() {
		defer func() { ended <- recover() }()
		result, err = work()
	}()
	var cause any
	select {
	case cause = <-ended:
	case <-ctx.Done():
		select {
		case cause = <-ended:
		case <-time.After(Grace):
			return none, ctx.Err()
		}
	}
	if cause != nil {
		panic(cause)
	}
	return result, err
}

// Run is [Await] for work without a result.
func Run(ctx context.Context, work func() error) error {
	_, err := Await(ctx, func() (struct{}, error) { return struct{}{}, work() })
	return err
}
