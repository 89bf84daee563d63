package cli

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strconv"
	"sync/atomic"

	"github.com/spf13/cobra"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/cli/internal/flagvalue"
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/cost"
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
	order      order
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
Without --algo it runs every algorithm that applies to the instance.
FILE is an instance in any format; - is standard input.`,
		Example: `  stochmatch gen nested --n 1000 --k 341 | stochmatch eval - --algo balance
  stochmatch eval clicks.csv --algo ranking,greedy --method simulate --trials 20000 --json
  stochmatch eval clicks.csv --score 'w*p/(1+load)' --algo balance-exp
  stochmatch eval clicks.csv --algo ranking,greedy --versus balance --stderr 1e-4
  stochmatch eval clicks.csv --algo ranking --order random`,
		Args: instanceArgument,
		RunE: runs(f.run),
	}
	f.algorithms.add(cmd, known.names(), "algorithms")
	addMethodFlags(cmd, &f.options)
	cmd.Flags().StringVar(&f.algorithms.versus, "versus", "",
		"also give each one's difference from this `algorithm`, a name or score:FORMULA, with the paired error")
	completeFlag(cmd, "versus", oneOf(known.names()...))
	addBoundFlags(cmd, &f.benchmarks, &f.options.Bound)
	addRunFlags(cmd, &f.options.Eval.Seed, &f.options.Eval.Workers)
	addOrderFlag(cmd, &f.order)
	addJSONFlag(cmd)
	f.input.add(cmd)
	return cmd
}

func (f *evalFlags) run(c *call) error {
	algorithms, badAlgorithm := f.algorithms.chosen(c)
	benchmarks, badBenchmark := lookUp("bound", f.benchmarks, lpbound.ByName)
	random, badOrder := f.order.isRandom()
	err := cmp.Or(completeMethod(c, &f.options), badAlgorithm, badBenchmark, badOrder, f.resolveVersus(c))
	if err != nil {
		return err
	}
	in, err := f.input.readFirst(c)
	if err != nil {
		return err
	}
	in.RandomOrder = random
	if err := in.Validate(); err != nil {
		return err
	}
	if !c.given("algo") {
		algorithms = slices.DeleteFunc(algorithms, func(a algos.Algorithm) bool { return !f.runsUnasked(c, in, a) })
	}
	// A faulty score is refused now, and not after the benchmarks have been solved.
	for _, algorithm := range append(slices.Clip(algorithms), f.options.Versus) {
		if algorithm == nil {
			continue
		}
		if err := cmp.Or(eval.Applies(in, algorithm, f.options.Eval), eval.Check(in, algorithm)); err != nil {
			return fmt.Errorf("%s: %w", algorithm.Name(), err)
		}
	}
	f.options.Bound.Seed, f.options.Bound.Workers = f.options.Eval.Seed, f.options.Eval.Workers
	ratios, stopped := f.measure(c, in, algorithms, benchmarks)
	if stopped != nil && len(ratios) == 0 {
		return stopped
	}
	warnOfMisses(c, ratios, f.options.StdErr)
	rows := ratioRows(ratios)
	if f.options.Versus != nil {
		addDifferences(rows, ratios, f.options.Versus)
	}
	return errors.Join(stopped, show(c, ratios, rows), floorAlarm(ratios...))
}

// runsUnasked reports whether an algorithm of the default list is measured. It warns of one that is only too slow.
func (f *evalFlags) runsUnasked(c *call, in *instance.Instance, algorithm algos.Algorithm) bool {
	options := f.options.Eval
	if eval.Applies(in, algorithm, options) != nil {
		return false
	}
	options.Effort = eval.Modest
	err := eval.Applies(in, algorithm, options)
	if err != nil {
		c.meter.Warn(fmt.Sprintf("%s is left out unless --algo names it: %v", algorithm.Name(), err))
	}
	return err == nil
}

// addMethodFlags adds the flags that say how an algorithm's value is found.
func addMethodFlags(cmd *cobra.Command, options *results.Options) {
	options.Eval = eval.Options{Method: eval.Auto, Trials: eval.DefaultTrials}
	addChoiceFlag(cmd, &options.Eval.Method, "method", "method (auto is exact where that is affordable)",
		eval.Methods())
	cmd.Flags().Var(flagvalue.AtLeast(2, &options.Eval.Trials), "trials", "trials of a simulation")
	cmd.Flags().Var(flagvalue.Fraction(&options.StdErr), "stderr",
		"standard error that every simulated ratio should reach, such as 1e-4; it chooses the trials")
}

// completeMethod checks the flags of addMethodFlags, and lets --stderr take the place of the default trials.
func completeMethod(c *call, options *results.Options) error {
	if c.given("stderr") {
		if c.given("trials") {
			return badinput.Errorf("--stderr chooses the number of trials, so give it or --trials, not both")
		}
		options.Eval.Trials = 0
	}
	return options.Eval.Method.Validate()
}

// resolveVersus turns --versus into an option.
func (f *evalFlags) resolveVersus(c *call) (err error) {
	if c.given("versus") {
		if f.options.Versus, err = f.algorithms.byName(f.algorithms.versus); err != nil {
			return fmt.Errorf("--versus: %w", err)
		}
	}
	return nil
}

// longWait is the predicted time, in seconds, above which the user is told of it.
const longWait = 60

// announce tells of a long wait for trials whose number the user did not give.
func (f *evalFlags) announce(c *call, work eval.Work) {
	cores := runtime.GOMAXPROCS(0)
	seconds := cost.Seconds(work) / float64(min(cmp.Or(f.options.Eval.Workers, cores), cores))
	if seconds <= longWait || c.ctx.Err() != nil {
		return
	}
	if f.options.StdErr > 0 {
		c.meter.Warn(fmt.Sprintf("--stderr %g will take %s", f.options.StdErr, cost.Spell(seconds)))
		return
	}
	c.meter.Warn(fmt.Sprintf("the default %d trials will take %s; "+
		"--stderr E simulates only until the ratio's standard error is E", eval.DefaultTrials, cost.Spell(seconds)))
}

// warnOfMisses tells of a ratio whose pilot was too hopeful. To simulate on because of what the trials showed would
// bias them.
func warnOfMisses(c *call, ratios []results.Ratio, stdErr float64) {
	for _, r := range ratios {
		if stdErr > 0 && r.RatioStdErr > stdErr {
			c.meter.Warn(fmt.Sprintf("%s against %s has the standard error %.3g, above --stderr, "+
				"because its trials varied more than its pilot's", r.Algo, r.Bound, r.RatioStdErr))
		}
	}
}

// measure may return an error together with the ratios finished before it.
func (f *evalFlags) measure(
	c *call, in *instance.Instance, algorithms []algos.Algorithm, benchmarks []lpbound.Benchmark,
) ([]results.Ratio, error) {
	var finished atomic.Value
	f.options.Progress = c.meter.Until(c.ctx)
	if !c.given("trials") {
		f.options.Planned = func(work eval.Work) { f.announce(c, work) }
	}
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
	if len(ratios) > 0 && ratios[0].RandomOrder {
		rows[0][1] = "ratio in random order"
	}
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

// addDifferences adds the columns of --versus to the rows of the ratios.
func addDifferences(rows [][]string, ratios []results.Ratio, versus algos.Algorithm) {
	rows[0] = append(rows[0], "ratio vs "+versus.Name(), "value vs "+versus.Name())
	for i, r := range ratios {
		ratio, value := display.Difference(r)
		rows[i+1] = append(rows[i+1], ratio, value)
	}
}

// floorAlarm is the error, for exit status 3, of ratios that break a proved floor.
func floorAlarm(ratios ...results.Ratio) error {
	if err := results.CheckFloors(ratios); err != nil {
		return fmt.Errorf("%w: %w", errAlarm, err)
	}
	return nil
}
