package instance

import "github.com/stochmatch/stochmatch/internal/badinput"

// ErrBadInput tells the caller's mistakes from failures, in every package of this module. It matches, by errors.Is,
// the error for a wrong file, name or option, and for a request beyond a stated limit.
var ErrBadInput = badinput.Err
