package cluster

import (
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/safefile"
	"github.com/stochmatch/stochmatch/results"
)

func TestRequeueFollowsTheCheckpointAtOnce(t *testing.T) {
	for _, state := range []string{"RUNNING", "SIGNALING"} {
		calls := fakeSlurm(t, "")
		t.Setenv(clustersVariable, "elsewhere")
		f := submitted(t, 1, 3)
		const local = `[ -z "${SLURM_CLUSTERS+set}" ] || exit 0; `
		refake(t, "squeue", local+"echo 0 "+state+" None")
		refake(t, "scontrol", local+"cd "+shellQuote(f.islandPath(0, islandsDir, ""))+`; echo *.json >"${0%/*}/calls"`)
		f.interrupt(t)
		saved := strings.Fields(calls())
		if !slices.Contains(saved, "checkpoint.json") || slices.Contains(saved, results.BestFile) {
			t.Errorf("%s: requeued with the files %q", state, saved)
		}
	}
}

func TestCommandsGoToTheClusterThatTookTheJob(t *testing.T) {
	calls := fakeSlurm(t, "")
	refake(t, "sbatch", `echo "7${SLURM_CLUSTERS:+;$SLURM_CLUSTERS}"`)
	refake(t, "scancel", `echo "$SLURM_CLUSTERS" >"${0%/*}/calls"`)
	for _, cluster := range []string{"", "first"} {
		t.Setenv(clustersVariable, cluster)
		f := submitted(t, 1, 1)
		t.Setenv(clustersVariable, "second")
		if check(t, Cancel(t.Context(), f.dir)); calls() != cluster {
			t.Errorf("submitted to %q, and cancelled on %q", cluster, calls())
		}
	}
}

func TestSubmissionWarnsOfALimitThatIsTooHigh(t *testing.T) {
	fakeSlurm(t, "")
	for _, c := range []struct{ queue, limits, want string }{
		{"PENDING 1-02:34:00 a None", "1-00:00:00", "TimeLimit=1-00:00:00"},
		{"PENDING 1:00:00 a,b None", "59:00\n30:00", "TimeLimit=59:00"},
		{"CLUSTER: c\nPENDING 16:00 a None", "CLUSTER: c\n5:00", "TimeLimit=5:00"},
		{"PENDING 16:00 a QOSMaxWallDurationPerJobLimit", "infinite", "TimeLimit=LIMIT"},
		{"PENDING 16:00 a PartitionTimeLimit", "", "TimeLimit=LIMIT"},
		{"PENDING 23:00:00 a Priority", "1-00:00:00", ""},
		{"PENDING 5:00 a None", "5:00", ""},
		{"PENDING 16:00 a,b None", "5:00\ninfinite", ""},
		{"PENDING NOT_SET a None", "5:00", ""},
		{"RUNNING 16:00 a None", "5:00", ""},
	} {
		refake(t, "squeue", "echo "+shellQuote(c.queue))
		refake(t, "sinfo", "echo "+shellQuote(c.limits))
		job, warning := smallJob(t), ""
		job.Warn = func(message string) { warning = message }
		_, err := job.Submit(t.Context())
		if err != nil || !strings.Contains(warning, c.want) || (warning == "") != (c.want == "") {
			t.Errorf("%+v: got %v and %q", c, err, warning)
		}
	}
	refake(t, "sbatch", "echo 'Requested time limit is invalid (missing or exceeds some limit)' >&2; exit 1")
	if _, err := smallJob(t).Submit(t.Context()); err == nil || !strings.Contains(err.Error(), "--sbatch=--time") {
		t.Errorf("a refusal: got %v", err)
	}
}

// A newsPopulation is a population in which only news is exchanged.
type newsPopulation struct{ heard bool }

func (r *newsPopulation) Elites() ([]byte, error) { return []byte(strconv.FormatBool(r.heard)), nil }

func (r *newsPopulation) Admit(elites []byte) (int, error) {
	r.heard = r.heard || string(elites) == "true"
	return 1, nil
}

func TestLateIslandsBuildOnEarlierOnes(t *testing.T) {
	f := folder{t.TempDir(), plan{Islands: 1000}}
	check(t, os.Mkdir(f.path(elitesDir), 0o777))
	// With a throttle of 1, each island has ended before the next starts.
	for island := range 10 {
		news, exchanger := newsPopulation{heard: island == 0}, newExchanger(f, island, uint64(island))
		for round := range 2 {
			_, err := exchanger.exchange(&news, round)
			check(t, err)
		}
		if !news.heard {
			t.Fatalf("island %d has nothing of island 0", island)
		}
	}
}

func TestOutputsAreCheckedBeforeTheWork(t *testing.T) {
	fakeSlurm(t, "")
	f := submitted(t, 1, 1)
	check(t, f.start(t.Context(), t, 0))
	check(t, os.Mkdir(f.path(results.BestFile), 0o777))
	_, err := Collect(t.Context(), f.dir, CollectOptions{Progress: func(float64) { t.Error("the work began") }})
	if err == nil || !strings.Contains(err.Error(), results.BestFile) {
		t.Errorf("Collect: got %v", err)
	}

	// The settings would be refused too, but trying them out is work.
	job := smallJob(t)
	job.Dir, job.Search.Algorithm = filepath.Join(f.path(planFile), "below", "a file"), nil
	if _, err := job.Submit(t.Context()); !badinput.Is(err) || !strings.Contains(err.Error(), planFile) {
		t.Errorf("Submit: got %v", err)
	}
	job = smallJob(t)
	job.Dir = filepath.Join(job.Dir, "with", "new parents")
	if _, err := job.Submit(t.Context()); err != nil || !safefile.Exists(job.Dir) {
		t.Errorf("Submit: got %v", err)
	}
}
