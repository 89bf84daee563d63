package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/benchmark"
	"github.com/stochmatch/stochmatch/internal/display"
	"github.com/stochmatch/stochmatch/internal/safefile"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/results"
	"github.com/stochmatch/stochmatch/search"
)

const (
	// On vanishing instances config and opt are matching, and the others take only tiny finite instances.
	defaultBenchmarks = "matching,reduced,sopt"
	logInterval       = time.Minute
	lockFile          = ".overnight.lock"
)

var errBrokenFloor = errors.New("a ratio is below its proved floor")

// newTable returns a search for each pair, with an equal share of the budget.
func newTable(algorithmNames, benchmarkNames string, budget time.Duration) ([]search.Settings, error) {
	if budget <= 0 {
		return nil, badinput.Errorf("the time must be above 0")
	}
	algorithms := algos.BuiltIn()
	if algorithmNames != "" {
		algorithms = nil
		for name := range strings.SplitSeq(algorithmNames, ",") {
			if strings.Contains(name, ":") {
				return nil, badinput.Errorf("the table holds built-in algorithms only; use stochmatch search for %s",
					name)
			}
			algorithm, err := algos.ByName(name)
			if err != nil {
				return nil, err
			}
			algorithms = append(algorithms, algorithm)
		}
	}
	benchmarks := strings.Split(cmp.Or(benchmarkNames, defaultBenchmarks), ",")
	share := max(1, budget/time.Duration(len(algorithms)*len(benchmarks)))
	var table []search.Settings
	for _, name := range benchmarks {
		for _, algorithm := range algorithms {
			s := search.Settings{Algorithm: algorithm, Benchmark: lpbound.Benchmark(name), Families: true,
				Records: true, Time: share, Seed: 1}
			if benchmark.Of(name).FiniteOnly {
				s.Class = s.FittingClass()
				s.Class.Regime = instance.Finite
			}
			if err := s.Validate(); err != nil {
				return nil, err
			}
			table = append(table, s)
		}
	}
	return table, nil
}

// A night keeps one run folder for each search under dir.
type night struct {
	dir          string
	results, log io.Writer
}

// run prints a line for each search. One that fails does not cost the others their time.
func (n night) run(ctx context.Context, table []search.Settings) error {
	unlock, err := n.lock()
	if err != nil {
		return err
	}
	defer unlock()
	failed := 0
	var alarm error
	for i, settings := range table {
		name := settings.Algorithm.Name() + "-" + string(settings.Benchmark)
		run, err := n.search(ctx, fmt.Sprintf("%d/%d %s", i+1, len(table), name), filepath.Join(n.dir, name), settings)
		if run.Instance != nil {
			size := fmt.Sprintf("n = %d", run.N)
			if p := run.Settings.P; p > 0 {
				size += fmt.Sprintf(", p = %v", p)
			}
			fmt.Fprintf(n.results, "%-29s %s  %s, %d generations\n", name, display.Ratio(run.Ratio), size,
				run.Generations)
		}
		if broken := results.CheckFloors([]results.Ratio{run.Ratio}); broken != nil {
			fmt.Fprintf(n.log, "%s: %v\n", name, broken)
			alarm = errBrokenFloor
		}
		if err != nil && !errors.Is(err, context.Canceled) {
			fmt.Fprintf(n.log, "%s: %v\n", name, err)
			failed++
		}
		if ctx.Err() != nil {
			return errors.Join(alarm, errors.New("interrupted; the same command goes on from here"))
		}
	}
	if failed > 0 {
		return errors.Join(alarm, fmt.Errorf("%d of %d searches failed", failed, len(table)))
	}
	return alarm
}

// lock keeps a second process out of the folder, since two would each get half the work done in their time.
func (n night) lock() (unlock func(), err error) {
	if err := os.MkdirAll(n.dir, 0o777); err != nil {
		return nil, badinput.Mark(err)
	}
	warn := func(message string) { fmt.Fprintln(n.log, "warning:", message) }
	return safefile.Claim(n.dir, lockFile, "night", warn)
}

// search starts or resumes the run in dir, unless that has already had its share of the time.
func (n night) search(ctx context.Context, label, dir string, settings search.Settings) (*results.Run, error) {
	if run, err := results.ReadRun(dir); err == nil && run.Seconds >= settings.Time.Seconds() {
		return run, nil
	}
	var logged time.Time
	settings.Warn = func(message string) { fmt.Fprintf(n.log, "%s: warning: %s\n", label, message) }
	settings.Progress = func(p search.Progress) {
		if time.Since(logged) >= logInterval {
			logged = time.Now()
			fmt.Fprintf(n.log, "%s: %.0f%%, generation %d: roughly %.4f\n", label, 100*p.Done, p.Generation, p.Estimate)
		}
	}
	result, err := search.Continue(ctx, dir, settings)
	return &result.Run, err
}
