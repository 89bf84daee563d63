package search

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/safefile"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/results"
	"github.com/stochmatch/stochmatch/search/internal/storage"
)

// progressFiles are the files that change as a run goes on.
var progressFiles = []string{storage.CheckpointFile, storage.PreviousFile, "history.json", "best.json", "result.json"}

func tinySearch(generations int) Settings {
	return Settings{Algorithm: algos.Balance, Benchmark: lpbound.Matching, MaxOffline: 3, Generations: generations,
		Seed: 7}
}

func mustStart(t *testing.T, settings Settings) (dir string) {
	t.Helper()
	result, err := Start(t.Context(), filepath.Join(t.TempDir(), "run"), settings)
	if err != nil {
		t.Fatal(err)
	}
	return result.Dir
}

func contentOf(t *testing.T, dir, name string) []byte {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(dir, name))
	if err != nil {
		t.Fatal(err)
	}
	return content
}

func overwrite(t *testing.T, dir, name string, content []byte) {
	t.Helper()
	if err := os.WriteFile(filepath.Join(dir, name), content, 0o666); err != nil {
		t.Fatal(err)
	}
}

func copyOf(t *testing.T, dir string) string {
	t.Helper()
	clone := t.TempDir()
	if err := os.CopyFS(clone, os.DirFS(dir)); err != nil {
		t.Fatal(err)
	}
	return clone
}

// resumeTo returns the warnings too.
func resumeTo(ctx context.Context, dir string, generations int) (Result, string, error) {
	var warnings string
	result, err := Resume(ctx, dir, func(s *Settings) error {
		s.Generations, s.Workers, s.Warn = generations, 3, func(message string) { warnings += message }
		return nil
	})
	return result, warnings, err
}

func TestResumeFromEveryStateOfTheFolder(t *testing.T) {
	whole := mustStart(t, tinySearch(4))
	want, err := results.ReadRun(whole)
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	settings := tinySearch(4)
	settings.Progress = func(Progress) { cancel() }
	half, err := Start(ctx, t.TempDir(), settings)
	if err != nil || half.Finished || half.Generations != 1 {
		t.Fatalf("got %+v, %v", half, err)
	}
	sound := contentOf(t, half.Dir, storage.CheckpointFile)
	altered := bytes.Replace(sound, []byte(`"generation":1`), []byte(`"generation":2`), 1)
	for name, c := range map[string]struct {
		remove     []string
		checkpoint []byte
		warning    string
	}{
		"interrupted":     {},
		"just created":    {remove: progressFiles},
		"while measuring": {remove: []string{"best.json", "result.json"}},
		"missing":         {remove: []string{storage.CheckpointFile}, warning: "is missing"},
		"cut off":         {checkpoint: sound[:len(sound)/2], warning: "is damaged"},
		"one digit wrong": {checkpoint: altered, warning: "checksum"},
	} {
		t.Run(name, func(t *testing.T) {
			dir := copyOf(t, half.Dir)
			overwrite(t, dir, ".best.json123", nil)
			for _, name := range c.remove {
				_ = os.Remove(filepath.Join(dir, name))
			}
			if c.checkpoint != nil {
				overwrite(t, dir, storage.CheckpointFile, c.checkpoint)
			}
			got, warnings, err := resumeTo(t.Context(), dir, 0)
			if err != nil || !strings.Contains(warnings, c.warning) || (warnings == "") != (c.warning == "") {
				t.Fatalf("got %v, and the warnings %q", err, warnings)
			}
			if !bytes.Equal(contentOf(t, dir, "best.json"), contentOf(t, whole, "best.json")) ||
				got.Evaluated != want.Evaluated ||
				!got.Finished || len(got.History) != 4 || got.History[3].Estimate != want.History[3].Estimate {
				t.Errorf("got %+v, want %+v", got.Run, want)
			}
			if c.checkpoint != nil && !bytes.Equal(contentOf(t, dir, "checkpoint.damaged.json"), c.checkpoint) {
				t.Error("the damaged checkpoint was not kept")
			}
			if safefile.Exists(filepath.Join(dir, ".best.json123")) {
				t.Error("a half-written file was left")
			}
		})
	}
}

