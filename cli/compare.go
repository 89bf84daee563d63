package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/stochmatch/stochmatch/bench"
	"github.com/stochmatch/stochmatch/internal/digits"
	"github.com/stochmatch/stochmatch/internal/interrupt"
)

func newCompareCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "compare OLD NEW",
		Short: "List the ratios that differ between two outputs of suite",
		Long: `Compare lists the ratios that moved by more than their errors allow, correcting for
the number of rows, and the rows that came or went. If a ratio fell, the exit
status is 3. Other random numbers alone move a row in about 1 comparison of 1,000.`,
		Example: `  stochmatch compare old.txt new.txt`,
		Args:    arguments(2, 2, "two arguments, the old and the new output of suite"),
		RunE:    runs(runCompare),
	}
	addJSONFlag(cmd)
	return cmd
}

// runCompare prints everything, and then raises the alarm if a ratio fell.
func runCompare(c *call) error {
	// Either file may be a pipe whose writer is silent.
	changes, err := interrupt.Await(c.ctx, func() ([]bench.Change, error) { return compareFiles(c.args[0], c.args[1]) })
	if err != nil {
		return err
	}
	tally := map[bench.Verdict]int{}
	for _, change := range changes {
		tally[change.Verdict]++
	}
	if err := show(c, changes, changeRows(changes, tally)); err != nil || tally[bench.Worse] == 0 {
		return err
	}
	return fmt.Errorf("%w: %d of %d rows got worse", errAlarm, tally[bench.Worse], len(changes))
}

func compareFiles(oldPath, newPath string) ([]bench.Change, error) {
	before, err := readWith(oldPath, bench.ReadSuite)
	if err != nil {
		return nil, err
	}
	after, err := readWith(newPath, bench.ReadSuite)
	if err != nil {
		return nil, err
	}
	changes, err := bench.Compare(before, after)
	if err != nil {
		return nil, fmt.Errorf("%s against %s: %w", oldPath, newPath, err)
	}
	return changes, nil
}

// changeRows lists the rows that moved, came or went, and ends with a count of each verdict.
func changeRows(changes []bench.Change, tally map[bench.Verdict]int) [][]string {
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
	return append(rows, []string{summary})
}

// formatSuiteRow gives a row's ratio, as a range if its benchmark is known only as a bracket.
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
