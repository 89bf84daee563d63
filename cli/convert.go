package cli

import (
	"github.com/spf13/cobra"

	"github.com/stochmatch/stochmatch/cli/internal/output"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/safefile"
)

type convertFlags struct {
	input  inputFlags
	output string
	to     instance.Format
}

func newConvertCommand() *cobra.Command {
	var f convertFlags
	cmd := &cobra.Command{
		Use:   "convert IN [OUT]",
		Short: "Write an instance in another format, or in a random arrival order",
		Long: `Convert reads an instance in any format and writes it in the one that --to or the
extension of OUT names; a final .gz compresses it. - is standard input or output,
and without OUT it prints JSON. What a format would lose is refused, except that
mtx and edges number the vertices and give each arrival of a batch its own row.

Formats:
` + formatList(),
		Example: `  stochmatch convert graph.mtx graph.csv.gz --p 0.1
  stochmatch convert clicks.csv --shuffle 7 --to tsv`,
		Args: arguments(1, 2, "one or two arguments, an instance file and the file to write"),
		RunE: runs(f.run),
	}
	f.input.add(cmd)
	cmd.Flags().StringVarP(&f.output, "output", "o", "-", "file to write, in place of OUT")
	addChoiceFlag(cmd, &f.to, "to", "format to write", instance.Formats())
	addChoiceFlag(cmd, &f.to, "format", "the same as --to", instance.Formats())
	return cmd
}

func (f *convertFlags) run(c *call) error {
	if len(c.args) == 2 {
		if c.given("output") {
			return badinput.Errorf("give the file to write once, as OUT or with -o")
		}
		f.output = c.args[1]
	}
	format, err := instance.ChooseFormat(f.output, f.to)
	if err != nil {
		return err
	}
	if safefile.Same(c.args[0], f.output) {
		return badinput.Errorf("%s is the input, and would be overwritten", f.output)
	}
	if err := c.checkDestination(f.output); err != nil {
		return err
	}
	in, err := f.input.read(c, c.args[0])
	if err != nil {
		return err
	}
	return c.writeInstance(f.output, in, format)
}

func formatList() string {
	var rows [][]string
	for _, format := range instance.Formats() {
		rows = append(rows, []string{"  " + string(format), format.Summary()})
	}
	return output.Table(rows)
}
