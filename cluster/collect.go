package cluster

import (
	"context"
	"fmt"
	"strings"

	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/results"
	"github.com/stochmatch/stochmatch/search"
)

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
// stores it in dir for results.ReadRun. It may be called at any time, and again.
// It fails if no island has saved anything. If only storing fails, it returns
// the result as well as the error.
func Collect(ctx context.Context, dir string, options CollectOptions) (search.Result, error) {
	f, err := open(dir)
	if err != nil {
		return search.Result{}, err
	}
	if exists(f.path("settings.json")) {
		return search.Result{}, badinput.Errorf("%s also holds a run of search, whose champion would be replaced", dir)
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
		dirs[i] = f.of(i, islandsDir, "")
	}
	result, err := search.Combine(ctx, settings, dirs)
	if err != nil {
		return search.Result{}, err
	}
	result.Command = f.command(result.Settings, settings)
	result.Caveats = append(result.Caveats,
		fmt.Sprintf("the champion is the best of a cluster run with --islands %d, whose exchange depends on timing, so the run is not reproducible step for step", f.Islands))
	if !result.Finished {
		result.Caveats = append(result.Caveats, "not every island had finished")
	}
	if err := result.Write(dir); err != nil {
		return result, err
	}
	result.Dir = dir
	return result, nil
}

// command returns the command that submits a like run.
func (f folder) command(identity results.RunSettings, s search.Settings) string {
	flags := strings.TrimPrefix(identity.Command(s.Generations), "stochmatch search")
	if flags = strings.TrimSuffix(flags, " --generations 0"); s.Time > 0 {
		flags += " --time " + s.Time.String()
	}
	return fmt.Sprintf("stochmatch cluster%s --islands %d --exchange %v --out again --wait", flags, f.Islands, f.Exchange)
}
