package cluster

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/internal/safefile"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/results"
	"github.com/stochmatch/stochmatch/search"
)

// refake replaces a command of fakeSlurm, and returns its path.
func refake(t *testing.T, name, body string) string {
	path := filepath.Join(os.Getenv("PATH"), name)
	check(t, os.WriteFile(path, []byte("#!/bin/sh\n"+body+"\n"), 0o777))
	return path
}

func smallJob(t *testing.T) Job {
	balance, err := algos.ByName("balance")
	check(t, err)
	return Job{
		Dir: filepath.Join(t.TempDir(), "run"), Islands: 2, Exchange: time.Nanosecond,
		Search: search.Settings{
			Algorithm: balance, Benchmark: lpbound.Matching, MaxOffline: 3, Generations: 1, Seed: 1,
		},
	}
}

func TestRequeueOutlastsABusyController(t *testing.T) {
	timeout, pause := requeueTimeout, requeuePause
	t.Cleanup(func() { requeueTimeout, requeuePause = timeout, pause })
	requeuePause = time.Millisecond
	fakeSlurm(t, "")
	const failOnce = `[ -e "$0.asked" ] || { : >"$0.asked"; exit 1; }; `
	refake(t, "squeue", failOnce+"echo 0 RUNNING")
	scontrol := refake(t, "scontrol", failOnce+`: >"$0.done"`)
	if err := (slurm{}).requeue(t.Context(), "7_0", 0); err != nil || !safefile.Exists(scontrol+".done") {
		t.Errorf("not requeued: %v", err)
	}
	requeueTimeout = 50 * time.Millisecond
	refake(t, "scontrol", "exit 1")
	if (slurm{}).requeue(t.Context(), "7_0", 0) == nil {
		t.Error("a lasting failure was not reported")
	}
}

func TestUnwritableFileFailsAnIslandOnlyAtItsEnd(t *testing.T) {
	calls := fakeSlurm(t, "0 RUNNING")
	f := submitted(t, 1, 3)
	const history = "history.json"
	var warnings []string
	f.interruptAfter(t, func() {
		path := filepath.Join(f.islandPath(0, islandsDir, ""), history)
		check(t, os.Remove(path))
		check(t, os.Mkdir(path, 0o777))
	}, func(message string) { warnings = append(warnings, message) })
	if got := f.status(t)[0]; got.State != Stopped || calls() != "scontrol requeue 7_0" {
		t.Fatalf("got %+v after %q", got, calls())
	}
	if len(warnings) != 1 || !strings.Contains(warnings[0], history) {
		t.Errorf("got the warnings %q", warnings)
	}
	check(t, os.Remove(filepath.Join(f.islandPath(0, islandsDir, ""), history)))
	check(t, os.Mkdir(filepath.Join(f.islandPath(0, islandsDir, ""), results.BestFile), 0o777))
	if f.start(t.Context(), t, 0) == nil || f.status(t)[0].State != Failed {
		t.Errorf("without a last champion: %+v", f.status(t)[0])
	}
}

func TestEnvironmentDoesNotOverrideOptions(t *testing.T) {
	calls := fakeSlurm(t, "")
	for _, name := range []string{"SQUEUE_PARTITION", "SCANCEL_STATE", "SBATCH_WAIT"} {
		t.Setenv(name, "set")
	}
	const tell = `echo "$SQUEUE_PARTITION$SCANCEL_STATE$SBATCH_WAIT" "$@" >"${0%/*}/calls"; echo 7`
	refake(t, "sbatch", tell)
	refake(t, "scancel", tell)
	job := smallJob(t)
	job.Account, job.Options = "B", []string{"--mem 2G", "-A C", "--hold"}
	_, err := job.Submit(t.Context())
	check(t, err)
	if got := calls(); !strings.HasPrefix(got, "--parsable") ||
		!strings.HasSuffix(got, "--account=B --mem=2G -AC --hold") {
		t.Errorf("sbatch got %q", got)
	}
	if check(t, Cancel(t.Context(), job.Dir)); calls() != "7" {
		t.Errorf("scancel got %q", calls())
	}
}

func TestFolderIsKeptUnlessSbatchRefuses(t *testing.T) {
	fakeSlurm(t, "")
	for sbatch, kept := range map[string]bool{
		"echo 'Batch job submission failed: Invalid account' >&2; exit 1":                         false,
		"echo 'Batch job submission failed: Socket timed out on send/recv operation' >&2; exit 1": true,
		"kill -9 $$":   true,
		"echo welcome": true,
	} {
		refake(t, "sbatch", sbatch)
		job := smallJob(t)
		_, err := job.Submit(t.Context())
		if err == nil || safefile.Exists(job.Dir) != kept ||
			strings.Contains(err.Error(), "may have been submitted") != kept {
			t.Fatalf("%s: got %v", sbatch, err)
		}
		if kept {
			_, err = Status(t.Context(), job.Dir)
			check(t, err)
			check(t, Cancel(t.Context(), job.Dir))
		}
	}
}

func TestCollectingAgainKeepsTheChampionOfAnIslandThatIsGone(t *testing.T) {
	fakeSlurm(t, "")
	f := submitted(t, 2, 1)
	check(t, f.start(t.Context(), t, 0))
	first, err := Collect(t.Context(), f.dir, CollectOptions{})
	check(t, err)
	check(t, f.start(t.Context(), t, 1))
	check(t, os.RemoveAll(f.islandPath(0, islandsDir, "")))
	// One vertex with one batch is as easy as an instance gets.
	weak, err := results.ReadRun(f.islandPath(1, islandsDir, ""))
	check(t, err)
	in := weak.Instance
	in.Offline, in.Batches, weak.Blueprint = in.Offline[:1], in.Batches[:1], nil
	in.Batches[0].Edges = in.Batches[0].Edges[:1]
	in.Batches[0].Edges[0].To = 0
	check(t, in.Validate())
	check(t, weak.Write(f.islandPath(1, islandsDir, "")))
	again, err := Collect(t.Context(), f.dir, CollectOptions{})
	check(t, err)
	if *again.Ratio.Ratio != *first.Ratio.Ratio || !slices.Equal(again.Caveats, first.Caveats) {
		t.Errorf("got %+v after %+v", again.Run, first.Run)
	}
}
