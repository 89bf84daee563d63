package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/stochmatch/stochmatch/lpbound"
)

type boundFlags struct {
	input      inputFlags
	benchmarks []string
	options    lpbound.Options
	asJSON     bool
}

type boundEntry struct {
	Bound  lpbound.Benchmark `json:"bound"`
	Lower  float64           `json:"lower"`
	Upper  float64           `json:"upper"`
	Closed bool              `json:"closed"`
}

func newBoundCommand() *cobra.Command {
	var f boundFlags
	cmd := &cobra.Command{
		Use:   "bound FILE",
		Short: "Compute offline benchmarks of an instance",
		Long: `Bound brackets each benchmark between a lower and an upper value, and prints one
number where the two agree. FILE is JSON or a CSV edge list; - is standard input.`,
		Example: `  stochmatch gen triangular --n 5 --p 0.3 | stochmatch bound -
  stochmatch bound clicks.csv --bound matching --gap 1e-4 --json`,
		Args: oneArgument("an instance file or -"),
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	addBoundFlags(cmd, &f.benchmarks, &f.options.Gap)
	addJSONFlag(cmd, &f.asJSON)
	f.input.add(cmd)
	return cmd
}

func (f *boundFlags) run(cmd *cobra.Command, path string) error {
	benchmarks, err := lookUp("bound", f.benchmarks, lpbound.ByName)
	if err != nil {
		return err
	}
	in, err := f.input.read(cmd, path)
	if err != nil {
		return err
	}
	meter := newProgress(cmd.ErrOrStderr())
	var entries []boundEntry
	for i, benchmark := range benchmarks {
		f.options.Progress = func(b lpbound.Bracket) {
			meter.update(float64(i)/float64(len(benchmarks)), string(benchmark)+" "+formatBracket(b.Lower, b.Upper, true))
		}
		bracket, err := lpbound.Solve(cmd.Context(), in, benchmark, f.options)
		meter.clear()
		if err != nil {
			return fmt.Errorf("%s: %w", benchmark, err)
		}
		entries = append(entries, boundEntry{benchmark, bracket.Lower, bracket.Upper, bracket.Closed})
	}
	if f.asJSON {
		return printJSON(cmd.OutOrStdout(), entries)
	}
	rows := [][]string{{"benchmark", "value"}}
	for _, entry := range entries {
		rows = append(rows, []string{string(entry.Bound), formatBracket(entry.Lower, entry.Upper, entry.Closed)})
	}
	return printTable(cmd.OutOrStdout(), rows)
}
