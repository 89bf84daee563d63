package search

import (
	"path/filepath"
	"strconv"
	"testing"

	"github.com/stochmatch/stochmatch/internal/safefile"
	"github.com/stochmatch/stochmatch/internal/stored"
	"github.com/stochmatch/stochmatch/search/internal/storage"
)

func TestFrozenSettingsRunAsTheOriginalsWithoutALock(t *testing.T) {
	original := tinySearch(2)
	original.Records = true
	frozen, err := original.Freeze(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	restored, err := Thaw(frozen)
	if err != nil {
		t.Fatal(err)
	}
	restored.Unlocked = true
	want, got := mustStart(t, original), mustStart(t, restored)
	for _, name := range []string{storage.SettingsFile, "best.json"} {
		if string(contentOf(t, want, name)) != string(contentOf(t, got, name)) {
			t.Errorf("%s differs", name)
		}
	}
	if safefile.Exists(filepath.Join(got, storage.LockFile)) {
		t.Error("the folder was locked")
	}
	if _, err := Thaw([]byte(`{"format":` + strconv.Itoa(stored.RunFolder.Newest+1) + `}`)); err == nil {
		t.Error("a newer format was taken")
	}
}
