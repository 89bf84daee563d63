package cli

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/stochmatch/stochmatch/algos"
)

// chosenAlgorithms resolves --algo and --score. Formulas replace the default
// algorithms, and follow those that are named.
func chosenAlgorithms(cmd *cobra.Command, names, formulas []string) (chosen []algos.Algorithm, err error) {
	if len(formulas) == 0 || cmd.Flags().Changed("algo") {
		if chosen, err = lookUp("algo", names, algorithmNamed); err != nil {
			return nil, err
		}
	}
	for _, text := range formulas {
		algorithm, err := algos.Formula(text)
		if err != nil {
			return nil, err
		}
		chosen = append(chosen, algorithm)
	}
	return chosen, nil
}

// algorithmNamed resolves a name that the user typed. Unlike algos.ByName, which
// also serves stored names, it holds a formula to today's syntax.
func algorithmNamed(name string) (algos.Algorithm, error) {
	if text, ok := strings.CutPrefix(name, "score:"); ok {
		return algos.Formula(text)
	}
	return algos.ByName(name)
}
