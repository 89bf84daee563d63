package cli

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/stochmatch/stochmatch/cli/internal/flagvalue"
	"github.com/stochmatch/stochmatch/cli/internal/output"
	"github.com/stochmatch/stochmatch/internal/display"
	"github.com/stochmatch/stochmatch/primaldual"
	"github.com/stochmatch/stochmatch/report"
)

func newTheoryCommand() *cobra.Command {
	options := primaldual.TheoryOptions{Steps: primaldual.DefaultTheorySteps}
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
		RunE: runs(func(c *call) error {
			if err := checkExport(c, files); err != nil {
				return err
			}
			options.Progress = c.meter.Update
			theory, err := primaldual.Recompute(c.ctx, options)
			if err != nil {
				return err
			}
			_, err = report.OfTheory(theory).Save(c.ctx, files)
			return errors.Join(err, showTheory(c, theory))
		}),
	}
	cmd.Flags().Var(flagvalue.AtLeast(100, &options.Steps), "steps",
		"steps of Theorem 6's gain function, from 100 to 10000; the default takes seconds, and the top minutes")
	addExportFlags(cmd, &files)
	addJSONFlag(cmd)
	return cmd
}

// showTheory prints everything, and then raises the alarm if a check failed.
func showTheory(c *call, theory *primaldual.Theory) error {
	if err := printTheory(c, theory); err != nil {
		return err
	}
	for _, check := range theory.Checks {
		if !check.Passed {
			return fmt.Errorf("%w: %s gives Γ = %.12f at %s, and needs %.12f",
				errAlarm, check.Name, check.Worst, check.At, check.Needed)
		}
	}
	return nil
}

// printTheory prints the tables one after another, each under its title.
func printTheory(c *call, theory *primaldual.Theory) error {
	if c.asJSON {
		return output.JSON(c.stdout(), theory)
	}
	var tables []string
	for _, t := range display.Theory(theory) {
		tables = append(tables, t.Title+"\n"+output.Table(t.Lines()))
	}
	return c.print(strings.Join(tables, "\n"))
}
