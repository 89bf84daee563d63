package cluster

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/runfile"
	"github.com/stochmatch/stochmatch/internal/safefile"
	"github.com/stochmatch/stochmatch/internal/stored"
	"github.com/stochmatch/stochmatch/results"
	"github.com/stochmatch/stochmatch/search"
)

const unfinishedCaveat = "not every island had finished"

// CollectOptions adjusts Collect. The zero value is ready to use.
type CollectOptions struct {
	// Workers is the number of goroutines; 0 means one for each core.
	Workers int
	// Progress, if set, is told the share of the work that is done.
	Progress func(done float64)
	// Warn, if set, is told of islands that are passed over.
	Warn func(message string)
}

// Collect chooses the best of the islands' champions by search.Combine, and
// stores it in dir for results.ReadRun. It may be called at any time, and again:
// the champion that is stored then enters the final. It fails at once if dir cannot
// be written, and if nothing has been saved. If storing still fails, it returns the
// result as well as the error.
func Collect(ctx context.Context, dir string, options CollectOptions) (search.Result, error) {
	f, err := open(dir)
	if err != nil {
		return search.Result{}, err
	}
	if safefile.Exists(f.path(runfile.Settings)) {
		return search.Result{}, badinput.Errorf("%s also holds a run of search, whose champion would be replaced", dir)
	}
	for _, name := range []string{results.BestFile, runfile.Result} {
		if err := safefile.CheckWritable(f.path(name)); err != nil {
			return search.Result{}, err
		}
	}
	settings, err := search.Thaw(f.Search)
	if err != nil {
		return search.Result{}, err
	}
	settings.Workers, settings.Warn = options.Workers, options.Warn
	if options.Progress != nil {
		settings.Progress = func(p search.Progress) { options.Progress(p.Done) }
	}
	dirs := make([]string, f.Islands)
	for i := range dirs {
		dirs[i] = f.islandPath(i, islandsDir, "")
	}
	previous, err := f.collected(options.Warn)
	if err != nil {
		return search.Result{}, err
	}
	result, err := search.Combine(ctx, settings, dirs, previous)
	if err != nil {
		return search.Result{}, err
	}
	result.Command = f.command(result.Settings, settings)
	timing := fmt.Sprintf("the champion is the best of a cluster run with --islands %d, "+
		"whose exchange depends on timing, so the run is not reproducible step for step", f.Islands)
	// A champion that was collected before comes with that time's caveats.
	isOurs := func(caveat string) bool { return caveat == timing || caveat == unfinishedCaveat }
	result.Caveats = append(slices.DeleteFunc(result.Caveats, isOurs), timing)
	if !result.Finished {
		result.Caveats = append(result.Caveats, unfinishedCaveat)
	}
	if err := result.Write(dir); err != nil {
		return result, err
	}
	result.Dir = dir
	return result, nil
}

// collected returns what was collected before, or nil.
func (f folder) collected(warn func(string)) (*results.Run, error) {
	if !safefile.Exists(f.path(runfile.Result)) {
		return nil, nil
	}
	run, err := results.ReadRun(f.dir)
	if errors.Is(err, stored.ErrNewer) {
		return nil, err
	} else if err != nil && warn != nil {
		warn("replacing what was collected before: " + err.Error())
	}
	return run, nil
}

// command returns the command that submits a run with the same settings.
func (f folder) command(identity results.RunSettings, s search.Settings) string {
	flags := strings.TrimPrefix(identity.Command(s.Generations), "stochmatch search")
	if flags = strings.TrimSuffix(flags, " --generations 0"); s.Time > 0 {
		flags += " --time " + s.Time.String()
	}
	if f.Throttle > 0 {
		flags += fmt.Sprintf(" --throttle %d", f.Throttle)
	}
	return fmt.Sprintf("stochmatch cluster%s --islands %d --exchange %v --out again --wait",
		flags, f.Islands, f.Exchange)
}
