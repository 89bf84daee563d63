package exact

import (
	"context"
	"fmt"
)

const (
	// maxBytes caps any one structure. A handful are alive at once, which
	// keeps the whole near 2 GiB at worst.
	maxBytes = 256 << 20
	// pollEvery is the work between two looks at the context.
	pollEvery = 1e6
)

// A meter counts work against a limit.
type meter struct {
	ctx                    context.Context
	limit, spent, nextPoll float64
}

// spend records work, and fails if the limit is passed or the context is done.
func (m *meter) spend(work float64) error {
	m.spent += work
	if m.spent < m.nextPoll {
		return nil
	}
	return m.poll()
}

// poll is the slow part of spend, kept apart so that spend can be inlined.
func (m *meter) poll() error {
	m.nextPoll = min(m.limit, m.spent+pollEvery)
	if err := m.ctx.Err(); err != nil {
		return err
	}
	return m.expect(0)
}

// expect fails if work that lies ahead would pass the limit.
func (m *meter) expect(work float64) error {
	if m.spent+work > m.limit {
		return &overLimitError{m.limit}
	}
	return nil
}

// An overLimitError is formatted only when read: searches discard thousands.
type overLimitError struct{ limit float64 }

func (e *overLimitError) Error() string {
	return fmt.Sprintf("%v: it would take more than the %.3g steps allowed", ErrTooLarge, e.limit)
}

func (e *overLimitError) Unwrap() error { return ErrTooLarge }

var errMemory = fmt.Errorf("%w: its states would not fit in 2 GiB of memory", ErrTooLarge)

// reserve fails if a structure would be too large to hold, or to fill.
func (m *meter) reserve(bytes, work float64) error {
	if bytes > maxBytes {
		return errMemory
	}
	return m.expect(work)
}
