package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/stochmatch/stochmatch/cli/internal/flagvalue"
	"github.com/stochmatch/stochmatch/cli/internal/output"
	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/interrupt"
	"github.com/stochmatch/stochmatch/internal/series"
)

type genFlags struct {
	params       generators.Params
	output, from string
	book         bookFlag
}

func newGenCommand() *cobra.Command {
	var f genFlags
	cmd := &cobra.Command{
		Use:   "gen (FAMILY | --from RUN | --from RECORD)",
		Short: "Write an instance of a named family, a random model or a champion",
		Long: `Gen writes an instance. With --from it is a search's champion, at any size.
A family is vanishing unless --p is given. The families:

`,
		Example: `  stochmatch gen nested --n 7 --k 2
  stochmatch gen regular --n 50 --p 0.2 --probabilities independent --weighted --seed 3 -o random.csv
  stochmatch gen --from runs/balance-matching-1 --n 50`,
		Args: func(cmd *cobra.Command, args []string) error {
			if cmd.Flags().Changed("from") {
				return arguments(0, 0, "no family beside --from")(cmd, args)
			}
			return oneArgument("a family")(cmd, args)
		},
		RunE: runs(f.run),
	}
	var families [][]string
	for _, family := range generators.Families() {
		families = append(families, []string{"  " + family.Name, family.Summary})
		cmd.ValidArgs = append(cmd.ValidArgs, cobra.CompletionWithDesc(family.Name, family.Summary))
	}
	cmd.Long += output.Table(families)
	flags, params := cmd.Flags(), &f.params
	flags.Var(flagvalue.AtLeast(1, &params.N), "n", "offline vertices (default 10, or a champion's own)")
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
	flags.StringVar(&f.from, "from", "", "expand the champion of this run folder or record")
	f.book.add(cmd)
	for _, flag := range []string{"k", "arrivals", "degree", "probabilities", "p-min", "weighted", "max-weight"} {
		cmd.MarkFlagsMutuallyExclusive("from", flag)
	}
	return cmd
}

func (f *genFlags) run(c *call) error {
	if err := c.checkDestination(f.output); err != nil {
		return err
	}
	if err := f.book.protect(f.from, f.output); err != nil && c.given("from") {
		return err
	}
	in, err := interrupt.Await(c.ctx, func() (*instance.Instance, error) {
		if !c.given("from") {
			return generators.Generate(c.args[0], f.params)
		}
		source, err := f.book.champion(f.from)
		if err != nil {
			return nil, err
		}
		return source.At(series.Point{N: f.params.N, P: f.params.P})
	})
	if err != nil {
		return err
	}
	if in.RandomOrder {
		fmt.Fprintln(c.stderr(), "note: "+orderAdvice)
	}
	return c.writeInstance(f.output, in, instance.FormatOf(f.output))
}
