package verify

import (
	"errors"

	"github.com/stochmatch/stochmatch/instance"
)

// A ConfigProof holds a primal and a dual solution.
type ConfigProof struct{}

func (p *ConfigProof) check(in *instance.Instance) (lower, upper float64, err error) {
	return 0, 0, errors.ErrUnsupported
}
