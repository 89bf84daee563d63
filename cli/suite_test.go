package cli

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stochmatch/stochmatch/bench"
)

// A countdownContext ends after it has been asked a number of times, so at a point of the work and not of the clock.
type countdownContext struct {
	context.Context
	cancel context.CancelFunc
	left   atomic.Int64
}

func (c *countdownContext) Err() error {
	if c.left.Add(-1) < 0 {
		c.cancel()
	}
	return c.Context.Err()
}

func TestInterruptedSuitePrintsItsRowsAndSparesTheFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "good.txt")
	if err := os.WriteFile(path, []byte("a whole run"), 0o600); err != nil {
		t.Fatal(err)
	}
	ctx := new(countdownContext)
	ctx.Context, ctx.cancel = context.WithCancel(t.Context())
	defer ctx.cancel()
	ctx.left.Store(200)
	var stdout, stderr bytes.Buffer
	root := newRootCommand()
	root.SetArgs([]string{"suite", "--count", "1000", "-o", path})
	root.SetOut(&stdout)
	root.SetErr(&stderr)
	if status := run(ctx, root); status != exitFailed {
		t.Errorf("got status %d, want %d", status, exitFailed)
	}
	rows, err := bench.ReadSuite(&stdout, "standard output")
	if err != nil {
		t.Fatal(err)
	}
	want := fmt.Sprintf("the %d finished rows, and %s was not written", len(rows), path)
	if !strings.Contains(stderr.String(), want) {
		t.Errorf("got %q, want %q in it", &stderr, want)
	}
	if kept, err := os.ReadFile(path); err != nil || string(kept) != "a whole run" {
		t.Errorf("the file now holds %q: %v", kept, err)
	}
}

func TestCompareStopsWhileAPipeIsSilent(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no /dev/fd")
	}
	reader, writer, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer reader.Close()
	defer writer.Close()
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	pipe := fmt.Sprintf("/dev/fd/%d", reader.Fd())
	root := newRootCommand()
	root.SetArgs([]string{"compare", pipe, pipe})
	if err := root.ExecuteContext(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want it cancelled", err)
	}
}
