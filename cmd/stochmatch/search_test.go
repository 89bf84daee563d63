//go:build unix

package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

// signalWhen starts stochmatch, and signals it a delay after a file appears. It returns the output.
func signalWhen(t *testing.T, path string, delay time.Duration, signal syscall.Signal, args ...string) (string, error) {
	t.Helper()
	var output strings.Builder
	cmd := exec.CommandContext(t.Context(), "stochmatch", args...)
	cmd.Stdout, cmd.Stderr = &output, &output
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	done := make(chan error, 1)
	go func() { done <- cmd.Wait() }()
	for _, err := os.Stat(path); err != nil; _, err = os.Stat(path) {
		select {
		case err := <-done:
			return output.String(), err
		case <-time.After(100 * time.Microsecond):
		}
	}
	time.Sleep(delay)
	_ = cmd.Process.Signal(signal) // It may have finished.
	err := <-done
	return output.String(), err
}

// outcome finishes a search, and returns its summary, but for the folder, and best.json.
func outcome(t *testing.T, dir string, args ...string) string {
	t.Helper()
	output, err := exec.CommandContext(t.Context(), "stochmatch", args...).Output()
	if err != nil {
		t.Fatalf("%v: %v", args, err)
	}
	best, err := os.ReadFile(filepath.Join(dir, "best.json"))
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(output), dir, "") + string(best)
}

func TestKilledSearchEndsLikeAnUnbrokenOne(t *testing.T) {
	start := strings.Fields("search --algo ranking --max-offline 4 --from scratch --generations 6 --workers 1 --out")
	whole := filepath.Join(t.TempDir(), "run")
	want := outcome(t, whole, append(start, whole)...)
	interrupted := 0
	for _, moment := range []struct {
		file  string
		delay time.Duration
	}{
		{".", 0}, {"checkpoint.json", 0}, {"history.json", 10 * time.Millisecond},
		{"checkpoint.previous.json", 0}, {"best.json", 0},
	} {
		dir := filepath.Join(t.TempDir(), "run")
		_, err := signalWhen(t, filepath.Join(dir, moment.file), moment.delay, syscall.SIGKILL, append(start, dir)...)
		var exit *exec.ExitError
		if killed := errors.As(err, &exit) && !exit.Exited(); err != nil && !killed {
			t.Fatalf("before the kill at %s: %v", moment.file, err)
		} else if _, err := os.Stat(filepath.Join(dir, "result.json")); killed && err != nil {
			interrupted++
		}
		_, _ = signalWhen(t, dir, 20*time.Millisecond, syscall.SIGKILL, "search", "--resume", dir)
		if got := outcome(t, dir, "search", "--resume", dir, "--workers", "3"); got != want {
			t.Errorf("killed at %s: got\n%s\nwant\n%s", moment.file, got, want)
		}
	}
	// The last two moments are so near the end that the search may finish first.
	if interrupted < 3 {
		t.Errorf("only %d kills came before the result was saved", interrupted)
	}
}

func TestSignalSavesAndReports(t *testing.T) {
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM} {
		dir := filepath.Join(t.TempDir(), "run")
		output, err := signalWhen(t, filepath.Join(dir, "history.json"), 0, signal,
			"search", "--algo", "greedy", "--max-offline", "3", "--time", "1h", "--out", dir)
		if err != nil || !strings.Contains(output, filepath.Join(dir, "best.json")) ||
			!strings.Contains(output, "--resume") {
			t.Errorf("%v: got %v and\n%s", signal, err, output)
		}
	}
}
