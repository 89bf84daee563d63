package cli

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/stochmatch/stochmatch/instance"
)

// completeFlag tells the shell how to complete a flag's value, unless that is settled already.
func completeFlag(cmd *cobra.Command, name string, complete cobra.CompletionFunc) {
	// This fails only for a flag that is absent or has a completion.
	_ = cmd.RegisterFlagCompletionFunc(name, complete)
}

// completeByType keeps the shell from offering files, as it does by default, for a number, a formula or a folder.
func completeByType(cmd *cobra.Command) {
	completeFlag(cmd, "score", cobra.NoFileCompletions)
	cmd.LocalFlags().VisitAll(func(flag *pflag.Flag) {
		switch flag.Value.Type() {
		case "folder":
			completeFlag(cmd, flag.Name, completeFolder)
		case "int", "seed", "uint64", "float", "duration":
			completeFlag(cmd, flag.Name, cobra.NoFileCompletions)
		}
	})
}

var completeFolder = cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs)

// oneOf completes a word to the names that begin with it.
func oneOf[T ~string](names ...T) cobra.CompletionFunc {
	return func(_ *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
		var matches []string
		for _, name := range names {
			if strings.HasPrefix(string(name), typed) {
				matches = append(matches, string(name))
			}
		}
		return matches, cobra.ShellCompDirectiveNoFileComp
	}
}

// commaList completes the last item of a list, and offers none that the list already has.
func commaList(item cobra.CompletionFunc) cobra.CompletionFunc {
	return func(cmd *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
		head := typed[:strings.LastIndex(typed, ",")+1]
		names, directive := item(cmd, args, typed[len(head):])
		var lists []string
		for _, name := range names {
			if !slices.Contains(strings.Split(head, ","), name) {
				lists = append(lists, head+name)
			}
		}
		return lists, directive
	}
}

// completeRole offers a role, and leaves the cursor after it for its column.
func completeRole(cmd *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
	roles, directive := oneOf(instance.Roles()...)(cmd, args, typed)
	for i := range roles {
		roles[i] += "="
	}
	return roles, directive | cobra.ShellCompDirectiveNoSpace
}

// completeStart completes --from. If no word matches, the shell offers files.
func completeStart(cmd *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
	words, _ := oneOf("scratch", "families", "records")(cmd, args, typed)
	return words, cobra.ShellCompDirectiveDefault
}

// complete offers the names of the records that match the flags typed so far.
func (f *recordsFlags) complete(cmd *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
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
