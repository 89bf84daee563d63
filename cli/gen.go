package cli

import (
	"github.com/spf13/cobra"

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
		Long:  "Gen writes an instance, which is vanishing unless --p is given. The families:\n\n" + familyList(),
		Example: `  stochmatch gen nested --n 7 --k 2
  stochmatch gen regular --n 50 --p 0.2 --probabilities independent --weighted --seed 3 -o random.csv`,
		Args: oneArgument("a family"),
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	for _, family := range generators.Families() {
		cmd.ValidArgs = append(cmd.ValidArgs, cobra.CompletionWithDesc(family.Name, family.Summary))
	}
	flags, params := cmd.Flags(), &f.params
	flags.Var(atLeast(1, &params.N), "n", "offline vertices (default 10)")
	flags.Var(atLeast(1, &params.K), "k", "wide batches of nested, pool and thick-z (default: a share of n that is hard)")
	addPFlag(cmd, &params.P, "probability of an edge, or the largest of unequal ones")
	flags.Var(atLeast(1, &params.Arrivals), "arrivals", "batches of complete and the random models (default n, or n/p if random and finite)")
	flags.Var(atLeast(1, &params.Degree), "degree", "mean neighbours of an arrival in a random model (default 5, at most n/2)")
	flags.StringVar((*string)(&params.Probabilities), "probabilities", string(generators.Equal),
		"one of "+joinNames([]generators.Probabilities{generators.Equal, generators.Product, generators.Independent}))
	flags.Var(fraction(&params.PMin), "p-min", "least of unequal probabilities or rates (default a tenth of the largest)")
	flags.BoolVar(&params.Weighted, "weighted", false, "draw weights between 1 and --max-weight")
	flags.Var(positive(&params.MaxWeight), "max-weight", "largest weight; implies --weighted (default 10)")
	flags.StringVarP(&f.output, "output", "o", "-", "file to write: csv, tsv, mtx or edges by its extension, else JSON; .gz compresses")
	addSeedFlag(cmd, &params.Seed)
	return cmd
}

func familyList() string {
	var rows [][]string
	for _, family := range generators.Families() {
		rows = append(rows, []string{"  " + family.Name, family.Summary})
	}
	return tableText(rows)
}

func (f *genFlags) run(cmd *cobra.Command, family string) error {
	if err := checkDestination(cmd, f.output); err != nil {
		return err
	}
	in, err := interrupt.Await(cmd.Context(), func() (*instance.Instance, error) {
		return generators.Generate(family, f.params)
	})
	if err != nil {
		return err
	}
	return writeInstance(cmd, f.output, in, instance.FormatOf(f.output))
}
