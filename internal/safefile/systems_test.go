//go:build unix

package safefile

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"time"
)

// refuseLocks acts as a file system that answers a lock with what refusal returns for the open flags.
func refuseLocks(t *testing.T, refusal func(flag int) error) {
	local := tryFlock
	t.Cleanup(func() { tryFlock = local })
	tryFlock = func(path string, flag int) (func(), bool, error) {
		if err := refusal(flag); err != nil {
			return nil, false, err
		}
		return local(path, flag)
	}
}

func TestLockExcludesOnNFS(t *testing.T) {
	refuseLocks(t, func(flag int) error {
		if flag&(os.O_RDWR|os.O_WRONLY) == 0 {
			return syscall.EBADF
		}
		return nil
	})
	path := filepath.Join(t.TempDir(), "lock")
	unlock, err := TryLock(path, func(warning string) { t.Error(warning) })
	must(t, err)
	if _, err := TryLock(path, nil); !errors.Is(err, ErrLocked) {
		t.Errorf("a second lock: %v", err)
	}
	ended, end := context.WithCancel(t.Context())
	end()
	if _, err := Lock(ended, path, nil); !errors.Is(err, context.Canceled) {
		t.Errorf("waiting past the context's end: %v", err)
	}
	time.AfterFunc(lockRetry/2, unlock)
	second, err := Lock(t.Context(), path, nil)
	must(t, err)
	second()
}

func TestAnotherUsersLockFileServes(t *testing.T) {
	path := filepath.Join(t.TempDir(), "lock")
	must(t, os.WriteFile(path, nil, 0o444))
	refuseLocks(t, func(flag int) error {
		if flag&os.O_RDWR != 0 {
			return syscall.EACCES
		}
		return nil
	})
	unlock, err := TryLock(path, nil)
	must(t, err)
	unlock()
}

func TestOnlyALackOfLocksIsAWarning(t *testing.T) {
	for cause, goesOn := range map[syscall.Errno]bool{
		syscall.ENOSYS: true, syscall.ENOLCK: true, syscall.EOPNOTSUPP: true, syscall.EIO: false, syscall.EACCES: false,
	} {
		t.Run(cause.Error(), func(t *testing.T) {
			refuseLocks(t, func(int) error { return cause })
			warned := false
			_, err := TryLock(filepath.Join(t.TempDir(), "lock"), func(string) { warned = true })
			if warned != goesOn || (err == nil) != goesOn {
				t.Errorf("warned: %v, error: %v", warned, err)
			}
		})
	}
}

func actAsWindows(t *testing.T) {
	onWindows = true
	t.Cleanup(func() { onWindows = false })
}

func TestFullDiskOnEachSystem(t *testing.T) {
	posix, windows := &fs.PathError{Err: syscall.ENOSPC}, &fs.PathError{Err: windowsDiskFull}
	if !IsFull(posix) || IsFull(windows) {
		t.Error("POSIX's numbers are misread")
	}
	actAsWindows(t)
	if !IsFull(windows) || IsFull(&fs.PathError{Err: windowsAccessDenied}) {
		t.Error("Windows's numbers are misread")
	}
}

func TestBlockedRenameIsRetriedForASecond(t *testing.T) {
	actAsWindows(t)
	for _, c := range []struct {
		cause           syscall.Errno
		failures, tries int
	}{
		{windowsSharingViolation, 3, 4},
		{windowsAccessDenied, 100, 11},
		{windowsDiskFull, 100, 1},
	} {
		tries, slept := 0, time.Duration(0)
		err := retryBlocked(func() error {
			if tries++; tries <= c.failures {
				return &os.LinkError{Err: c.cause}
			}
			return nil
		}, func(pause time.Duration) { slept += pause })
		if tries != c.tries || (err == nil) != (c.tries > c.failures) || slept > 1100*time.Millisecond {
			t.Errorf("%+v: %d tries in %v, and then %v", c, tries, slept, err)
		}
	}
}
