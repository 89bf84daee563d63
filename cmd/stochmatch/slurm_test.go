//go:build unix

package main

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stochmatch/stochmatch/internal/testneeds"
	"github.com/stochmatch/stochmatch/results"
)

const (
	// slurmOffer names the configuration of a Slurm that the tests may use. SLURM_CONF
	// does not count, since it may lead to a cluster where jobs cost money.
	slurmOffer    = "STOCHMATCH_TEST_SLURM_CONF"
	slurmPatience = 2 * time.Minute
	slurmScore    = "w * p * exp(-load)"
)

type slurmIsland struct {
	Island     int    `json:"island"`
	Job        string `json:"job"`
	State      string `json:"state"`
	Generation int    `json:"generation"`
	Starts     int    `json:"starts"`
	ResumedAt  int    `json:"resumed_at"`
	Admitted   int    `json:"admitted"`
	Reason     string `json:"reason"`
}

// slurmRun is a search by two islands on the offered Slurm.
type slurmRun struct {
	t   *testing.T
	dir string
	env []string
}

func newSlurmRun(t *testing.T) slurmRun {
	conf := os.Getenv(slurmOffer)
	if conf == "" {
		testneeds.Missing(t,
			"no Slurm is offered; start one with .ci/slurm start DIR, and set "+slurmOffer+"=DIR/slurm.conf")
	}
	// Slurm's clients wait for a minute if the file is missing.
	if _, err := os.Stat(conf); err != nil || !filepath.IsAbs(conf) {
		t.Fatalf("%s must be the absolute path of a file, and is %s", slurmOffer, conf)
	}
	r := slurmRun{
		t: t,
		// A shell would expand $HOME, and sbatch %j.
		dir: filepath.Join(t.TempDir(), `Ann's "best" 100%j $HOME`),
		// Variables such as SBATCH_CLUSTERS stay behind.
		env: []string{"PATH=" + os.Getenv("PATH"), "SLURM_CONF=" + conf},
	}
	t.Cleanup(func() {
		if t.Failed() {
			r.showLogs()
			r.cancel()
		}
	})
	return r
}

func (r slurmRun) try(program string, args ...string) (string, error) {
	// Not the test's context, which has ended by the time of the cleanup.
	ctx, cancel := context.WithTimeout(context.Background(), slurmPatience)
	defer cancel()
	var stderr strings.Builder
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Env, cmd.Stderr, cmd.WaitDelay = r.env, &stderr, time.Second
	output, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s %q: %w\n%s%s", program, args, err, output, &stderr)
	}
	return string(output), nil
}

func (r slurmRun) must(program string, args ...string) string {
	r.t.Helper()
	output, err := r.try(program, args...)
	if err != nil {
		r.t.Fatal(err)
	}
	return output
}

// submit returns all that the command printed.
func (r slurmRun) submit(flags ...string) string {
	r.t.Helper()
	return r.must("sh", append([]string{
		"-c", `exec stochmatch "$@" 2>&1`, "sh",
		"cluster", "--score", slurmScore, "--from", "scratch", "--max-offline", "5",
		"--islands", "2", "--cpus", "1", "--partition", "main", "--exchange", "1s", "--out", r.dir,
	}, flags...)...)
}

func (r slurmRun) status() []slurmIsland {
	r.t.Helper()
	var status struct {
		Results []slurmIsland `json:"results"`
	}
	output := r.must("stochmatch", "cluster", "status", r.dir, "--json")
	if err := json.Unmarshal([]byte(output), &status); err != nil || len(status.Results) != 2 {
		r.t.Fatalf("want two islands, got %v and\n%s", err, output)
	}
	return status.Results
}

// await polls the status until it shows an event, and returns it.
func (r slurmRun) await(event string, happened func([]slurmIsland) bool) []slurmIsland {
	r.t.Helper()
	for deadline := time.Now().Add(slurmPatience); ; time.Sleep(250 * time.Millisecond) {
		islands := r.status()
		if happened(islands) {
			return islands
		}
		if time.Now().After(deadline) {
			r.t.Fatalf("gave up waiting until %s: %+v", event, islands)
		}
	}
}

// cancel stops the islands, and waits until Slurm has none of them left to start or to end.
func (r slurmRun) cancel() []slurmIsland {
	r.t.Helper()
	r.must("stochmatch", "cluster", "cancel", r.dir)
	r.await("the queue is rid of the islands", func(islands []slurmIsland) bool {
		queued := strings.Fields(r.must("squeue", "--noheader", "--array", "--format=%i"))
		return !slices.Contains(queued, islands[0].Job) && !slices.Contains(queued, islands[1].Job)
	})
	return r.status()
}

