// Package badinput marks the errors that the caller can mend: a wrong file,
// flag or argument, or a request beyond a stated limit. The command turns
// them into exit status 2.
package badinput

import (
	"errors"
	"fmt"
)

// Err is what every marked error matches. Library users know it as instance.ErrBadInput.
var Err = errors.New("bad input")

type marked struct{ error }

func (marked) Is(target error) bool { return target == Err }

func (m marked) Unwrap() error { return m.error }

// Errorf is fmt.Errorf with the mark.
func Errorf(format string, args ...any) error {
	return marked{fmt.Errorf(format, args...)}
}

// Mark adds the mark to err. It returns nil for nil.
func Mark(err error) error {
	if err == nil {
		return nil
	}
	return marked{err}
}

// Is reports whether err, or an error that it wraps, has the mark.
func Is(err error) bool {
	return errors.Is(err, Err)
}
