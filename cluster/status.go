package cluster

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"path/filepath"
	"slices"
	"time"

	"github.com/stochmatch/stochmatch/internal/runfile"
	"github.com/stochmatch/stochmatch/internal/safefile"
	"github.com/stochmatch/stochmatch/results"
)

const (
	// An island is silent after this many missed exchanges and silenceMargin.
	missedExchanges, silenceMargin = 3, 5 * time.Minute
	// Wait looks at intervals that grow between these two.
	fastestPoll, slowestPoll = 250 * time.Millisecond, time.Minute
)

// A State is what an island is doing.
type State string

// The states.
const (
	// Pending is waiting for Slurm to start it, or to start it again.
	Pending State = "pending"
	// Running is searching.
	Running State = "running"
	// Finished has used up its budget.
	Finished State = "finished"
	// Stopped saved and ended before its budget was used up, or was cancelled before it started.
	Stopped State = "stopped"
	// Failed ended with an error.
	Failed State = "failed"
	// Lost left Slurm's queue without a last word, as when it is killed.
	Lost State = "lost"
	// Silent has not reported for long, or not legibly, and Slurm could not be asked about it.
	Silent State = "silent"
)

// An Island is the state of one island, as of its last exchange.
type Island struct {
	Island int `json:"island"`
	// Job is Slurm's id of the island's task: that of the array, "_" and the island.
	Job        string `json:"job"`
	State      State  `json:"state"`
	Generation int    `json:"generation"`
	// Done is the share of the budget that is used.
	Done float64 `json:"done"`
	// Starts counts the island's starts, and ResumedAt is its generation at the latest.
	Starts    int `json:"starts"`
	ResumedAt int `json:"resumed_at"`
	// Admitted counts the genomes taken in from other islands, over all starts.
	Admitted int `json:"admitted"`
	// Estimate, if any, is the lowest of many noisy ratios, so it is too low, and not a result.
	Estimate *float64 `json:"estimate"`
	// Measured is the ratio of the island's latest champion, if it has one.
	Measured *results.Ratio `json:"measured"`
	Error    string         `json:"error,omitempty"`
}

// A report is an island's own account of itself.
type report struct {
	Format int `json:"format"`
	Island
	Rounds  int       `json:"rounds"`
	Updated time.Time `json:"updated"`
}

// readReport returns a usable report even with an error.
func (f folder) readReport(island int) (report, error) {
	var r report
	err := safefile.ReadJSON(f.of(island, statusDir, ".json"), fileFormat, &r)
	if errors.Is(err, fs.ErrNotExist) {
		r.State, err = Pending, nil
	} else if err != nil {
		r = report{Island: Island{State: Silent, Error: err.Error()}}
	}
	r.Island.Island = island
	return r, err
}

func (f folder) reports() []report {
	reports := make([]report, f.Islands)
	for i := range reports {
		reports[i], _ = f.readReport(i)
	}
	return reports
}

// Status returns the state of each island of the run in dir. It asks squeue if
// it can, and otherwise goes by the islands' files alone.
func Status(ctx context.Context, dir string) ([]Island, error) {
	f, err := open(dir)
	if err != nil {
		return nil, err
	}
	islands, _, err := f.survey(ctx)
	for i := range islands {
		// Unlike results.ReadRun, this does not build the champion.
		var result struct {
			Ratio *results.Ratio `json:"ratio"`
		}
		if safefile.ReadJSON(filepath.Join(f.of(i, islandsDir, ""), runfile.Result), runfile.Format, &result) == nil {
			islands[i].Measured = result.Ratio
		}
	}
	return islands, err
}

// survey also reports whether no island will do any more.
func (f folder) survey(ctx context.Context) (islands []Island, over bool, err error) {
	sent, err := f.submission()
	if err != nil {
		return nil, false, err
	}
	reports, cancelled := f.reports(), f.cancelled()
	var queue map[int]string
	if jobs := jobsOf(reports, sent); len(jobs) > 0 {
		// Without an answer the queue stays nil.
		queue, _ = slurm{cluster: sent.Cluster}.queue(ctx, jobs...)
	}
	over = true
	for i, r := range reports {
		if queue != nil && queue[i] == "" && r.State != Finished {
			// It may have ended since its report was read.
			r, _ = f.readReport(i)
		}
		r.Job = cmp.Or(r.Job, taskID(sent.Job, i))
		if queue != nil {
			r.State = r.stateGiven(queue[i], cancelled)
			over = over && (queue[i] == "" || r.State == Finished)
		} else {
			r.State = r.stateAlone(missedExchanges*f.Exchange+silenceMargin, cancelled)
			over = over && (r.State == Finished || r.State == Failed || cancelled && r.State != Running)
		}
		islands = append(islands, r.Island)
	}
	return islands, over, ctx.Err()
}

// stateGiven joins a report with the task's state in Slurm's queue, which is empty if it has left.
func (r report) stateGiven(queued string, cancelled bool) State {
	switch {
	case r.State == Finished:
		return Finished
	case queued == "" && r.State == Pending && cancelled:
		return Stopped
	case queued == "" && r.State != Stopped && r.State != Failed:
		return Lost
	case slices.Contains([]string{"", "RUNNING", "COMPLETING", "SIGNALING", "STAGE_OUT"}, queued):
		return r.State
	}
	return Pending
}

func (r report) stateAlone(patience time.Duration, cancelled bool) State {
	switch {
	case r.State == Pending && cancelled:
		return Stopped
	case r.State == Running && time.Since(r.Updated) > patience:
		return Silent
	}
	return r.State
}

// Wait returns when no island of the run in dir will do any more, and shows
// them to progress, without Measured, until then. If ctx ends, the job goes on.
func Wait(ctx context.Context, dir string, progress func([]Island)) error {
	f, err := open(dir)
	if err != nil {
		return err
	}
	for start := time.Now(); ; {
		islands, over, err := f.survey(ctx)
		if over || err != nil {
			return err
		}
		progress(islands)
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(min(fastestPoll+time.Since(start)/10, slowestPoll)):
		}
	}
}
