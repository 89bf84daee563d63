package cli

import (
	"errors"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/spf13/cobra"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/interrupt"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/results"
)

var methods = []eval.Method{eval.Auto, eval.Exact, eval.Simulate}

type evalFlags struct {
	input                  inputFlags
	algorithms, benchmarks []string
	formulas               []string
	options                results.Options
	asJSON                 bool
}

func newEvalCommand() *cobra.Command {
	var f evalFlags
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
		Args: oneArgument("an instance file or -"),
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	f.options.Eval.Trials = eval.DefaultTrials
	cmd.Flags().StringSliceVar(&f.algorithms, "algo", algorithmNames(), "algorithms")
	cmd.Flags().StringArrayVar(&f.formulas, "score", nil, "your own algorithm, as a `formula` in w, p, load and rank; the highest score wins (may be repeated)")
	cmd.Flags().StringVar((*string)(&f.options.Eval.Method), "method", string(eval.Auto), "one of "+joinNames(methods)+"; auto is exact where that is affordable")
	cmd.Flags().Var(atLeast(2, &f.options.Eval.Trials), "trials", "trials of a simulation")
	addBoundFlags(cmd, &f.benchmarks, &f.options.Bound)
	addSeedFlag(cmd, &f.options.Eval.Seed)
	addWorkersFlag(cmd, &f.options.Eval.Workers)
	addJSONFlag(cmd, &f.asJSON)
	f.input.add(cmd)
	return cmd
}

func algorithmNames() []string {
	var names []string
	for _, algorithm := range algos.All() {
		names = append(names, algorithm.Name())
	}
	return names
}

func (f *evalFlags) run(cmd *cobra.Command, path string) error {
	if !slices.Contains(methods, f.options.Eval.Method) {
		return badinput.Errorf("unknown method %q; choose from %s", f.options.Eval.Method, joinNames(methods))
	}
	algorithms, err := chosenAlgorithms(cmd, f.algorithms, f.formulas)
	if err != nil {
		return err
	}
	benchmarks, err := lookUp("bound", f.benchmarks, lpbound.ByName)
	if err != nil {
		return err
	}
	if err := checkDestination(cmd, "-"); err != nil {
		return err
	}
	in, err := f.input.read(cmd, path)
	if err != nil {
		return err
	}
	for _, algorithm := range algorithms {
		if err := eval.Check(in, algorithm); err != nil {
			return fmt.Errorf("%s: %w", algorithm.Name(), err)
		}
	}
	f.options.Bound.Seed, f.options.Bound.Workers = f.options.Eval.Seed, f.options.Eval.Workers
	ratios, stopped := f.measure(cmd, in, algorithms, benchmarks)
	if stopped != nil && len(ratios) == 0 {
		return stopped
	}
	if f.asJSON {
		err = printJSON(cmd.OutOrStdout(), ratios)
	} else {
		err = printRatios(cmd.OutOrStdout(), ratios)
	}
	return errors.Join(stopped, err, floorAlarm(ratios...))
}

// measure may return an error together with the ratios finished before it.
func (f *evalFlags) measure(
	cmd *cobra.Command, in *instance.Instance, algorithms []algos.Algorithm, benchmarks []lpbound.Benchmark,
) ([]results.Ratio, error) {
	ctx, meter := cmd.Context(), newProgress(cmd.ErrOrStderr())
	defer meter.clear()
	var finished atomic.Value
	f.options.Progress = meter.until(ctx)
	f.options.Finished = func(ratios []results.Ratio) { finished.Store(ratios) }
	return interrupt.AwaitOr(ctx, func() ([]results.Ratio, error) {
		return results.Measure(ctx, in, algorithms, benchmarks, f.options)
	}, func() ([]results.Ratio, error) {
		ratios, _ := finished.Load().([]results.Ratio)
		return ratios, ctx.Err()
	})
}

// floorAlarm is the error, for exit status 3, of ratios that break a proved floor.
func floorAlarm(ratios ...results.Ratio) error {
	if err := results.CheckFloors(ratios); err != nil {
		return fmt.Errorf("%w: %w", errAlarm, err)
	}
	return nil
}
