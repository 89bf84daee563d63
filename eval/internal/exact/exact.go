// Package exact computes an algorithm's expected value without sampling.
package exact

import (
	"context"
	"errors"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/instance"
)

var (
	// ErrNoMethod means that no limit would make the value computable.
	ErrNoMethod = errors.New("no exact method")
	// ErrTooLarge means that a method exists but needs too much work or memory.
	ErrTooLarge = errors.New("too large for an exact value")
)

// Value returns the expected weight that algorithm gains on a valid instance.
func Value(ctx context.Context, in *instance.Instance, algorithm algos.Algorithm, limit float64) (float64, error) {
	return 0, ErrNoMethod
}