func TestRefusalsChangeNothing(t *testing.T) {
	original, newer := mustStart(t, tinySearch(2)), []byte(`{"format": 99}`)
	for want, spoil := range map[string]func(dir string){
		"no checkpoint to go on from": func(dir string) {
			overwrite(t, dir, storage.CheckpointFile, nil)
			overwrite(t, dir, storage.PreviousFile, nil)
		},
		"checkpoint.json: run format 99": func(dir string) { overwrite(t, dir, storage.CheckpointFile, newer) },
		"settings.json: run format 99":   func(dir string) { overwrite(t, dir, storage.SettingsFile, newer) },
		"other settings": func(dir string) {
			overwrite(t, dir, storage.SettingsFile,
				bytes.Replace(contentOf(t, dir, storage.SettingsFile), []byte(`"seed": 7`), []byte(`"seed": 8`), 1))
		},
		"in use": func(dir string) {
			f := storage.Folder{Dir: dir}
			if err := f.Open(); err != nil {
				t.Fatal(err)
			}
			t.Cleanup(f.Close)
		},
	} {
		dir := copyOf(t, original)
		spoil(dir)
		before := copyOf(t, dir)
		if _, _, err := resumeTo(t.Context(), dir, 3); !badinput.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want bad input with %q", err, want)
		}
		for _, name := range append([]string{storage.SettingsFile}, progressFiles...) {
			if !bytes.Equal(contentOf(t, dir, name), contentOf(t, before, name)) {
				t.Errorf("%s: %s changed", want, name)
			}
		}
	}
}

// openRun returns a new run in a folder, for tests that reach between its steps.
func openRun(t *testing.T, settings Settings) *run {
	t.Helper()
	settings.complete()
	f := settings.folderAt(t.TempDir())
	if err := f.Create(settings.stored()); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(f.Close)
	return newRun(&settings, f)
}

func TestFullDiskIsToldOnceAndLosesNothing(t *testing.T) {
	r := openRun(t, tinySearch(4))
	replace(t, &storage.WriteFile, safefile.Write)
	var warnings []string
	r.Warn = func(message string) { warnings = append(warnings, message) }
	r.Progress = func(p Progress) {
		r.checkpointDue = time.Time{}
		if p.Generation == 2 {
			storage.WriteFile = func(path string, _ func(io.Writer) error) error {
				return safefile.Write(path, func(w io.Writer) error {
					_, _ = io.WriteString(w, "{")
					return syscall.ENOSPC
				})
			}
		}
	}
	result, err := r.finish(t.Context())
	if !errors.Is(err, syscall.ENOSPC) || result.Generations != 4 || len(warnings) != 1 {
		t.Fatalf("got %d generations, %v, and the warnings %q", result.Generations, err, warnings)
	}
	r.folder.Close()
	storage.WriteFile = safefile.Write
	again, warned, err := resumeTo(t.Context(), r.folder.Dir, 0)
	if err != nil || warned != "" || again.Evaluated != result.Evaluated {
		t.Errorf("resuming gave %d genomes, %q, %v; want %d", again.Evaluated, warned, err, result.Evaluated)
	}
}

