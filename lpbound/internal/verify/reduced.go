package verify

import (
	"errors"

	"github.com/stochmatch/stochmatch/instance"
)

// A ReducedProof holds a primal and a dual solution.
type ReducedProof struct{}

func (p *ReducedProof) check(in *instance.Instance) (lower, upper float64, err error) {
	return 0, 0, errors.ErrUnsupported
}
