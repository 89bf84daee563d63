package cli

import (
	"cmp"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/stochmatch/stochmatch/bench"
)

func newSuiteCommand() *cobra.Command {
	options := bench.SuiteOptions{Count: 1, Effort: 1}
	var output string
	var asJSON bool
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
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := checkDestination(cmd, output); err != nil {
				return err
			}
			meter := newProgress(cmd.ErrOrStderr())
			options.Progress = meter.update
			rows, err := bench.RunSuite(cmd.Context(), options)
			meter.clear()
			write := func(w io.Writer) error {
				if asJSON {
					return printJSON(w, rows)
				}
				return bench.WriteSuite(w, rows)
			}
			switch {
			case err == nil && output == "":
				return write(cmd.OutOrStdout())
			case err == nil:
				return writeFile(cmd.Context(), output, write)
			case len(rows) == 0:
				return err
			}
			// A part of a run never takes the place of a file that may hold a whole one.
			warning := fmt.Sprintf("the suite is incomplete; standard output has the %d finished rows", len(rows))
			if output != "" {
				warning += ", and " + output + " was not written"
			}
			meter.warn(warning)
			return cmp.Or(write(cmd.OutOrStdout()), err)
		},
	}
	cmd.Flags().VarP(fileName{&output}, "output", "o", "write to this file, not to standard output")
	cmd.Flags().Var(atLeast(1, &options.Count), "count", "independent measurements of each row; benchstat wants 6")
	cmd.Flags().Var(fraction(&options.Effort), "effort",
		"share of the usual trials to run; less is quicker, with wider errors")
	addSeedFlag(cmd, &options.Seed)
	addWorkersFlag(cmd, &options.Workers)
	addJSONFlag(cmd, &asJSON)
	return cmd
}
