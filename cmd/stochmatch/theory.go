package main

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/primaldual"
)

func newTheoryCommand() *cobra.Command {
	options := primaldual.TheoryOptions{Steps: primaldual.DefaultTheorySteps}
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "theory",
		Short: "Recompute the paper's ratios, and list the proved floors",
		Long: `Theory recomputes the table of results of Huang et al., tests the inequality behind
each ratio at many points, and lists the proved floors with their conditions.
The checks are numerical, not proofs. If one fails, the exit status is 3.`,
		Example: `  stochmatch theory
  stochmatch theory --steps 4000 --json`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			meter := newProgress(cmd.ErrOrStderr())
			options.Progress = meter.update
			theory, err := primaldual.Recompute(cmd.Context(), options)
			meter.clear()
			if err != nil {
				return err
			}
			return reportTheory(cmd.OutOrStdout(), theory, asJSON)
		},
	}
	cmd.Flags().Var(atLeast(100, &options.Steps), "steps", "steps of Theorem 6's gain function, from 100 to 10000; the default takes seconds, and the top minutes")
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
	rows := [][]string{{"Results of Huang et al.; equal p but for balance-general, vanishing p but for ranking"}, {"algorithm", "benchmark", "ratio", "source"}}
	for _, r := range theory.Results {
		ratio := fmt.Sprintf("%g cited", r.Ratio)
		if !r.Cited {
			ratio = formatAccurate(r.Ratio, r.Error)
		}
		rows = append(rows, []string{r.Algorithm, string(r.Benchmark), ratio, r.Source})
	}
	rows = append(rows, nil, []string{"Numerical checks at sampled points, not proofs"}, []string{"inequality", "points", "worst Γ", "at", "needs", "result"})
	for _, c := range theory.Checks {
		verdict := "passed"
		if !c.Passed {
			verdict = "FAILED"
		}
		at := strings.ReplaceAll(c.At, "+Inf", "∞")
		rows = append(rows, []string{c.Name, strconv.Itoa(c.Points), formatAccurate(c.Worst, c.Error), at, fmt.Sprintf("%.9f", c.Needed), verdict})
	}
	rows = append(rows, nil, []string{"Proved floors, rounded down; each also holds against smaller benchmarks"}, []string{"algorithm", "benchmark", "floor", "instances", "source"})
	for _, f := range theory.Floors {
		floor := fmt.Sprint(f.RoundedDown())
		rows = append(rows, []string{f.Algorithm, string(f.Benchmark), floor, floorConditions(f.Class), f.Source})
	}
	return printTable(w, rows)
}

// formatAccurate gives a value to the first digit of its error, or to nine
// decimals. The error that it shows covers the rounding too.
func formatAccurate(value, accuracy float64) string {
	decimals := min(9, int(math.Ceil(-math.Log10(accuracy)-1e-9)))
	units := math.Ceil(accuracy*math.Pow10(decimals) + 0.5)
	return fmt.Sprintf("%.*f ± %.0fe-%d", decimals, value, units, decimals)
}

func floorConditions(class instance.Class) string {
	regime, values, weights := string(class.Regime), "any p", "unweighted"
	if regime == "" {
		regime = "either regime"
	}
	if class.Equal {
		values = "equal p"
	}
	if class.Weighted {
		weights = "any weights"
	}
	return regime + ", " + values + ", " + weights
}
