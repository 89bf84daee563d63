package cli

import (
	"github.com/spf13/cobra"

	"github.com/stochmatch/stochmatch/algos"
)

func newRootCommand(own ...algos.Algorithm) *cobra.Command {
	known := append(algos.BuiltIn(), own...)
	root := &cobra.Command{
		Use:   "stochmatch",
		Short: "Measure online matching with stochastic rewards, and find hard instances",
		Long: `Stochmatch measures online matching algorithms with stochastic rewards against
offline benchmarks, and searches for the instances that are hardest for them.

Results go to standard output, progress and warnings to standard error.
Exit status: 0 done, 1 failed, 2 wrong usage or input, 3 a regression, a broken floor
or a failed check.`,
		Example: `  stochmatch gen nested --n 7 --k 2 | stochmatch eval -
  stochmatch search --algo balance --time 10s`,
		Version:       thisBuild().String(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.AddCommand(
		newGenCommand(), newConvertCommand(), newEvalCommand(known), newBoundCommand(), newSearchCommand(known),
		newClusterCommand(), newAuditCommand(), newTheoryCommand(), newSuiteCommand(known),
		newCompareCommand(), newRecordsCommand(), newReportCommand(known),
		newLimitCommand(known), newSweepCommand(known), newProveCommand(known), newVersionCommand(),
	)
	// Declared here, or cobra would also claim -v.
	root.Flags().Bool("version", false, "print the version")
	addBuiltinCommands(root)
	eachCommand(root, completeByType)
	return root
}
