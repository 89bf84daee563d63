package lpbound

import (
	"context"
	"errors"

	"github.com/stochmatch/stochmatch/instance"
)

func solveStochastic(ctx context.Context, in *instance.Instance, best *incumbent) error {
	return errors.ErrUnsupported
}
