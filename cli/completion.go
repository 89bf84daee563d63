package cli

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/lpbound"
)

// addCompletions completes the values of flags by their names and types, so a
// command that reuses a flag needs no code for it.
func addCompletions(root *cobra.Command) {
	// A key is a flag's name, or a command's and a flag's where that takes other values.
	byName := map[string]cobra.CompletionFunc{
		"algo":           oneOf(algorithmNames()...),
		"bound":          oneOf(lpbound.All()...),
		"method":         oneOf(methods...),
		"regime":         oneOf(instance.Finite, instance.Vanishing),
		"probabilities":  oneOf(generators.Equal, generators.Product, generators.Independent),
		"figure-format":  oneOf("svg", "pdf", "png"),
		"table-format":   oneOf("csv", "markdown", "latex"),
		"as":             oneOf(instance.Layouts()...),
		"columns":        commaList(completeRole),
		"score":          cobra.NoFileCompletions,
		"resume":         completeFolder,
		"search out":     completeFolder,
		"search from":    completeStart,
		"cluster out":    completeFolder,
		"cluster from":   completeStart,
		"convert to":     oneOf(instance.Formats()...),
		"convert format": oneOf(instance.Formats()...),
		"audit algo":     oneOf("ranking", "perturbed-greedy", "balance", "balance-closed-form", "balance-general"),
		"audit bound":    oneOf(lpbound.Config, lpbound.SOpt),
	}
	byType := map[string]cobra.CompletionFunc{
		"folder":   completeFolder,
		"int":      cobra.NoFileCompletions,
		"seed":     cobra.NoFileCompletions,
		"uint64":   cobra.NoFileCompletions,
		"float":    cobra.NoFileCompletions,
		"duration": cobra.NoFileCompletions,
	}
	arguments := map[string]cobra.CompletionFunc{
		"stochmatch records export": completeRecord,
		"stochmatch records verify": completeRecord,
		"stochmatch records add":    completeFolder,
	}
	eachCommand(root, func(cmd *cobra.Command) {
		if complete, ok := arguments[cmd.CommandPath()]; ok {
			cmd.ValidArgsFunction = complete
		}
		cmd.LocalFlags().VisitAll(func(flag *pflag.Flag) {
			for _, complete := range []cobra.CompletionFunc{byName[cmd.Name()+" "+flag.Name], byName[flag.Name], byType[flag.Value.Type()]} {
				if _, done := cmd.GetFlagCompletionFunc(flag.Name); done || complete == nil {
					continue
				}
				if flag.Value.Type() == "stringSlice" {
					complete = commaList(complete)
				}
				// It fails only for a flag that is absent or has a function already.
				_ = cmd.RegisterFlagCompletionFunc(flag.Name, complete)
			}
		})
	})
}

var completeFolder = cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs)

func oneOf[T ~string](names ...T) cobra.CompletionFunc {
	return func(_ *cobra.Command, _ []string, typed string) ([]cobra.Completion, cobra.ShellCompDirective) {
		var matches []cobra.Completion
		for _, name := range names {
			if strings.HasPrefix(string(name), typed) {
				matches = append(matches, string(name))
			}
		}
		return matches, cobra.ShellCompDirectiveNoFileComp
	}
}

// commaList completes the last item of a list, and leaves out those before it.
func commaList(item cobra.CompletionFunc) cobra.CompletionFunc {
	return func(cmd *cobra.Command, args []string, typed string) ([]cobra.Completion, cobra.ShellCompDirective) {
		head := typed[:strings.LastIndex(typed, ",")+1]
		names, directive := item(cmd, args, typed[len(head):])
		var lists []cobra.Completion
		for _, name := range names {
			if !slices.Contains(strings.Split(head, ","), name) {
				lists = append(lists, head+name)
			}
		}
		return lists, directive
	}
}

// completeRole offers a role, and leaves the cursor after it for its column.
func completeRole(cmd *cobra.Command, args []string, typed string) ([]cobra.Completion, cobra.ShellCompDirective) {
	roles, directive := oneOf(instance.Roles()...)(cmd, args, typed)
	for i := range roles {
		roles[i] += "="
	}
	return roles, directive | cobra.ShellCompDirectiveNoSpace
}

// completeStart leaves it to the shell to offer files if no word matches.
func completeStart(cmd *cobra.Command, args []string, typed string) ([]cobra.Completion, cobra.ShellCompDirective) {
	words, _ := oneOf("scratch", "families", "records")(cmd, args, typed)
	return words, cobra.ShellCompDirectiveDefault
}

// completeRecord offers the records that the flags typed so far leave.
func completeRecord(cmd *cobra.Command, args []string, typed string) ([]cobra.Completion, cobra.ShellCompDirective) {
	value := func(flag string) string { return cmd.Flag(flag).Value.String() }
	f := recordsFlags{book: value("book"), algorithm: value("algo"), bound: value("bound")}
	book, err := f.open()
	if err != nil || cmd.ValidateArgs(append(slices.Clip(args), typed)) != nil {
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
	var names []string
	for _, record := range book {
		if name := record.Entry().Name; !slices.Contains(args, name) {
			names = append(names, name)
		}
	}
	return oneOf(names...)(cmd, args, typed)
}
