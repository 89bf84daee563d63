package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/stochmatch/stochmatch/cli/internal/flagvalue"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/formula"
)

// A parameter is a name in formulas, with the values that --param gives it.
type parameter struct {
	name   string
	values []float64
}

// A paramFlag is --param.
type paramFlag struct {
	// lists lets a parameter have several values.
	lists      bool
	typed      []string
	parameters []parameter
}

// add declares the flag, and has it read before the command runs, so that it is never ignored in silence. The function
// returns the names of all the algorithms that the user typed.
func (f *paramFlag) add(cmd *cobra.Command, algorithms func() []string) {
	usage := "value of a name in a formula, as `NAME=V` (may be repeated)"
	if f.lists {
		usage = "values of a name in a formula, as `NAME=LIST` (may be repeated)"
	}
	cmd.Flags().StringArrayVar(&f.typed, "param", nil, usage)
	completeFlag(cmd, "param", cobra.NoFileCompletions)
	cmd.PreRunE = func(*cobra.Command, []string) error {
		for _, text := range f.typed {
			if err := f.read(text, algorithms()); err != nil {
				return badinput.Errorf("--param %s: %w", text, err)
			}
		}
		return nil
	}
}

// read adds the parameter of one --param.
func (f *paramFlag) read(text string, algorithms []string) (err error) {
	name, values, _ := strings.Cut(text, "=")
	if strings.Count(text, "=") != 1 {
		return badinput.Errorf("want NAME=VALUE, such as b=0.5, and a --param for each name")
	}
	p := parameter{name: strings.TrimSpace(name)}
	if err := formula.CheckParameter(p.name); err != nil {
		return err
	}
	p.values, err = flagvalue.Numbers(values)
	switch {
	case err != nil:
		return err
	case len(p.values) > 1 && !f.lists:
		return badinput.Errorf("this command takes one value; 'stochmatch sweep' takes several")
	case slices.ContainsFunc(f.parameters, func(other parameter) bool { return other.name == p.name }):
		return fmt.Errorf("%s is given twice", p.name)
	case !slices.ContainsFunc(algorithms, p.isIn):
		return fmt.Errorf("no formula on the command line uses %s", p.name)
	}
	f.parameters = append(f.parameters, p)
	return nil
}

// apply returns an algorithm's name with the value of each parameter written into it.
func (f *paramFlag) apply(algorithm string) string {
	for _, p := range f.parameters {
		algorithm = p.set(algorithm, p.values[0])
	}
	return algorithm
}

// isIn reports whether the algorithm's name is a formula with this parameter.
func (p parameter) isIn(algorithm string) bool {
	text, ok := strings.CutPrefix(algorithm, formulaPrefix)
	return ok && formula.MayUse(text, p.name)
}

// set returns the name of an algorithm at one value of the parameter.
func (p parameter) set(algorithm string, value float64) string {
	if text, ok := strings.CutPrefix(algorithm, formulaPrefix); ok {
		return formulaPrefix + formula.Substitute(text, p.name, value)
	}
	return algorithm
}
