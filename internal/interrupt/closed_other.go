//go:build !unix

package interrupt

// outputClosed is false where there is no SIGPIPE. A write to a closed pipe there fails like any other.
func outputClosed() bool { return false }
