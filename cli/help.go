package cli

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/stochmatch/stochmatch/internal/suggest"
)

// addBuiltinCommands adds cobra's help and completion now, not when root is
// executed, to give them examples and to make them refuse an unknown name.
func addBuiltinCommands(root *cobra.Command) {
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	for path, example := range map[string]string{
		"help":                  "stochmatch help records add",
		"completion":            "source <(stochmatch completion bash)",
		"completion bash":       "source <(stochmatch completion bash)",
		"completion zsh":        "source <(stochmatch completion zsh)",
		"completion fish":       "stochmatch completion fish | source",
		"completion powershell": "stochmatch completion powershell | Out-String | Invoke-Expression",
	} {
		cmd, _, _ := root.Find(strings.Fields(path))
		cmd.Example = "  " + example
		switch path {
		case "help":
			cmd.Args = helpTopic
		case "completion":
			// Cobra checks the arguments only of a command that can run.
			cmd.RunE = func(cmd *cobra.Command, _ []string) error { return cmd.Help() }
		}
	}
}

func eachCommand(cmd *cobra.Command, visit func(*cobra.Command)) {
	visit(cmd)
	for _, child := range cmd.Commands() {
		eachCommand(child, visit)
	}
}

// helpTopic refuses the name of a command that does not exist, which cobra would answer with exit status 0.
func helpTopic(help *cobra.Command, args []string) error {
	cmd, rest, _ := help.Root().Find(args)
	if len(rest) > 0 && cmd.HasSubCommands() {
		return unknownCommand(cmd, rest[0])
	}
	return nil
}

// withSuggestion rewords cobra's error for an unknown subcommand of cmd, which
// has no type to know it by. It returns any other error as it is.
func withSuggestion(cmd *cobra.Command, err error) error {
	var name string
	if n, _ := fmt.Sscanf(err.Error(), "unknown command %q for", &name); n == 1 && cmd.HasSubCommands() {
		return unknownCommand(cmd, name)
	}
	return err
}

func unknownCommand(parent *cobra.Command, name string) error {
	var names []string
	for _, cmd := range parent.Commands() {
		if !cmd.Hidden {
			names = append(names, cmd.Name())
		}
	}
	return suggest.Unknown("command", name, names)
}
