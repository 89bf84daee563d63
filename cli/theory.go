package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/stochmatch/stochmatch/internal/display"
	"github.com/stochmatch/stochmatch/primaldual"
	"github.com/stochmatch/stochmatch/report"
)

func newTheoryCommand() *cobra.Command {
	options := primaldual.TheoryOptions{Steps: primaldual.DefaultTheorySteps}
	var asJSON bool
	var files report.Files
	cmd := &cobra.Command{
		Use:   "theory",
		Short: "Recompute the paper's ratios, and list the proved floors",
		Long: `Theory recomputes the table of results of Huang et al., tests the inequality behind
each ratio at many points, and lists the proved floors with their conditions.
The checks are numerical, not proofs. If one fails, the exit status is 3.`,
		Example: `  stochmatch theory
  stochmatch theory --steps 4000 --json
  stochmatch theory --figures paper --figure-format pdf`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := checkExport(cmd, files); err != nil {
				return err
			}
			meter := newProgress(cmd.ErrOrStderr())
			options.Progress = meter.update
			theory, err := primaldual.Recompute(cmd.Context(), options)
			meter.clear()
			if err != nil {
				return err
			}
			_, err = report.OfTheory(theory).Save(cmd.Context(), files)
			return errors.Join(err, reportTheory(cmd.OutOrStdout(), theory, asJSON))
		},
	}
	cmd.Flags().Var(atLeast(100, &options.Steps), "steps", "steps of Theorem 6's gain function, from 100 to 10000; the default takes seconds, and the top minutes")
	addExportFlags(cmd, &files)
	addJSONFlag(cmd, &asJSON)
	return cmd
}

// reportTheory prints everything, and then raises the alarm if a check failed.
func reportTheory(w io.Writer, theory *primaldual.Theory, asJSON bool) error {
	if err := printTheory(w, theory, asJSON); err != nil {
		return err
	}
	for _, check := range theory.Checks {
		if !check.Passed {
			return fmt.Errorf("%w: %s gives Γ = %.12f at %s, and needs %.12f", errAlarm, check.Name, check.Worst, check.At, check.Needed)
		}
	}
	return nil
}

func printTheory(w io.Writer, theory *primaldual.Theory, asJSON bool) error {
	if asJSON {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(theory)
	}
	var rows [][]string
	for _, t := range display.Theory(theory) {
		rows = append(append(rows, nil, []string{t.Title}), t.Lines()...)
	}
	return printTable(w, rows[1:])
}