func TestChampionIsSavedInPassingWithoutChangingTheCourse(t *testing.T) {
	r := openRun(t, tinySearch(3))
	r.refreshDue = time.Time{}
	r.Progress = func(p Progress) {
		if p.Generation == 2 {
			early, err := results.ReadRun(r.folder.Dir)
			if err != nil || early.Generations != 1 || early.Finished || early.Ratio.Ratio == nil {
				t.Errorf("got %+v, %v", early, err)
			}
		}
	}
	got, err := r.finish(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	want, err := Run(t.Context(), tinySearch(3))
	if err != nil || marshal(t, got.Instance) != marshal(t, want.Instance) || got.Evaluated != want.Evaluated {
		t.Errorf("got %+v, want %+v, %v", got, want, err)
	}
}

func TestOtherIslandsTakeTheGenomesAsImmigrants(t *testing.T) {
	r := openRun(t, tinySearch(6))
	before, err := r.finish(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	c, err := r.folder.Peek()
	if err != nil {
		t.Fatal(err)
	}
	c.Layout = "of another release"
	if err := r.folder.WriteCheckpoint(*c); err != nil {
		t.Fatal(err)
	}
	r.folder.Close()
	dir, original := r.folder.Dir, copyOf(t, r.folder.Dir)

	// A finished run only reports, whatever release made it.
	same, warnings, err := resumeTo(t.Context(), dir, 0)
	if err != nil || warnings != "" || marshal(t, same) != marshal(t, before) {
		t.Errorf("got %+v, %q, %v; want %+v", same, warnings, err, before)
	}
	for _, name := range progressFiles {
		if !bytes.Equal(contentOf(t, dir, name), contentOf(t, original, name)) {
			t.Errorf("reporting changed %s", name)
		}
	}

	after, warnings, err := resumeTo(t.Context(), dir, 7)
	if err != nil || !strings.Contains(warnings, "immigrants") || len(after.Caveats) != 1 ||
		after.Generations != 7 || *after.Ratio.Ratio > *before.Ratio.Ratio+1e-4 {
		t.Errorf("got %+v, %q, %v; before, the ratio was %v", after.Run, warnings, err, *before.Ratio.Ratio)
	}
	for _, name := range []string{storage.CheckpointFile, "result.json"} {
		if !bytes.Equal(contentOf(t, filepath.Join(dir, "earlier-6"), name), contentOf(t, original, name)) {
			t.Errorf("%s was not kept", name)
		}
	}
}

// The sample stands for every run that users have kept. Never regenerate it.
func TestSampleRunOpensAndResumes(t *testing.T) {
	dir := copyOf(t, "testdata/run1")
	before, err := results.ReadRun(dir)
	if err != nil || before.Generations != 6 || len(before.History) != 6 || len(before.Instance.Offline) != before.N {
		t.Fatalf("got %+v, %v", before, err)
	}
	after, _, err := resumeTo(t.Context(), dir, 7)
	if err != nil || after.Generations != 7 || after.History[5] != before.History[5] ||
		*after.Ratio.Ratio > *before.Ratio.Ratio+1e-4 {
		t.Errorf("got %+v, %v", after.Run, err)
	}
}

func TestContinueStartsThenResumes(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "run")
	for total := 1; total <= 2; total++ {
		steps, settings := 0, tinySearch(total)
		settings.Progress = func(Progress) { steps++ }
		result, err := Continue(t.Context(), dir, settings)
		if err != nil || result.Generations != total || steps != 1 {
			t.Fatalf("got %d generations in %d steps, %v", result.Generations, steps, err)
		}
	}
	other := tinySearch(3)
	other.Seed++
	if _, err := Continue(t.Context(), dir, other); !badinput.Is(err) {
		t.Errorf("another seed gave %v", err)
	}
}

func TestElitesCrossBetweenRuns(t *testing.T) {
	var elites []byte
	giver := tinySearch(8)
	giver.Exchange = func(e Exchange) { elites, _ = e.Elites() }
	given, err := Run(t.Context(), giver)
	if err != nil {
		t.Fatal(err)
	}
	taker := tinySearch(3)
	taker.Seed++
	taker.Exchange = func(e Exchange) {
		if n, err := e.Admit(elites); n == 0 || err != nil {
			t.Errorf("admitted %d, %v", n, err)
		}
		if n, err := e.Admit([]byte(`{"format": 1, "genomes": [{}, {"blueprint": {}}]}`)); n != 0 || err != nil {
			t.Errorf("admitted %d empty genomes, %v", n, err)
		}
		if _, err := e.Admit(elites[1:]); err == nil {
			t.Error("admitted damaged elites")
		}
	}
	taken, err := Run(t.Context(), taker)
	if err != nil || len(taken.Caveats) != 1 || *taken.Ratio.Ratio > *given.Ratio.Ratio+1e-3 {
		t.Errorf("got %+v, %v; the giver had %v", taken.Run, err, *given.Ratio.Ratio)
	}
}

func TestHistoryIsThinned(t *testing.T) {
	history := remember(nil, results.HistoryPoint{Generation: 1, Estimate: math.Inf(1)})
	for generation := 1; generation < 1e9; generation += 1 + generation/1000 {
		history = remember(history, results.HistoryPoint{Generation: generation})
	}
	if len(history) > 2000 || history[0].Estimate != 0 || history[99].Generation != 100 {
		t.Errorf("%d points, from %+v", len(history), history[0])
	}
}
