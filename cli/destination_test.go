//go:build unix

package cli

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

// runCancelled runs stochmatch as if a signal had come at its start.
func runCancelled(t *testing.T, args ...string) (status int, stderr string) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	var log strings.Builder
	root := newRootCommand()
	root.SetArgs(args)
	root.SetErr(&log)
	return run(ctx, root), log.String()
}

func TestInterruptEndsAWaitOnANamedPipe(t *testing.T) {
	for _, command := range []string{"convert", "bound --verify", "gen triangular -o"} {
		t.Run(command, func(t *testing.T) {
			t.Parallel()
			pipe := filepath.Join(t.TempDir(), "pipe")
			if err := syscall.Mkfifo(pipe, 0o600); err != nil {
				t.Skip(err)
			}
			status, stderr := runCancelled(t, append(strings.Fields(command), pipe)...)
			if status != exitFailed || stderr != "stochmatch: interrupted\n" {
				t.Errorf("got status %d and %q", status, stderr)
			}
		})
	}
}

func TestInterruptedWriteLeavesTheOldFileAlone(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "out")
	if err := os.WriteFile(path, []byte("old"), 0o600); err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	err := writeFile(ctx, path, func(w io.Writer) error {
		_, err := w.Write(make([]byte, 1<<20))
		cancel()
		<-t.Context().Done()
		return err
	})
	content, _ := os.ReadFile(path)
	if files, _ := os.ReadDir(dir); !errors.Is(err, context.Canceled) || string(content) != "old" || len(files) != 1 {
		t.Errorf("got %v, %d bytes and the files %v", err, len(content), files)
	}
}
