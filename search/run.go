package search

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"
	"time"

	"github.com/stochmatch/stochmatch/results"
	"github.com/stochmatch/stochmatch/search/internal/islands"
	"github.com/stochmatch/stochmatch/search/internal/storage"
)

const (
	// checkpointInterval is the most work that a crash loses, unless the settings say otherwise.
	checkpointInterval = 10 * time.Second
	// During a run the champion is measured and saved, or refreshed, at
	// intervals that double between these two.
	firstRefresh, slowestRefresh = 15 * time.Second, 10 * time.Minute
	// There is no refresh within refreshMargin of the end, since the final measurement is near.
	refreshMargin = time.Minute
)

// A run is a search under way. The clock decides when it saves and stops, and
// has no say in its state.
type run struct {
	*Settings
	islands *islands.Set
	// folder is nil if nothing is saved.
	folder  *storage.Folder
	history []results.HistoryPoint
	caveats []string
	// spent is the time searched up to the last tick.
	spent  time.Duration
	ticked time.Time

	// savedGeneration is that of the last checkpoint written.
	savedGeneration int
	// refreshedGeneration is that of the last refresh, or 0.
	refreshedGeneration int

	checkpointDue, refreshDue time.Time
	refreshInterval           time.Duration
	// failing is set from a failure to save until the next success, so that it is told once.
	failing bool
}

// newRun returns a run before its first generation. The settings must be prepared.
func newRun(s *Settings, f *storage.Folder) *run {
	now := time.Now()
	r := &run{
		Settings: s, islands: islands.New(s.problem()), folder: f, ticked: cmp.Or(s.began, now),
		refreshDue: now.Add(firstRefresh), refreshInterval: firstRefresh,
	}
	for _, founder := range s.founders {
		r.islands.Admit(founder)
	}
	r.checkpointDue = now.Add(r.saveInterval())
	r.noteOrigin()
	if largest := r.islands.Largest(s.Class, true); largest < s.MaxOffline && s.Start == nil {
		r.warn("a search of this class against %s reaches n = %d, not %d", s.Benchmark, largest, s.MaxOffline)
	}
	return r
}

// evolve runs generations until the budget is used up or ctx ends. The first generation goes on until essential ends.
func (r *run) evolve(ctx, essential context.Context) error {
	// A search keeps little and allocates much. This untouched block spaces the garbage collections out.
	defer runtime.KeepAlive(make([]byte, 48<<20))
	if r.Time > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithDeadline(ctx, r.ticked.Add(r.Time-r.spent))
		defer cancel()
	}
	for r.islands.Generation == 0 || !r.usedUp() && ctx.Err() == nil {
		stepCtx := ctx
		if r.islands.Generation == 0 {
			// Without one generation there would be no champion.
			stepCtx = essential
		}
		if err := r.islands.Step(stepCtx); err != nil {
			if stepCtx.Err() != nil {
				break
			}
			return fmt.Errorf("the search cannot finish generation %d: %w", r.islands.Generation+1, err)
		}
		r.tick()
		r.history = remember(r.history, r.point())
		if r.Progress != nil {
			r.Progress(r.progress())
		}
		if r.Exchange != nil {
			r.Exchange(Exchange{r})
		}
		if err := r.saveIfDue(ctx); err != nil {
			return fmt.Errorf("the search cannot measure its champion: %w", err)
		}
	}
	return nil
}

func (r *run) saveInterval() time.Duration { return cmp.Or(r.SaveEvery, checkpointInterval) }

func (r *run) usedUp() bool { return r.budget().UsedUp(r.islands.Generation, r.spent) }

func (r *run) progress() Progress {
	p := Progress{Generation: r.islands.Generation}
	p.Estimate, p.Offline = r.islands.Lowest()
	if r.Time > 0 {
		p.Done = min(1, float64(r.spent)/float64(r.Time))
	}
	if r.Generations > 0 {
		p.Done = max(p.Done, float64(p.Generation)/float64(r.Generations))
	}
	return p
}

func (r *run) point() results.HistoryPoint {
	p := results.HistoryPoint{Generation: r.islands.Generation, Seconds: r.spent.Round(time.Millisecond).Seconds()}
	p.Estimate, p.Offline = r.islands.Lowest()
	return p
}

// tick adds the time since the last tick to the time spent.
func (r *run) tick() {
	now := time.Now()
	r.spent, r.ticked = r.spent+now.Sub(r.ticked), now
}

// remember adds a point to the history if it lies more than 1% beyond the last, so that a billion generations leave
// under 2,000 points.
func remember(history []results.HistoryPoint, point results.HistoryPoint) []results.HistoryPoint {
	n := len(history)
	if math.IsInf(point.Estimate, 0) || n > 0 && point.Generation <= history[n-1].Generation*101/100 {
		return history
	}
	return append(history, point)
}

// fullHistory ends with the present generation, which remember may have left out.
func (r *run) fullHistory() []results.HistoryPoint {
	point, n := r.point(), len(r.history)
	if n == 0 || r.history[n-1].Generation == point.Generation || math.IsInf(point.Estimate, 0) {
		return r.history
	}
	return append(slices.Clip(r.history), point)
}

// caveat notes a reason why the run's command may not repeat it.
func (r *run) caveat(reason string) {
	if !slices.Contains(r.caveats, reason) {
		r.caveats = append(r.caveats, reason)
	}
}
