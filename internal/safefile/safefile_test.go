//go:build unix

package safefile

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func text(content string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, content)
		return err
	}
}

func wantContent(t *testing.T, path, want string) {
	t.Helper()
	if got, err := os.ReadFile(path); err != nil || string(got) != want {
		t.Errorf("%s holds %.20q, %v; want %q", path, got, err, want)
	}
}

func TestFailureKeepsTheOldFile(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "file")
	must(t, Write(path, text("old")))
	failure := errors.New("failure")
	err := Write(path, func(w io.Writer) error { return errors.Join(text(strings.Repeat("x", 1<<17))(w), failure) })
	if !errors.Is(err, failure) {
		t.Errorf("got %v", err)
	}
	wantContent(t, path, "old")
	if entries, _ := os.ReadDir(dir); len(entries) != 1 {
		t.Errorf("left behind: %v", entries)
	}
}

func TestLinkAndPermissionsSurvive(t *testing.T) {
	path, link := filepath.Join(t.TempDir(), "file"), filepath.Join(t.TempDir(), "link")
	must(t, os.WriteFile(path, []byte("old"), 0o600))
	must(t, os.Symlink(path, link))
	must(t, Write(link, text("new")))
	wantContent(t, path, "new")
	info, err := os.Stat(path)
	must(t, err)
	if info.Mode().Perm() != 0o600 {
		t.Errorf("mode %v", info.Mode())
	}
}

func TestPipeIsWrittenInPlace(t *testing.T) {
	reader, writer, err := os.Pipe()
	must(t, err)
	defer reader.Close()
	must(t, Write(fmt.Sprintf("/dev/fd/%d", writer.Fd()), text("through")))
	must(t, writer.Close())
	if got, err := io.ReadAll(reader); err != nil || string(got) != "through" {
		t.Errorf("read %q, %v", got, err)
	}
}

func TestErrorNamesTheTarget(t *testing.T) {
	path := filepath.Join(t.TempDir(), "absent", "file")
	if err := Write(path, text("")); !errors.Is(err, os.ErrNotExist) ||
		!strings.HasPrefix(err.Error(), "writing "+path+": ") {
		t.Errorf("got %v", err)
	}
}

func TestCheckWritableChangesNothing(t *testing.T) {
	dir := t.TempDir()
	old := filepath.Join(dir, "old")
	must(t, Write(old, text("old")))
	must(t, CheckWritable(old))
	must(t, CheckWritable(filepath.Join(dir, "new")))
	for _, path := range []string{dir, filepath.Join(dir, "absent", "file"), filepath.Join(old, "file")} {
		if err := CheckWritable(path); err == nil || !strings.HasPrefix(err.Error(), "writing "+path+": ") {
			t.Errorf("%s: got %v", path, err)
		}
	}
	wantContent(t, old, "old")
	if entries, _ := os.ReadDir(dir); len(entries) != 1 {
		t.Errorf("left behind: %v", entries)
	}
}
