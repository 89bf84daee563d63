// Package effort lets a caller inside the module lower the limits on a computation's work.
package effort

import "context"

type modestKey struct{}

// Modest returns a context that asks for a few seconds of work at most. Unlike a
// deadline it is counted in steps, so the result does not depend on the clock.
func Modest(ctx context.Context) context.Context { return context.WithValue(ctx, modestKey{}, true) }

// IsModest reports whether ctx comes from Modest.
func IsModest(ctx context.Context) bool { return ctx.Value(modestKey{}) != nil }
