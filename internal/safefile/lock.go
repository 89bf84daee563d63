package safefile

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"

	"github.com/stochmatch/stochmatch/internal/badinput"
)

// lockRetry is how often Lock asks again for a lock that is held.
const lockRetry = 50 * time.Millisecond

// ErrLocked is the error of TryLock for a lock that someone else holds.
var ErrLocked = errors.New("the lock is held")

// tryFlock asks the system for a lock. Tests replace it to act as other file systems do.
var tryFlock = func(path string, flag int) (unlock func(), locked bool, err error) {
	lock := flock.New(path, flock.SetFlag(flag), flock.SetPermissions(0o666))
	locked, err = lock.TryLock()
	return func() { _ = lock.Close() }, locked, err
}

// TryLock takes an exclusive lock on the file at path, which it creates if need
// be. The lock ends with unlock, or with the process, however that ends.
//
// On a file system without locks it calls warn, if that is not nil, and
// succeeds: work that is not protected is better than no work.
func TryLock(path string, warn func(string)) (unlock func(), err error) {
	// NFSv4 gives an exclusive lock only on a file that is open for writing.
	unlock, locked, err := tryFlock(path, os.O_CREATE|os.O_RDWR)
	if errors.Is(err, fs.ErrPermission) && Exists(path) {
		// In a shared folder the file may be another user's. A local disk locks it all the same.
		unlock, locked, err = tryFlock(path, os.O_RDONLY)
	}
	switch {
	case lacksLocks(err):
		if warn != nil {
			warn(fmt.Sprintf("the file system of %s has no locks, so nothing keeps a second writer out",
				filepath.Dir(path)))
		}
		return func() {}, nil
	case err != nil:
		return nil, err
	case !locked:
		return nil, ErrLocked
	}
	return unlock, nil
}

// Lock is TryLock, but waits for a lock that is held, until ctx ends.
func Lock(ctx context.Context, path string, warn func(string)) (unlock func(), err error) {
	for {
		if unlock, err = TryLock(path, warn); !errors.Is(err, ErrLocked) {
			return unlock, err
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(lockRetry):
		}
	}
}

// Claim is [TryLock] on the file that guards a folder. Its errors name the folder and the kind of job that holds it.
func Claim(dir, name, job string, warn func(string)) (unlock func(), err error) {
	if unlock, err = TryLock(filepath.Join(dir, name), warn); errors.Is(err, ErrLocked) {
		return nil, badinput.Errorf("%s is in use by another %s, which is still running", dir, job)
	} else if err != nil {
		return nil, fmt.Errorf("cannot lock %s: %w", dir, err)
	}
	return unlock, nil
}
