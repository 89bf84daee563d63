package cli

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/cli/internal/flagvalue"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/digits"
	"github.com/stochmatch/stochmatch/internal/interrupt"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/primaldual"
)

// audited is the algorithms whose gains the paper splits, for the help and for completion.
var audited = catalog{
	algos.Ranking, algos.PerturbedGreedy, algos.Balance, algos.BalanceClosedForm, algos.BalanceGeneral,
}

type auditFlags struct {
	input     inputFlags
	algorithm string
	options   primaldual.AuditOptions
}

func newAuditCommand() *cobra.Command {
	var f auditFlags
	cmd := &cobra.Command{
		Use:   "audit FILE --algo A",
		Short: "Find the tightest dual constraint of the analysis on an instance",
		Long: `Audit runs Ranking or Balance with the gain splitting of their analysis, and prints
the offline vertex and set S of arrivals whose dual constraint is tightest, with
the Γ that it gives. One sample chooses the constraint and a fresh one measures it.
The error is that of the measurement, and leaves out the luck of the choice.
FILE is an instance file; - is standard input.`,
		Example: `  stochmatch gen pool --n 100 | stochmatch audit - --algo ranking
  stochmatch gen triangular --n 10 | stochmatch audit - --algo balance --bound sopt --json`,
		Args: instanceArgument,
		RunE: runs(f.run),
	}
	addChoiceFlag(cmd, &f.algorithm, "algo", "algorithm", audited.names())
	addChoiceFlag(cmd, &f.options.Benchmark, "bound", "benchmark (default config for ranking, else sopt)",
		[]lpbound.Benchmark{lpbound.Config, lpbound.SOpt})
	cmd.Flags().Var(flagvalue.AtLeast(64, &f.options.Trials), "trials",
		"trials of each sample (default by the instance's size)")
	addRunFlags(cmd, &f.options.Seed, &f.options.Workers)
	addJSONFlag(cmd)
	f.input.add(cmd)
	return cmd
}

func (f *auditFlags) run(c *call) error {
	if f.algorithm == "" {
		return badinput.Errorf("audit needs --algo, such as ranking or balance")
	}
	algorithm, err := catalog(algos.BuiltIn()).byName(f.algorithm)
	if err != nil {
		return err
	}
	in, err := f.input.readFirst(c)
	if err != nil {
		return err
	}
	update := c.meter.Until(c.ctx)
	f.options.Progress = func(done, total int) { update(float64(done)/float64(total), "auditing "+f.algorithm) }
	tightest, err := interrupt.Await(c.ctx, func() (primaldual.Tightest, error) {
		return primaldual.Audit(c.ctx, in, algorithm, f.options)
	})
	if err != nil {
		return err
	}
	return show(c, []primaldual.Tightest{tightest}, auditRows(in, tightest))
}

func auditRows(in *instance.Instance, t primaldual.Tightest) [][]string {
	proved := "nothing: the analysis does not cover this instance and benchmark"
	if t.Proved != nil {
		proved = fmt.Sprintf("%v (%s)", t.Proved.RoundedDown(), t.Proved.Source)
	}
	among := "the tightest vertex of %d"
	if t.Budgets != nil {
		among = "the tightest of %d draws of a vertex and the others' budgets"
	}
	return [][]string{
		{"constraint", fmt.Sprintf("(%d), %s against %s", t.Constraint, t.Algo, t.Bound)},
		{"Γ", fmt.Sprintf("%s on %d fresh trials", digits.Estimate(t.Gamma, t.GammaStdErr), t.Trials)},
		{"error", "is for this constraint alone; another seed may choose another, and differ by more"},
		{"proved", proved},
		{"vertex", fmt.Sprintf("%q, "+among, t.Vertex, t.Examined)},
		{"S", formatAuditSet(in, t.Set)},
		{"α", digits.Estimate(t.Alpha, t.AlphaStdErr)},
		{"β over S", digits.Estimate(t.Beta, t.BetaStdErr)},
		{"right side", digits.Estimate(t.Target, 0)},
		{"chosen at", fmt.Sprintf("%.4f, which as the least of many estimates tends to be too low", t.ChosenAt)},
		{"all duals", digits.Estimate(t.Value, t.ValueStdErr)},
	}
}

// formatAuditSet gives a set's size and first parts, with runs of whole batches joined.
func formatAuditSet(in *instance.Instance, set []primaldual.Part) string {
	const shown = 5
	// Arrivals are counted from 1 and shown in full. Mass is measured from 0.
	unit, first, precision := "mass", 0.0, 5
	if in.Regime == instance.Finite {
		unit, first, precision = "arrivals", 1, 16
	}
	whole := func(part primaldual.Part) bool { return part.From == 0 && part.To == in.Batches[part.Batch-1].Size }
	var texts []string
	total, runStart := 0.0, 0
	for i, part := range set {
		total += part.To - part.From
		switch {
		case !whole(part):
			texts = append(texts, fmt.Sprintf("batch %d, %s %.*g to %.*g",
				part.Batch, unit, precision, part.From+first, precision, part.To))
		case i > 0 && whole(set[i-1]) && set[i-1].Batch == part.Batch-1:
			texts[len(texts)-1] = fmt.Sprintf("all of batches %d to %d", runStart, part.Batch)
		default:
			texts, runStart = append(texts, fmt.Sprintf("all of batch %d", part.Batch)), part.Batch
		}
	}
	if len(texts) > shown {
		texts = append(texts[:shown], fmt.Sprintf("%d more, which --json lists", len(texts)-shown))
	}
	return fmt.Sprintf("%s (%s: %.*g)", strings.Join(texts, "; "), unit, precision, total)
}
