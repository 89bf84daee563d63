package cli

import (
	"github.com/spf13/cobra"

	"github.com/stochmatch/stochmatch/cli/internal/flagvalue"
	"github.com/stochmatch/stochmatch/cli/internal/output"
	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/interrupt"
)

type genFlags struct {
	params generators.Params
	output string
}

func newGenCommand() *cobra.Command {
	var f genFlags
	cmd := &cobra.Command{
		Use:   "gen FAMILY",
		Short: "Write an instance of a named family or random model",
		Long:  "Gen writes an instance, which is vanishing unless --p is given. The families:\n\n",
		Example: `  stochmatch gen nested --n 7 --k 2
  stochmatch gen regular --n 50 --p 0.2 --probabilities independent --weighted --seed 3 -o random.csv`,
		Args: oneArgument("a family"),
		RunE: runs(f.run),
	}
	var families [][]string
	for _, family := range generators.Families() {
		families = append(families, []string{"  " + family.Name, family.Summary})
		cmd.ValidArgs = append(cmd.ValidArgs, cobra.CompletionWithDesc(family.Name, family.Summary))
	}
	cmd.Long += output.Table(families)
	flags, params := cmd.Flags(), &f.params
	flags.Var(flagvalue.AtLeast(1, &params.N), "n", "offline vertices (default 10)")
	flags.Var(flagvalue.AtLeast(1, &params.K), "k",
		"wide batches of nested, pool and thick-z (default: a share of n that is hard)")
	flags.Var(flagvalue.Fraction(&params.P), "p", "probability of an edge, or the largest of unequal ones")
	flags.Var(flagvalue.AtLeast(1, &params.Arrivals), "arrivals",
		"batches of complete and the random models (default n, or n/p if random and finite)")
	flags.Var(flagvalue.AtLeast(1, &params.Degree), "degree",
		"mean neighbours of an arrival in a random model (default 5, at most n/2)")
	params.Probabilities = generators.Equal
	addChoiceFlag(cmd, &params.Probabilities, "probabilities", "how edges differ",
		[]generators.Probabilities{generators.Equal, generators.Product, generators.Independent})
	flags.Var(flagvalue.Fraction(&params.PMin), "p-min",
		"least of unequal probabilities or rates (default a tenth of the largest)")
	flags.BoolVar(&params.Weighted, "weighted", false, "draw weights between 1 and --max-weight")
	flags.Var(flagvalue.Positive(&params.MaxWeight), "max-weight", "largest weight; implies --weighted (default 10)")
	addOutputFlag(cmd, &f.output)
	addSeedFlag(cmd, &params.Seed)
	return cmd
}

func (f *genFlags) run(c *call) error {
	if err := c.checkDestination(f.output); err != nil {
		return err
	}
	in, err := interrupt.Await(c.ctx, func() (*instance.Instance, error) {
		return generators.Generate(c.args[0], f.params)
	})
	if err != nil {
		return err
	}
	return c.writeInstance(f.output, in, instance.FormatOf(f.output))
}
