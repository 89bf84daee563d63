package verify

import (
	"errors"

	"github.com/stochmatch/stochmatch/instance"
)

// A StochasticProof holds a primal and a dual solution.
type StochasticProof struct{}

func (p *StochasticProof) check(in *instance.Instance) (lower, upper float64, err error) {
	return 0, 0, errors.ErrUnsupported
}
