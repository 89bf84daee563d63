package cluster

import (
	"context"
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stochmatch/stochmatch/internal/safefile"
	"github.com/stochmatch/stochmatch/internal/stored"
	"github.com/stochmatch/stochmatch/results"
	"github.com/stochmatch/stochmatch/search"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// fakeSlurm puts commands on the path that start nothing. Its squeue prints
// queue, and it returns a function that gives the calls of scontrol and scancel.
func fakeSlurm(t *testing.T, queue string) (calls func() string) {
	if runtime.GOOS == "windows" {
		t.Skip("the fake commands need a shell")
	}
	bin := t.TempDir()
	log := filepath.Join(bin, "calls")
	for name, body := range map[string]string{
		"sbatch": "echo 7", "squeue": "echo " + shellQuote(queue),
		"scontrol": `echo scontrol "$@" >>` + shellQuote(log), "scancel": `echo scancel "$@" >>` + shellQuote(log),
	} {
		check(t, os.WriteFile(filepath.Join(bin, name), []byte("#!/bin/sh\n"+body+"\n"), 0o777))
	}
	t.Setenv("PATH", bin)
	t.Setenv("SLURM_ARRAY_JOB_ID", "7")
	return func() string {
		text, _ := os.ReadFile(log)
		return strings.TrimSpace(string(text))
	}
}

func submitted(t *testing.T, islands, generations int) folder {
	job := smallJob(t)
	job.Islands, job.Search.Generations = islands, generations
	_, err := job.Submit(t.Context())
	check(t, err)
	f, err := open(job.Dir)
	check(t, err)
	return f
}

func (f folder) start(ctx context.Context, t *testing.T, island int) error {
	return RunIsland(ctx, f.dir, island, func(message string) { t.Error("warning:", message) })
}

func (f folder) status(t *testing.T) []Island {
	islands, err := Status(t.Context(), f.dir)
	check(t, err)
	return islands
}

// interrupt runs island 0 until it has finished a generation, and then ends it as a signal would.
func (f folder) interrupt(t *testing.T) {
	f.interruptAfter(t, func() {}, func(message string) { t.Error("warning:", message) })
}

// interruptAfter lets something happen between that generation and the signal.
func (f folder) interruptAfter(t *testing.T, event func(), warn func(string)) {
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	settings, err := f.settingsOf(0)
	check(t, err)
	settings.Progress = func(search.Progress) { event(); stop() }
	island := task{exchanger: newExchanger(f, 0, settings.Seed), warn: warn}
	if island.run(ctx, settings) == nil {
		t.Fatal("an island that was stopped reported success")
	}
}

func TestStoppedIslandIsRequeuedAndResumes(t *testing.T) {
	calls := fakeSlurm(t, "0 RUNNING")
	f := submitted(t, 2, 3)
	f.interrupt(t)
	if got := f.status(t)[0]; got.State != Stopped || calls() != "scontrol requeue 7_0" {
		t.Fatalf("got %+v after %q", got, calls())
	}
	ended, stop := context.WithCancel(t.Context())
	if stop(); f.start(ended, t, 0) == nil || calls() != "scontrol requeue 7_0" {
		t.Errorf("a start that gained nothing was requeued: %q", calls())
	}
	check(t, f.start(t.Context(), t, 1))
	check(t, f.start(t.Context(), t, 0))
	got := f.status(t)[0]
	if got.State != Finished || got.Starts != 3 || got.ResumedAt != 1 || got.Generation != 3 || got.Admitted == 0 ||
		got.Measured == nil {
		t.Errorf("got %+v", got)
	}
}

func TestNoRequeueOfWhatSlurmOrTheUserEnds(t *testing.T) {
	calls := fakeSlurm(t, "0 COMPLETING")
	if submitted(t, 1, 3).interrupt(t); calls() != "" {
		t.Errorf("while Slurm ends the task: %q", calls())
	}
	calls = fakeSlurm(t, "0 RUNNING")
	f := submitted(t, 2, 3)
	f.interruptAfter(t, func() { check(t, Cancel(t.Context(), f.dir)) }, func(message string) { t.Error(message) })
	if got := f.status(t)[0]; calls() != "scancel 7" || got.State != Stopped || got.Measured == nil {
		t.Errorf("after Cancel: %+v and %q", got, calls())
	}
	if f.start(t.Context(), t, 1) == nil || safefile.Exists(f.islandPath(1, islandsDir, "")) {
		t.Error("an island started after Cancel")
	}
}

func TestIslandWaitsForItsEarlierStart(t *testing.T) {
	fakeSlurm(t, "")
	f := submitted(t, 1, 1)
	unlock, err := safefile.TryLock(f.islandPath(0, statusDir, ".lock"), nil)
	check(t, err)
	ctx, stop := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer stop()
	if err := f.start(ctx, t, 0); !errors.Is(err, context.DeadlineExceeded) || f.status(t)[0].Starts != 0 {
		t.Fatalf("got %v", err)
	}
	unlock()
	check(t, f.start(t.Context(), t, 0))
}

func TestCollectTakesACheckpointAndPassesOverTheLost(t *testing.T) {
	fakeSlurm(t, "")
	f := submitted(t, 3, 2)
	check(t, os.WriteFile(f.islandPath(1, elitesDir, ".json"), []byte(`{"format":1,"geno`), 0o666))
	check(t, f.start(t.Context(), t, 0))
	own, err := results.ReadRun(f.islandPath(0, islandsDir, ""))
	check(t, err)
	check(t, os.Remove(filepath.Join(f.islandPath(0, islandsDir, ""), "result.json")))
	var warning string
	_, err = Collect(t.Context(), f.dir, CollectOptions{Warn: func(message string) { warning = message }})
	check(t, err)
	run, err := results.ReadRun(f.dir)
	check(t, err)
	if *run.Ratio.Ratio != *own.Ratio.Ratio || run.Finished || !strings.Contains(warning, "2 of 3") {
		t.Errorf("got %+v and the warning %q, from %+v", run, warning, own)
	}
	if got := f.status(t); got[0].Admitted != 0 || got[1].State != Lost {
		t.Errorf("got %+v", got)
	}
}

// spread returns the rounds until all living islands have the news of island 0,
// if each has its own count of rounds, as after restarts.
func spread(islands int, alive func(int) bool) int {
	random := rand.New(rand.NewPCG(1, 2))
	phases, knows := random.Perm(islands), make([]bool, islands)
	knows[0] = true
	for round := range 1000 {
		published, waiting := slices.Clone(knows), false
		for i := range islands {
			for _, peer := range peers(i, islands, phases[i]+round, uint64(i)) {
				knows[i] = knows[i] || alive(i) && published[peer]
			}
			waiting = waiting || alive(i) && !knows[i]
		}
		if !waiting {
			return round + 1
		}
	}
	return 1000
}

func TestNewsSpreadsInFewRounds(t *testing.T) {
	if rounds := spread(1000, func(int) bool { return true }); rounds > 12 {
		t.Errorf("%d rounds for 1,000 islands", rounds)
	}
	// No power of two is a multiple of three, so the doubling steps all lead to lost islands.
	if rounds := spread(999, func(i int) bool { return i%3 == 0 }); rounds > 50 {
		t.Errorf("%d rounds with two thirds lost", rounds)
	}
	for _, islands := range []int{1, 2, 3, 64, maxIslands} {
		for round := range 40 {
			if got := peers(0, islands, round, 1); len(got) > 2 || slices.Contains(got, 0) {
				t.Fatalf("island 0 of %d reads %v", islands, got)
			}
		}
	}
}

func TestSampleRunOpens(t *testing.T) {
	fakeSlurm(t, "")
	dir := t.TempDir()
	check(t, os.CopyFS(dir, os.DirFS("testdata/format1")))
	f, err := open(dir)
	check(t, err)
	if got := f.status(t); got[0].State != Finished || got[0].Job != "7_0" || got[1].State != Stopped {
		t.Errorf("got %+v", got)
	}
	check(t, os.Remove(f.path(cancelFile)))
	check(t, f.start(t.Context(), t, 1))
	if got := f.status(t)[1]; got.State != Finished || got.Admitted == 0 {
		t.Errorf("got %+v", got)
	}
	f.Format = stored.ClusterFolder.Newest + 1
	check(t, stored.WriteJSON(f.path(planFile), f.plan))
	if _, err := open(dir); !errors.Is(err, stored.ErrNewer) {
		t.Errorf("a newer format: %v", err)
	}
}

func TestRandomOrderReachesTheIslandsAndTheResult(t *testing.T) {
	fakeSlurm(t, "")
	job := smallJob(t)
	job.Search.Class.RandomOrder, job.Search.P, job.Search.MaxOffline = true, 1, 2
	_, err := job.Submit(t.Context())
	check(t, err)
	f, err := open(job.Dir)
	check(t, err)
	check(t, f.start(t.Context(), t, 0))
	check(t, f.start(t.Context(), t, 1))
	result, err := Collect(t.Context(), f.dir, CollectOptions{})
	check(t, err)
	// The hardest instance on two vertices has the ratio 1/2 in its given order.
	if r := result.Ratio; !r.RandomOrder || *r.Ratio != 0.75 || !strings.Contains(result.Command, "--order random") {
		t.Errorf("got the ratio %v in %+v", *r.Ratio, result.Run)
	}
}
