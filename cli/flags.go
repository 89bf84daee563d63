package cli

import (
	"github.com/spf13/cobra"

	"github.com/stochmatch/stochmatch/cli/internal/flagvalue"
	"github.com/stochmatch/stochmatch/cli/internal/output"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/suggest"
	"github.com/stochmatch/stochmatch/lpbound"
)

// addChoiceFlag adds a flag that takes one of the choices, which its help lists and the shell completes.
func addChoiceFlag[T, C ~string](cmd *cobra.Command, value *T, name, usage string, choices []C) {
	cmd.Flags().Var(flagvalue.Name(value), name, usage+", one of: "+output.List(choices))
	completeFlag(cmd, name, oneOf(choices...))
}

// An order is the value of --order.
type order string

const givenOrder, randomOrder order = "given", "random"

// orderAdvice goes with every instance in random order that is written to a file.
const orderAdvice = "the file does not hold the random order; measure it with --order random"

func addOrderFlag(cmd *cobra.Command, value *order) {
	*value = givenOrder
	addChoiceFlag(cmd, value, "order", "order of the arrivals (random draws a new one in every trial)",
		[]order{givenOrder, randomOrder})
}

// isRandom fails on a word that is no order.
func (o order) isRandom() (bool, error) {
	if o != givenOrder && o != randomOrder {
		return false, suggest.Unknown("order", string(o), []string{string(givenOrder), string(randomOrder)})
	}
	return o == randomOrder, nil
}

// addRunFlags adds --seed and --workers, which every command that measures has.
func addRunFlags(cmd *cobra.Command, seed *uint64, workers *int) {
	addSeedFlag(cmd, seed)
	addWorkersFlag(cmd, workers)
}

func addSeedFlag(cmd *cobra.Command, seed *uint64) {
	cmd.Flags().Uint64Var(seed, "seed", 1, "seed of the random numbers")
}

func addWorkersFlag(cmd *cobra.Command, workers *int) {
	cmd.Flags().Var(flagvalue.AtLeast(0, workers), "workers",
		"cores to use, 0 for all; the result does not depend on it")
}

// addOutputFlag adds -o to a command that writes an instance in the format that the file's name asks for.
func addOutputFlag(cmd *cobra.Command, path *string) {
	cmd.Flags().StringVarP(path, "output", "o", "-",
		"file to write, as its extension says ("+output.List(instance.Formats())+") or else as JSON; .gz compresses")
}

// addBoundFlags adds the flags that choose benchmarks, and say how far to solve them.
func addBoundFlags(cmd *cobra.Command, names *[]string, options *lpbound.Options) {
	flags, all := cmd.Flags(), lpbound.All()
	flags.StringSliceVar(names, "bound", []string{string(lpbound.Matching)}, "benchmarks, from: "+output.List(all))
	completeFlag(cmd, "bound", commaList(oneOf(all...)))
	flags.Var(flagvalue.Fraction(&options.Gap), "gap",
		"relative width at which a bracket is closed (default 1e-8; 1e-4 for reduced if vanishing or large)")
	flags.Var(flagvalue.Duration(&options.Time), "time",
		"time for all the benchmarks together, such as 30s; what is unfinished is a wider bracket")
}

// lookUp resolves the names given to a flag.
func lookUp[T any](flag string, names []string, byName func(string) (T, error)) ([]T, error) {
	if len(names) == 0 {
		return nil, badinput.Errorf("--%s needs at least one name", flag)
	}
	found := make([]T, len(names))
	for i, name := range names {
		var err error
		if found[i], err = byName(name); err != nil {
			return nil, err
		}
	}
	return found, nil
}

// arguments accepts from least to most arguments, and otherwise says what it wants.
func arguments(least, most int, want string) cobra.PositionalArgs {
	return func(_ *cobra.Command, args []string) error {
		if len(args) < least || len(args) > most {
			return badinput.Errorf("want %s; got %d", want, len(args))
		}
		return nil
	}
}

func oneArgument(what string) cobra.PositionalArgs { return arguments(1, 1, "one argument, "+what) }

var instanceArgument = oneArgument("an instance file or -")
