package eval

import (
	"slices"

	"github.com/stochmatch/stochmatch/internal/badinput"
)

// Methods returns the methods that may be asked for.
func Methods() []Method { return []Method{Auto, Exact, Simulate} }

// Validate refuses, as bad input, a method that is neither empty nor among [Methods].
func (m Method) Validate() error {
	if m != "" && !slices.Contains(Methods(), m) {
		return badinput.Errorf("unknown method %q; choose from %s, %s, %s", m, Auto, Exact, Simulate)
	}
	return nil
}
