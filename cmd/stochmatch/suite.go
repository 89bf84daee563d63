package main

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/stochmatch/stochmatch/bench"
	"github.com/stochmatch/stochmatch/internal/safefile"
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
'stochmatch compare' for the ratios, or to benchstat for the speed.`,
		Example: `  stochmatch suite -o old.txt
  stochmatch suite --count 6 --seed 2 -o new.txt`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			measure := func(w io.Writer) error {
				meter := newProgress(cmd.ErrOrStderr())
				options.Progress = meter.update
				rows, err := bench.RunSuite(cmd.Context(), options)
				meter.clear()
				switch {
				case err != nil:
					return err
				case asJSON:
					return printJSON(w, rows)
				}
				return bench.WriteSuite(w, rows)
			}
			if output == "" {
				return measure(cmd.OutOrStdout())
			}
			// Opened first, a file that cannot be written costs no measuring.
			return safefile.Write(output, measure)
		},
	}
	cmd.Flags().VarP(fileName{&output}, "output", "o", "write to this file, not to standard output")
	cmd.Flags().Var(atLeast(1, &options.Count), "count", "independent measurements of each row; benchstat wants 6")
	cmd.Flags().Var(fraction(&options.Effort), "effort", "share of the usual trials to run; less is quicker, with wider errors")
	addSeedFlag(cmd, &options.Seed)
	addWorkersFlag(cmd, &options.Workers)
	addJSONFlag(cmd, &asJSON)
	return cmd
}
