package lpbound

import (
	"context"
	"errors"

	"github.com/stochmatch/stochmatch/instance"
)

func solveReduced(ctx context.Context, in *instance.Instance, best *incumbent) error {
	return errors.ErrUnsupported
}

func reducedGap(*instance.Instance) float64 { return 1e-4 }
