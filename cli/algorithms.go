package cli

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/internal/suggest"
)

// A catalog is the algorithms that --algo knows by name: the built-in ones, and then those given to [Main].
type catalog []algos.Algorithm

// formulaPrefix begins the name of an algorithm that is given as a formula.
const formulaPrefix = "score:"

func (k catalog) names() (names []string) {
	for _, algorithm := range k {
		names = append(names, algorithm.Name())
	}
	return names
}

// check refuses an algorithm that --algo could not name, or could not tell from another.
func (k catalog) check() error {
	if slices.Contains(k, nil) {
		return errors.New("an algorithm given to cli.Main is nil")
	}
	names := k.names()
	for i, name := range names {
		if name == "" || strings.ContainsAny(name, `,:"`) || slices.Index(names, name) < i {
			return fmt.Errorf("the algorithm %q needs a name of its own, without a comma, a colon or a quote", name)
		}
	}
	return nil
}

// byName resolves a name that the user typed. Unlike algos.ByName, which also serves stored names, it holds a
// formula to today's syntax.
func (k catalog) byName(name string) (algos.Algorithm, error) {
	if text, ok := strings.CutPrefix(name, formulaPrefix); ok {
		return algos.Formula(text)
	}
	if i := slices.Index(k.names(), name); i >= 0 {
		return k[i], nil
	}
	return nil, suggest.Unknown("algorithm", name, k.names())
}

// algorithmFlags are --algo, --score and --param, for a command that takes several algorithms.
type algorithmFlags struct {
	known           catalog
	names, formulas []string
	// versus is the value of --versus, in a command that has it.
	versus string
	params paramFlag
}

func (f *algorithmFlags) add(cmd *cobra.Command, defaults []string, usage string) {
	cmd.Flags().StringSliceVar(&f.names, "algo", defaults, usage)
	completeFlag(cmd, "algo", commaList(oneOf(f.known.names()...)))
	cmd.Flags().StringArrayVar(&f.formulas, "score", nil,
		"your own algorithm, as a `formula` in w, p, load and rank; the highest score wins (may be repeated)")
	f.params.add(cmd, func() []string { return slices.Concat(f.names, f.formulaNames(), []string{f.versus}) })
}

func (f *algorithmFlags) formulaNames() (names []string) {
	for _, formula := range f.formulas {
		names = append(names, formulaPrefix+formula)
	}
	return names
}

// chosenNames returns the algorithms as they were typed. Formulas replace the default ones, and follow those that are
// named.
func (f *algorithmFlags) chosenNames(c *call) []string {
	if len(f.formulas) > 0 && !c.given("algo") {
		return f.formulaNames()
	}
	return slices.Concat(f.names, f.formulaNames())
}

// chosen returns the algorithms of chosenNames.
func (f *algorithmFlags) chosen(c *call) ([]algos.Algorithm, error) {
	return lookUp("algo", f.chosenNames(c), f.byName)
}

// byName resolves a name that the user typed, with the values of --param.
func (f *algorithmFlags) byName(name string) (algos.Algorithm, error) {
	return f.known.byName(f.params.apply(name))
}
