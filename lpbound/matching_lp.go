package lpbound

import (
	"context"

	"github.com/stochmatch/stochmatch/instance"
)

func matchByLP(_ context.Context, in *instance.Instance, best *incumbent) error {
	offerPlainBracket(in, best)
	return nil
}
