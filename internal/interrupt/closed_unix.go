//go:build unix

package interrupt

import (
	"errors"
	"slices"

	"golang.org/x/sys/unix"
)

// outputClosed reports whether standard output or standard error has lost its reader.
func outputClosed() bool {
	outputs := []unix.PollFd{{Fd: 1, Events: unix.POLLOUT}, {Fd: 2, Events: unix.POLLOUT}}
	for {
		if _, err := unix.Poll(outputs, 0); !errors.Is(err, unix.EINTR) {
			break
		}
	}
	return slices.ContainsFunc(outputs, func(o unix.PollFd) bool { return o.Revents&(unix.POLLERR|unix.POLLHUP) != 0 })
}
