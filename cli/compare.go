package cli

import (
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/stochmatch/stochmatch/bench"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/digits"
	"github.com/stochmatch/stochmatch/internal/interrupt"
)

func newCompareCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "compare OLD NEW",
		Short: "List the ratios that differ between two outputs of suite",
		Long: `Compare lists the ratios that moved by more than their errors allow, correcting for
the number of rows, and the rows that came or went. If a ratio fell, the exit
status is 3. Other random numbers alone move a row in about 1 comparison of 1,000.`,
		Example: `  stochmatch compare old.txt new.txt`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 2 {
				return badinput.Errorf("want two arguments, the old and the new output of suite; got %d", len(args))
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			// Either file may be a pipe whose writer is silent.
			changes, err := interrupt.Await(cmd.Context(), func() ([]bench.Change, error) {
				return compareFiles(args[0], args[1])
			})
			if err != nil {
				return err
			}
			return reportChanges(cmd.OutOrStdout(), changes, asJSON)
		},
	}
	addJSONFlag(cmd, &asJSON)
	return cmd
}

func compareFiles(oldPath, newPath string) ([]bench.Change, error) {
	before, err := readSuiteFile(oldPath)
	if err != nil {
		return nil, err
	}
	after, err := readSuiteFile(newPath)
	if err != nil {
		return nil, err
	}
	changes, err := bench.Compare(before, after)
	if err != nil {
		return nil, fmt.Errorf("%s against %s: %w", oldPath, newPath, err)
	}
	return changes, nil
}

func readSuiteFile(path string) ([]bench.Row, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, badinput.Mark(err)
	}
	defer file.Close()
	return bench.ReadSuite(file, path)
}

// reportChanges prints everything, and then raises the alarm if a ratio fell.
func reportChanges(w io.Writer, changes []bench.Change, asJSON bool) error {
	tally := map[bench.Verdict]int{}
	for _, change := range changes {
		tally[change.Verdict]++
	}
	var err error
	if asJSON {
		err = printJSON(w, changes)
	} else {
		err = printChanges(w, changes, tally)
	}
	if err == nil && tally[bench.Worse] > 0 {
		return fmt.Errorf("%w: %d of %d rows got worse", errAlarm, tally[bench.Worse], len(changes))
	}
	return err
}

func printChanges(w io.Writer, changes []bench.Change, tally map[bench.Verdict]int) error {
	var rows [][]string
	for _, c := range changes {
		if c.Verdict == bench.Unchanged {
			continue
		}
		move, allowed := "-", "-"
		if c.Old != nil && c.New != nil {
			decimals := digits.DecimalsFor(c.Allowed)
			move = fmt.Sprintf("%+.*f", decimals, c.New.Ratio-c.Old.Ratio)
			allowed = fmt.Sprintf("%.*f", decimals, c.Allowed)
		}
		before, after := formatSuiteRow(c.Old), formatSuiteRow(c.New)
		rows = append(rows, []string{string(c.Verdict), before, after, move, allowed, c.Name})
	}
	if len(rows) > 0 {
		rows = append([][]string{{"verdict", "old", "new", "move", "allowed", "row"}}, append(rows, nil)...)
	}
	summary := fmt.Sprintf("%d worse, %d better, %d within their errors, %d added, %d removed",
		tally[bench.Worse], tally[bench.Better], tally[bench.Unchanged], tally[bench.Added], tally[bench.Removed])
	return printTable(w, append(rows, []string{summary}))
}

func formatSuiteRow(row *bench.Row) string {
	switch {
	case row == nil:
		return "-"
	case row.Width > 0 && row.Trials == 0:
		return digits.Range(row.Ratio-row.Width, row.Ratio, 7)
	case row.Width > 0:
		decimals := digits.DecimalsFor(row.StdErr)
		return fmt.Sprintf("%s ± %.*f", digits.Range(row.Ratio-row.Width, row.Ratio, decimals), decimals, row.StdErr)
	case row.Trials == 0:
		return digits.Estimate(row.Ratio, 0) + " exact"
	}
	return digits.Estimate(row.Ratio, row.StdErr)
}
