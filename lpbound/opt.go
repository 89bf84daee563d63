package lpbound

import (
	"context"
	"errors"

	"github.com/stochmatch/stochmatch/instance"
)

func solveOpt(ctx context.Context, in *instance.Instance, best *incumbent) error {
	return errors.ErrUnsupported
}
