package eval

import "github.com/stochmatch/stochmatch/internal/suggest"

// Methods returns the methods that may be asked for.
func Methods() []Method { return []Method{Auto, Exact, Simulate} }

// Validate refuses a method that is not among [Methods], as bad input.
func (m Method) Validate() error {
	var names []string
	for _, method := range Methods() {
		if m == method {
			return nil
		}
		names = append(names, string(method))
	}
	return suggest.Unknown("method", string(m), names)
}
