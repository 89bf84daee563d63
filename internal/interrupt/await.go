package interrupt

import (
	"context"
	"time"
)

// Reading an input and then working on it must stop within two seconds of a signal, so these add up to less.
const (
	// Grace is the time to finish that a signal leaves to work that cannot watch a context.
	Grace = 400 * time.Millisecond
	// cleanupGrace is the longer time that a signal leaves to work that does watch one, and has results to return.
	cleanupGrace = 1200 * time.Millisecond
)

// Await runs work that cannot watch a context, such as a read from a pipe. If
// the work is not done within [Grace] of the context's end, Await returns the
// context's error and leaves the work running, so the program should exit soon.
// A panic in the work is raised again in the caller.
func Await[T any](ctx context.Context, work func() (T, error)) (T, error) {
	return await(ctx, Grace, work, func() (none T, _ error) { return none, ctx.Err() })
}

// AwaitOr is [Await] for work that watches ctx, but may be slow to stop on a huge input. It waits longer, and then
// returns what soFar says has been done.
func AwaitOr[T any](ctx context.Context, work, soFar func() (T, error)) (T, error) {
	return await(ctx, cleanupGrace, work, soFar)
}

// await runs work in a goroutine, and calls instead if that has not returned within grace of the context's end.
func await[T any](ctx context.Context, grace time.Duration, work, instead func() (T, error)) (T, error) {
	var result T
	var err error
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
		case <-time.After(grace):
			return instead()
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

// Outlast returns a context that ends a grace period after ctx does, or when it is cancelled.
func Outlast(ctx context.Context, grace time.Duration) (context.Context, context.CancelFunc) {
	later, cancel := context.WithCancel(context.WithoutCancel(ctx))
	forget := context.AfterFunc(ctx, func() { time.AfterFunc(grace, cancel) })
	return later, func() { forget(); cancel() }
}