func (r slurmRun) showLogs() {
	_ = filepath.WalkDir(r.dir, func(path string, _ os.DirEntry, _ error) error {
		if ext := filepath.Ext(path); ext == ".log" || ext == ".out" {
			text, _ := os.ReadFile(path)
			r.t.Logf("%s:\n%s", path, text)
		}
		return nil
	})
}

// checkCollected shows that the folder serves like that of any run.
func (r slurmRun) checkCollected() {
	r.t.Helper()
	r.must("stochmatch", "eval", filepath.Join(r.dir, results.BestFile), "--score", slurmScore)
	page, book := filepath.Join(r.t.TempDir(), "report.html"), r.t.TempDir()
	r.must("stochmatch", "report", r.dir, "-o", page)
	if !strings.Contains(readPage(r.t, page), slurmScore) {
		r.t.Errorf("the report does not name %s", slurmScore)
	}
	output := r.must("stochmatch", "records", "add", r.dir, "--book", book, "--trials", "2000")
	if entries, err := filepath.Glob(filepath.Join(book, "*.json")); err != nil || len(entries) != 1 {
		r.t.Errorf("want one record, got %v, %v and\n%s", entries, err, output)
	}
}

// The islands get more time than the test will take, so that no step races with their end.
func TestSlurmResumesARequeuedIsland(t *testing.T) {
	r := newSlurmRun(t)
	r.submit("--time", "10m")
	before := r.await("island 0 is under way", func(islands []slurmIsland) bool {
		return islands[0].State == "running" && islands[0].Generation > 1
	})[0]
	if before.Starts != 1 || before.ResumedAt != 0 {
		t.Fatalf("before the requeue: %+v", before)
	}

	r.must("scontrol", "requeue", before.Job)
	hurried := false
	after := r.await("island 0 starts again", func(islands []slurmIsland) bool {
		if islands[0].State == "pending" && !hurried {
			// This shortens Slurm's delay. A node would refuse a task in the second in which it ended it.
			_, err := r.try("scontrol", "update", "JobId="+before.Job, "StartTime=now+2")
			hurried = err == nil
		}
		return islands[0].Starts > 1 && islands[0].Generation > islands[0].ResumedAt
	})[0]
	if after.ResumedAt < before.Generation {
		t.Errorf("had reached generation %d, but resumed at %d", before.Generation, after.ResumedAt)
	}
	r.await("an island has taken in an elite of the other", func(islands []slurmIsland) bool {
		return islands[0].Admitted+islands[1].Admitted > 0
	})

	if islands := r.cancel(); islands[0].Starts != 2 || islands[1].Starts != 1 {
		t.Errorf("want two starts and one, got %+v", islands)
	}
	r.must("stochmatch", "cluster", "collect", r.dir)
	r.checkCollected()
}

func TestSlurmCancelStopsRunningAndPendingIslands(t *testing.T) {
	r := newSlurmRun(t)
	r.submit("--time", "10m", "--throttle", "1")
	r.await("one island runs and the other waits", func(islands []slurmIsland) bool {
		return islands[0].State == "running" && islands[0].Generation > 0 && islands[1].Reason == "JobArrayTaskLimit"
	})
	islands := r.cancel()
	if islands[0].State != "stopped" || islands[0].Starts != 1 ||
		islands[1].State != "stopped" || islands[1].Starts != 0 {
		t.Errorf("want both stopped, after one start and none, got %+v", islands)
	}
}

func TestSlurmWaitCollects(t *testing.T) {
	r := newSlurmRun(t)
	r.submit("--time", "1s", "--wait")
	for _, island := range r.status() {
		if island.State != "finished" || island.Starts != 1 {
			t.Errorf("want it finished after one start, got %+v", island)
		}
	}
	r.checkCollected()
}

func TestSlurmTellsOfALimitThatThePartitionForbids(t *testing.T) {
	r := newSlurmRun(t)
	const remedy = "TimeLimit=5:00"
	// A task that used this variable could not reach Slurm, which has no database here.
	output := r.submit("--time", "5m", "--partition", "short", "--sbatch=--export=ALL,SLURM_CLUSTERS=stochmatch")
	if !strings.Contains(output, "warning") || !strings.Contains(output, remedy) {
		t.Errorf("got %q", output)
	}
	job := r.await("Slurm gives its reason", func(islands []slurmIsland) bool {
		return islands[0].Reason == "PartitionTimeLimit"
	})[0].Job
	r.must("scontrol", "update", "JobId="+strings.TrimSuffix(job, "_0"), remedy)
	r.await("island 0 is under way", func(islands []slurmIsland) bool { return islands[0].Generation > 0 })

	// This is the warning that would come shortly before the limit.
	r.must("scancel", "--batch", "--signal=TERM", job)
	r.await("island 0 has requeued itself", func(islands []slurmIsland) bool { return islands[0].State == "pending" })
	r.cancel()
	r.must("stochmatch", "cluster", "collect", r.dir)
}
