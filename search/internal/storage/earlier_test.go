package storage

import (
	"os"
	"path/filepath"
	"testing"
)

func TestKeptFilesAreNeverReplaced(t *testing.T) {
	f := Folder{Dir: t.TempDir()}
	for _, content := range []string{"a", "a", "b"} {
		if err := f.keep(5, "file", []byte(content)); err != nil {
			t.Fatal(err)
		}
	}
	for dir, want := range map[string]string{"earlier-5": "a", "earlier-5-2": "b"} {
		if got, err := os.ReadFile(filepath.Join(f.Dir, dir, "file")); string(got) != want {
			t.Errorf("%s: got %q, %v", dir, got, err)
		}
	}
}
