package safefile

import (
	"errors"
	"runtime"
	"slices"
	"syscall"
)

// These are Windows's own error numbers, which Go does not map to the POSIX
// names. They stand here, without a build tag, so that every system tests them.
const (
	windowsInvalidFunction  syscall.Errno = 1
	windowsAccessDenied     syscall.Errno = 5
	windowsSharingViolation syscall.Errno = 32
	windowsLockViolation    syscall.Errno = 33
	windowsHandleDiskFull   syscall.Errno = 39
	windowsDiskFull         syscall.Errno = 112
	windowsFileTooLarge     syscall.Errno = 223
	windowsQuotaExceeded    syscall.Errno = 1295
	windowsNotEnoughQuota   syscall.Errno = 1816
)

// onWindows is a variable so that tests can act as Windows does.
var onWindows = runtime.GOOS == "windows"

// IsFull reports whether a write failed for want of room or quota.
func IsFull(err error) bool {
	if onWindows {
		return isOneOf(err, windowsDiskFull, windowsHandleDiskFull, windowsFileTooLarge,
			windowsQuotaExceeded, windowsNotEnoughQuota)
	}
	return isOneOf(err, syscall.ENOSPC, syscall.EDQUOT, syscall.EFBIG)
}

// lacksLocks reports whether a lock failed because the file system has none.
func lacksLocks(err error) bool {
	// ErrUnsupported covers ENOSYS and EOPNOTSUPP.
	return errors.Is(err, errors.ErrUnsupported) || isOneOf(err, syscall.ENOLCK) ||
		onWindows && isOneOf(err, windowsInvalidFunction)
}

// isBlocked reports whether a rename failed because another program has the file open.
func isBlocked(err error) bool {
	return onWindows && isOneOf(err, windowsAccessDenied, windowsSharingViolation, windowsLockViolation)
}

func isOneOf(err error, numbers ...syscall.Errno) bool {
	number, ok := errors.AsType[syscall.Errno](err)
	return ok && slices.Contains(numbers, number)
}
