// Package cluster runs a search as a Slurm job array, with one island for each task. An island is an ordinary search
// with a seed and a run folder of its own. There is no server: from time to time each island publishes its best
// genomes, its elites, in a shared folder, and reads those of a few others. What it takes in depends on timing, so a
// cluster run cannot be repeated step for step. Scheduling, retries and preemption are left to Slurm.
//
// [Job.Submit] makes the folder and calls sbatch, whose script runs [RunIsland] on each node. [Status] and [Wait]
// follow the islands, [Cancel] stops them, and [Collect] chooses the best of their champions.
//
// Every file has one writer and is replaced whole. No island lists the others or waits for one, so its load on the
// file system does not depend on their number.
package cluster

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"strconv"
	"time"

	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/safefile"
	"github.com/stochmatch/stochmatch/internal/stored"
	"github.com/stochmatch/stochmatch/search"
)

const (
	// maxIslands catches a mistyped number. Slurm's MaxArraySize is usually far lower.
	maxIslands = 100_000
	// grace is how long a step that had better be finished may go on after a signal.
	grace = 700 * time.Millisecond

	// These files hold a plan, a submission, the batch script and a cancellation.
	planFile   = "cluster.json"
	jobFile    = "job.json"
	scriptFile = "job.sh"
	cancelFile = "cancelled.json"

	// These subfolders have an entry for each island: its run folder, its elites, its report and its log.
	islandsDir = "islands"
	elitesDir  = "elites"
	statusDir  = "status"
	logsDir    = "logs"
)

// A Job is a search to be spread over a cluster.
type Job struct {
	// Dir is the folder to make. Every node must see it at the same path.
	Dir string
	// Search holds for each island, which derives its own seed from Search.Seed.
	// Its functions are not used, and its algorithm must be known to algos.ByName.
	Search  search.Settings
	Islands int
	// Exchange is the time between an island's exchanges.
	Exchange time.Duration
	// Program is the path, on the nodes, of the stochmatch command.
	Program string

	// Partition and Account may be empty, and CPUs, those of each island, 0, for Slurm's defaults.
	Partition, Account string
	CPUs               int
	// Options are further options of sbatch, one in each, such as "--mem=2G".
	Options []string
	// Throttle is the most islands that run at once, or 0 for no limit. Each still gets all of Search.Time.
	Throttle int
	// Warn, if set, is told if Slurm takes the job but will not start it.
	Warn func(message string)
}

// A plan is all that the tasks are told. It is written once, before they start.
type plan struct {
	Format   int             `json:"format"`
	Islands  int             `json:"islands"`
	Exchange time.Duration   `json:"exchange_ns"`
	Workers  int             `json:"workers"`
	Throttle int             `json:"throttle,omitempty"`
	Search   json.RawMessage `json:"search"`
}

func (p plan) validate() error {
	if p.Islands < 1 || p.Islands > maxIslands {
		return badinput.Errorf("the number of islands is %d; it must be from 1 to %d", p.Islands, maxIslands)
	}
	if p.Throttle < 0 {
		return badinput.Errorf("the throttle is %d; it must not be negative", p.Throttle)
	}
	if p.Exchange <= 0 {
		return badinput.Errorf("the time between exchanges must be above 0")
	}
	return nil
}

// plan checks the job, and also that a task will be able to read its search settings back.
func (j Job) plan(ctx context.Context) (plan, error) {
	p := plan{
		Format: stored.ClusterFolder.Newest, Islands: j.Islands, Exchange: j.Exchange,
		Workers: j.Search.Workers, Throttle: j.Throttle,
	}
	err := p.validate()
	if err == nil {
		p.Search, err = j.Search.Freeze(ctx)
	}
	if err == nil {
		_, err = search.Thaw(p.Search)
	}
	return p, err
}

// A submission is what sbatch answered.
type submission struct {
	Format int    `json:"format"`
	Job    string `json:"job"`
	// Cluster is set if Slurm runs several.
	Cluster string `json:"cluster,omitempty"`
}

// A cancellation is the content of cancelFile. While that file exists, no island goes on or starts again.
type cancellation struct {
	Format int       `json:"format"`
	At     time.Time `json:"at"`
}

// A folder is a cluster run's folder.
type folder struct {
	dir string
	plan
}

// open reads the plan of the cluster run in dir.
func open(dir string) (folder, error) {
	f := folder{dir: dir}
	err := stored.ReadJSON(f.path(planFile), stored.ClusterFolder, &f.plan)
	if errors.Is(err, fs.ErrNotExist) {
		return f, badinput.Errorf("%s holds no cluster run: it has no %s", dir, planFile)
	} else if err != nil {
		return f, err
	}
	if err := f.validate(); err != nil {
		return f, fmt.Errorf("%s is damaged: %w", f.path(planFile), err)
	}
	return f, nil
}

func (f folder) path(name string) string { return filepath.Join(f.dir, name) }

// islandPath returns the path of an island's entry in a subfolder.
func (f folder) islandPath(island int, subfolder, extension string) string {
	return filepath.Join(f.dir, subfolder, strconv.Itoa(island)+extension)
}

func (f folder) cancelled() bool { return safefile.Exists(f.path(cancelFile)) }

// writeFile replaces a file by an atomic rename, so that no reader sees a part of it, even on NFS.
func writeFile(path, text string) error {
	return safefile.Write(path, func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	})
}
