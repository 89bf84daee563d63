package verify

import (
	"errors"

	"github.com/stochmatch/stochmatch/instance"
)

// A MatchingProof holds a primal and a dual solution.
type MatchingProof struct{}

func (p *MatchingProof) check(in *instance.Instance) (lower, upper float64, err error) {
	return 0, 0, errors.ErrUnsupported
}
