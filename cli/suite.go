package cli

import (
	"cmp"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/stochmatch/stochmatch/bench"
	"github.com/stochmatch/stochmatch/cli/internal/flagvalue"
	"github.com/stochmatch/stochmatch/cli/internal/output"
)

func newSuiteCommand(known catalog) *cobra.Command {
	options := bench.SuiteOptions{Count: 1, Effort: 1}
	algorithms := algorithmFlags{known: known}
	var path string
	cmd := &cobra.Command{
		Use:   "suite",
		Short: "Measure every algorithm on a fixed set of instances",
		Long: `Suite measures every algorithm on a fixed set of instances, and writes the ratios,
their errors and the speed in Go's benchmark format. Give two of its outputs to
'stochmatch compare' for the ratios, or to benchstat for the speed.

If it is interrupted, it prints the finished rows and leaves the file of -o alone.`,
		Example: `  stochmatch suite -o old.txt
  stochmatch suite --count 6 --seed 2 -o new.txt`,
		Args: cobra.NoArgs,
		RunE: runs(func(c *call) (err error) {
			if options.Algorithms, err = algorithms.chosen(c); err != nil {
				return err
			}
			return runSuite(c, options, path)
		}),
	}
	algorithms.add(cmd, known.names(), "algorithms")
	cmd.Flags().VarP(flagvalue.File(&path), "output", "o", "write to this file, not to standard output")
	cmd.Flags().Var(flagvalue.AtLeast(1, &options.Count), "count",
		"independent measurements of each row; benchstat wants 6")
	cmd.Flags().Var(flagvalue.Fraction(&options.Effort), "effort",
		"share of the usual trials to run; less is quicker, with wider errors")
	addRunFlags(cmd, &options.Seed, &options.Workers)
	addJSONFlag(cmd)
	return cmd
}

// runSuite writes to the file at path, or to standard output if path is empty.
func runSuite(c *call, options bench.SuiteOptions, path string) error {
	if err := c.checkDestination(path); err != nil {
		return err
	}
	options.Progress = c.meter.Update
	rows, err := bench.RunSuite(c.ctx, options)
	write := func(w io.Writer) error {
		if c.asJSON {
			return output.Results(w, rows)
		}
		return bench.WriteSuite(w, rows)
	}
	switch {
	case err == nil && path == "":
		return write(c.stdout())
	case err == nil:
		return writeFile(c.ctx, path, write)
	case len(rows) == 0:
		return err
	}
	// A part of a run never takes the place of a file that may hold a whole one.
	warning := fmt.Sprintf("the suite is incomplete; standard output has the %d finished rows", len(rows))
	if path != "" {
		warning += ", and " + path + " was not written"
	}
	c.meter.Warn(warning)
	return cmp.Or(write(c.stdout()), err)
}
