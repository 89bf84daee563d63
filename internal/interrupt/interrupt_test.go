//go:build unix

package interrupt

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"strings"
	"syscall"
	"testing"
	"testing/synctest"
	"time"
)

// TestMain also plays a program that echoes its input until that ends, and says when it is asked to stop.
func TestMain(m *testing.M) {
	if os.Getenv("PLAY_PROGRAM") == "" {
		os.Exit(m.Run())
	}
	context.AfterFunc(Context("program"), func() { fmt.Println("saving") })
	fmt.Println("ready")
	for input := bufio.NewScanner(os.Stdin); input.Scan(); {
		fmt.Fprintln(os.Stderr, input.Text())
	}
}

type program struct {
	*exec.Cmd
	stdin          io.WriteCloser
	stdout, stderr io.ReadCloser
}

func start(t *testing.T, prelude string) program {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	t.Cleanup(cancel)
	p := program{Cmd: exec.CommandContext(ctx, "sh", "-c", prelude+`PLAY_PROGRAM=1 exec "$0"`, os.Args[0])}
	p.stdin, _ = p.StdinPipe()
	p.stdout, _ = p.StdoutPipe()
	p.stderr, _ = p.StderrPipe()
	if err := p.Start(); err != nil {
		t.Fatal(err)
	}
	expect(t, p.stdout, "ready")
	return p
}

func expect(t *testing.T, from io.Reader, want string) {
	t.Helper()
	if line, err := bufio.NewReader(from).ReadString('\n'); !strings.HasPrefix(line, want) {
		t.Fatalf("got %q, %v; want %q", line, err, want)
	}
}

func (p program) finish(t *testing.T) {
	t.Helper()
	_ = p.stdin.Close()
	if err := p.Wait(); err != nil {
		t.Error(err)
	}
}

func TestSignalsInABurstCountAsOne(t *testing.T) {
	for _, first := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP} {
		if signal.Ignored(first) {
			continue // The tests themselves run under nohup.
		}
		p := start(t, "")
		_ = p.Process.Signal(first)
		expect(t, p.stdout, "saving")
		if first == syscall.SIGINT {
			expect(t, p.stderr, "program: stopping")
		}
		_ = p.Process.Signal(first)
		p.finish(t)
	}
}

func TestLaterSignalKills(t *testing.T) {
	p := start(t, "")
	for p.Process.Signal(syscall.SIGTERM) == nil {
		if _, err := fmt.Fprintln(p.stdin); err != nil {
			break
		}
		time.Sleep(burst / 10)
	}
	expect(t, p.stdout, "saving")
	if err := p.Wait(); err == nil || !strings.Contains(err.Error(), "terminated") {
		t.Errorf("got %v", err)
	}
}

func TestNohupIsRespected(t *testing.T) {
	p := start(t, "trap '' HUP; ")
	_ = p.Process.Signal(syscall.SIGHUP)
	time.Sleep(50 * time.Millisecond)
	// Only the first signal is acknowledged.
	_ = p.Process.Signal(syscall.SIGINT)
	expect(t, p.stderr, "program: stopping")
	p.finish(t)
}

func TestClosedPipeSaves(t *testing.T) {
	p := start(t, "")
	_ = p.stderr.Close()
	fmt.Fprintln(p.stdin, "one\ntwo")
	expect(t, p.stdout, "saving")
	p.finish(t)
}

func TestAwaitLeavesOnlyWorkThatOutlastsTheGrace(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		for length, want := range map[time.Duration]error{Grace / 2: nil, 2 * Grace: context.Canceled} {
			if err := Run(ctx, func() error { time.Sleep(length); return nil }); !errors.Is(err, want) {
				t.Errorf("work of %v: got %v, want %v", length, err, want)
			}
		}
		time.Sleep(2 * Grace)
	})
}

func TestAwaitPassesOnAPanic(t *testing.T) {
	defer func() {
		if cause := recover(); cause != "oops" {
			t.Errorf("got %v", cause)
		}
	}()
	_ = Run(t.Context(), func() error { panic("oops") })
}
