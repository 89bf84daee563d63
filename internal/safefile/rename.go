package safefile

import (
	"os"
	"time"
)

// The pauses of Rename double from the first to the last, and sum to about a
// second, so that a command still answers a signal within two.
const (
	firstPause = time.Millisecond
	lastPause  = 512 * time.Millisecond
)

// Rename is os.Rename, but tries again for a second while the file is blocked.
// Windows refuses to rename what a reader, such as a virus scanner, has open.
func Rename(from, to string) error {
	return retryBlocked(func() error { return os.Rename(from, to) }, time.Sleep)
}

func retryBlocked(try func() error, sleep func(time.Duration)) error {
	err := try()
	for pause := firstPause; isBlocked(err) && pause <= lastPause; pause *= 2 {
		sleep(pause)
		err = try()
	}
	return err
}
