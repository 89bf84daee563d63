package safefile

import (
	"errors"
	"syscall"
)

// IsFull reports whether a write failed for want of room or quota.
func IsFull(err error) bool {
	return errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) || errors.Is(err, syscall.EFBIG)
}
