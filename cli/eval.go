package cli

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"sync/atomic"

	"github.com/spf13/cobra"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/cli/internal/flagvalue"
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/digits"
	"github.com/stochmatch/stochmatch/internal/display"
	"github.com/stochmatch/stochmatch/internal/interrupt"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/results"
)

type evalFlags struct {
	input      inputFlags
	algorithms algorithmFlags
	benchmarks []string
	options    results.Options
}

func newEvalCommand(known catalog) *cobra.Command {
	f := evalFlags{algorithms: algorithmFlags{known: known}}
	cmd := &cobra.Command{
		Use:   "eval FILE",
		Short: "Measure algorithms against benchmarks on an instance",
		Long: `Eval prints each algorithm's expected value on an instance, and its ratio to each
benchmark. A figure is exact, or is followed by ± one standard error.
The exit status is 3 if a ratio is below its proved floor beyond its error.
On Ctrl-C it prints the rows that it has finished, and the exit status is 1.
FILE is an instance in any format; - is standard input.`,
		Example: `  stochmatch gen nested --n 1000 --k 341 | stochmatch eval - --algo balance
  stochmatch eval clicks.csv --algo ranking,greedy --method simulate --trials 20000 --json
  stochmatch eval clicks.csv --score 'w*p/(1+load)' --algo balance-exp`,
		Args: instanceArgument,
		RunE: runs(f.run),
	}
	f.options.Eval = eval.Options{Method: eval.Auto, Trials: eval.DefaultTrials}
	f.algorithms.add(cmd, known.names(), "algorithms")
	addChoiceFlag(cmd, &f.options.Eval.Method, "method", "method (auto is exact where that is affordable)",
		eval.Methods())
	cmd.Flags().Var(flagvalue.AtLeast(2, &f.options.Eval.Trials), "trials", "trials of a simulation")
	addBoundFlags(cmd, &f.benchmarks, &f.options.Bound)
	addRunFlags(cmd, &f.options.Eval.Seed, &f.options.Eval.Workers)
	addJSONFlag(cmd)
	f.input.add(cmd)
	return cmd
}

func (f *evalFlags) run(c *call) error {
	algorithms, badAlgorithm := f.algorithms.chosen(c)
	benchmarks, badBenchmark := lookUp("bound", f.benchmarks, lpbound.ByName)
	if err := cmp.Or(f.options.Eval.Method.Validate(), badAlgorithm, badBenchmark); err != nil {
		return err
	}
	in, err := f.input.readFirst(c)
	if err != nil {
		return err
	}
	// A faulty score is refused now, and not after the benchmarks have been solved.
	for _, algorithm := range algorithms {
		if err := eval.Check(in, algorithm); err != nil {
			return fmt.Errorf("%s: %w", algorithm.Name(), err)
		}
	}
	f.options.Bound.Seed, f.options.Bound.Workers = f.options.Eval.Seed, f.options.Eval.Workers
	ratios, stopped := f.measure(c, in, algorithms, benchmarks)
	if stopped != nil && len(ratios) == 0 {
		return stopped
	}
	return errors.Join(stopped, show(c, ratios, ratioRows(ratios)), floorAlarm(ratios...))
}

// measure may return an error together with the ratios finished before it.
func (f *evalFlags) measure(
	c *call, in *instance.Instance, algorithms []algos.Algorithm, benchmarks []lpbound.Benchmark,
) ([]results.Ratio, error) {
	var finished atomic.Value
	f.options.Progress = c.meter.Until(c.ctx)
	f.options.Finished = func(ratios []results.Ratio) { finished.Store(ratios) }
	return interrupt.AwaitOr(c.ctx, func() ([]results.Ratio, error) {
		return results.Measure(c.ctx, in, algorithms, benchmarks, f.options)
	}, func() ([]results.Ratio, error) {
		ratios, _ := finished.Load().([]results.Ratio)
		return ratios, c.ctx.Err()
	})
}

func ratioRows(ratios []results.Ratio) [][]string {
	rows := [][]string{{"algorithm", "ratio", "value", "benchmark", "floor", "trials"}}
	for _, r := range ratios {
		trials := "-"
		if r.Method == eval.Simulate {
			trials = strconv.Itoa(r.Trials)
		}
		value, benchmark := digits.Estimate(r.Value, r.StdErr), string(r.Bound)+" "+display.Answer(display.BracketOf(r))
		rows = append(rows, []string{r.Algo, display.Ratio(r), value, benchmark, display.Floor(r), trials})
	}
	return rows
}

// floorAlarm is the error, for exit status 3, of ratios that break a proved floor.
func floorAlarm(ratios ...results.Ratio) error {
	if err := results.CheckFloors(ratios); err != nil {
		return fmt.Errorf("%w: %w", errAlarm, err)
	}
	return nil
}
