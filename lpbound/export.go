package lpbound

import (
	"errors"
	"io"

	"github.com/stochmatch/stochmatch/instance"
)

// Export writes the linear program of Matching or Reduced in CPLEX LP format.
func Export(w io.Writer, in *instance.Instance, benchmark Benchmark) error {
	return errors.ErrUnsupported
}
