// Package safefile writes files so that a failure or a crash leaves either the
// old content or the new, never a part. It also holds the locks that keep two
// writers apart, and knows how each system reports a full disk.
package safefile

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// Write replaces the file at path with what fill writes, which is buffered. If
// fill or the disk fails, the old file stays as it was. A symbolic link is
// followed and permissions are kept. What cannot be replaced, such as a pipe
// or /dev/stdout, is appended to in place.
func Write(path string, fill func(io.Writer) error) error {
	write := replace
	target := path
	if isStream(path) {
		write = appendTo
	} else if resolved, err := filepath.EvalSymlinks(path); err == nil {
		target = resolved
	}
	err := write(target, func(file io.Writer) error {
		buffer := bufio.NewWriterSize(file, 1<<16)
		if err := fill(buffer); err != nil {
			return err
		}
		return buffer.Flush()
	})
	if err == nil {
		return nil
	}
	// The temporary file's name would mean nothing to the reader.
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		err = failure.Err
	}
	return fmt.Errorf("writing %s: %w", path, err)
}

// CheckWritable returns the error that Write would meet on opening path, and
// changes nothing. Commands call it before their work.
func CheckWritable(path string) error {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return fmt.Errorf("writing %s: it is a folder", path)
	}
	// Opening a named pipe would wait for a reader, and closing it would end that reader's input.
	if isStream(path) {
		return nil
	}
	abandon := errors.New("only a check")
	if err := Write(path, func(io.Writer) error { return abandon }); !errors.Is(err, abandon) {
		return err
	}
	return nil
}

// isStream reports whether path names something that cannot be replaced by a rename, such as a pipe or a device.
func isStream(path string) bool {
	// These name an open descriptor, even if it leads to a regular file.
	path = filepath.Clean(path)
	if path == "/dev/stdout" || path == "/dev/stderr" ||
		strings.HasPrefix(path, "/dev/fd/") || strings.HasPrefix(path, "/proc/self/fd/") {
		return true
	}
	info, err := os.Stat(path)
	return err == nil && !info.Mode().IsRegular()
}

// appendTo writes at the end of a stream.
func appendTo(path string, fill func(io.Writer) error) error {
	// Opened anew, these would not share their offset with the shell, whose
	// next write would land on top of ours.
	switch filepath.Clean(path) {
	case "/dev/stdout", "/dev/fd/1":
		return fill(os.Stdout)
	case "/dev/stderr", "/dev/fd/2":
		return fill(os.Stderr)
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return err
	}
	return cmp.Or(fill(file), file.Close())
}
