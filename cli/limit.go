package cli

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/cli/internal/flagvalue"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/cost"
	"github.com/stochmatch/stochmatch/internal/display"
	"github.com/stochmatch/stochmatch/internal/interrupt"
	"github.com/stochmatch/stochmatch/internal/series"
	"github.com/stochmatch/stochmatch/lpbound"
)

type limitFlags struct {
	algorithms algorithmFlags
	bound      string
	order      order
	book       bookFlag
	work       float64
	options    series.LimitOptions
}

func newLimitCommand(known catalog) *cobra.Command {
	f := limitFlags{algorithms: algorithmFlags{known: known}}
	cmd := &cobra.Command{
		Use:   "limit SOURCE",
		Short: "Estimate a ratio as the number of offline vertices grows without end",
		Long: `Limit measures a source at rising sizes and extrapolates the ratio to n = ∞. The
error after ± covers both the sampling and the extrapolation. If the values do
not settle, it says so. Each algorithm takes at most about a minute on two cores.
SOURCE is a family, a run folder or a record's name. A champion brings its own
algorithm, benchmark, p and order, which the flags replace.
On Ctrl-C it prints what it has finished, and the exit status is 1.`,
		Example: `  stochmatch limit nested --algo balance
  stochmatch limit triangular --algo ranking,greedy --p 0.1 --stderr 1e-3
  stochmatch limit runs/balance-matching-1 --json`,
		Args: oneArgument("a family, a run folder or a record's name"),
		RunE: runs(f.run),
	}
	flags := cmd.Flags()
	f.algorithms.add(cmd, nil, "algorithms (default a champion's own)")
	addChoiceFlag(cmd, &f.bound, "bound", "benchmark (default a champion's own, or matching)", lpbound.All())
	flags.Var(flagvalue.Fraction(&f.options.At.P), "p",
		"probability of an edge (default a champion's own, or vanishing)")
	flags.Var(flagvalue.Fraction(&f.options.StdErr), "stderr", "error at which to stop (default 1e-4)")
	flags.Var(flagvalue.Positive(&f.work), "work",
		"most work for each algorithm, in predicted seconds of one core (default 40)")
	addOrderFlag(cmd, &f.order)
	addRunFlags(cmd, &f.options.Seed, &f.options.Workers)
	addJSONFlag(cmd)
	f.book.add(cmd)
	return cmd
}

func (f *limitFlags) run(c *call) error {
	source, err := f.book.source(c.args[0])
	if err != nil {
		return err
	}
	algorithms, badAlgorithm := f.chosen(c, source)
	name := cmp.Or(string(source.Bound), string(lpbound.Matching))
	if c.given("bound") {
		name = f.bound
	}
	bound, badBenchmark := lpbound.ByName(name)
	random, badOrder := f.order.isRandom()
	if err := cmp.Or(badAlgorithm, badBenchmark, badOrder); err != nil {
		return err
	}
	if c.given("order") {
		source.RandomOrder = random
	}
	f.options.Work = cost.Work(f.work) * cost.Second
	// The last algorithm is refused now, and not after minutes of work on the others.
	for _, algorithm := range algorithms {
		if err := source.CheckLimit(algorithm, bound, f.options); err != nil {
			return err
		}
	}
	limits, stopped := f.estimate(c, source, algorithms, bound)
	if len(limits) == 0 {
		return stopped
	}
	return errors.Join(stopped, show(c, limits, display.Limits(limits).Lines()))
}

// chosen returns the algorithms that the flags name, or else a champion's own.
func (f *limitFlags) chosen(c *call, source series.Source) ([]algos.Algorithm, error) {
	known := f.algorithms.known
	switch own := slices.Index(known.names(), source.Algo); {
	case c.given("algo") || c.given("score"):
		return f.algorithms.chosen(c)
	case source.Algo == "":
		return nil, badinput.Errorf("the family %s needs --algo or --score", source.Name)
	case own >= 0:
		return known[own : own+1], nil
	}
	algorithm, err := algos.ByName(source.Algo)
	return []algos.Algorithm{algorithm}, err
}

// estimate may return an error together with the limits finished before it, the last perhaps from fewer trials.
func (f *limitFlags) estimate(
	c *call, source series.Source, algorithms []algos.Algorithm, bound lpbound.Benchmark,
) (limits []series.Limit, err error) {
	for _, algorithm := range algorithms {
		c.restartMeter()
		options := f.options
		options.Progress = c.meter.Until(c.ctx)
		limit, err := interrupt.AwaitOr(c.ctx,
			func() (series.Limit, error) { return source.Limit(c.ctx, algorithm, bound, options) },
			func() (series.Limit, error) { return series.Limit{}, c.ctx.Err() })
		if err == nil || len(limit.Sizes) > 0 {
			limits = append(limits, limit)
			if warning := display.LimitWarning(limit); warning != "" {
				c.meter.Warn(warning)
			}
		}
		if err != nil {
			return limits, fmt.Errorf("%s: %w", algorithm.Name(), err)
		}
	}
	return limits, nil
}
