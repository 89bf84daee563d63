// Package testneeds decides what a test does when an outside program is
// missing: it is skipped with a note, unless the full checks are running.
package testneeds

import (
	"fmt"
	"os"
	"os/exec"
	"testing"
)

const (
	// requireVariable is set by .ci/run once it has installed everything, so that no test is skipped unseen.
	requireVariable = "STOCHMATCH_TEST_REQUIRE_ALL"
	// notesVariable names a file to which notes are added. Go prints a skipped test's
	// message only with -v, so make test shows that file instead.
	notesVariable = "STOCHMATCH_TEST_NOTES"
)

// Program returns the path of the first of the names that is installed, or ends the test as Missing does.
func Program(t testing.TB, debianPackage string, names ...string) string {
	t.Helper()
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	Missing(t, fmt.Sprintf("%s is not installed (Debian: %s)", names[0], debianPackage))
	return ""
}

// Missing ends a test that lacks something, for the given reason.
func Missing(t testing.TB, reason string) {
	t.Helper()
	if os.Getenv(requireVariable) != "" {
		t.Fatalf("%s, and %s is set", reason, requireVariable)
	}
	if path := os.Getenv(notesVariable); path != "" {
		notes, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o666)
		if err != nil {
			t.Fatal(err)
		}
		defer notes.Close()
		fmt.Fprintf(notes, "note: skipped %s: %s\n", t.Name(), reason)
	}
	t.Skip(reason)
}
