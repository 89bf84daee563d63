package cli

import (
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/interrupt"
)

type convertFlags struct {
	input      inputFlags
	output, to string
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
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) < 1 || len(args) > 2 {
				return badinput.Errorf("want an instance file, and perhaps the file to write; got %d arguments", len(args))
			}
			return nil
		},
		RunE: f.run,
	}
	f.input.add(cmd)
	cmd.Flags().StringVarP(&f.output, "output", "o", "-", "file to write, in place of OUT")
	cmd.Flags().StringVar(&f.to, "to", "", "format to write, one of "+joinNames(instance.Formats()))
	cmd.Flags().StringVar(&f.to, "format", "", "the same as --to")
	return cmd
}

func (f *convertFlags) run(cmd *cobra.Command, args []string) error {
	if len(args) == 2 {
		if cmd.Flags().Changed("output") {
			return badinput.Errorf("give the file to write once, as OUT or with -o")
		}
		f.output = args[1]
	}
	format, err := instance.ChooseFormat(f.output, instance.Format(f.to))
	if err != nil {
		return err
	}
	if source, err := os.Stat(args[0]); err == nil {
		if target, err := os.Stat(f.output); err == nil && os.SameFile(source, target) {
			return badinput.Errorf("%s is the input, and would be overwritten", f.output)
		}
	}
	if err := checkDestination(cmd, f.output); err != nil {
		return err
	}
	in, err := f.input.read(cmd, args[0])
	if err != nil {
		return err
	}
	return writeInstance(cmd, f.output, in, format)
}

func formatList() string {
	var rows [][]string
	for _, format := range instance.Formats() {
		rows = append(rows, []string{"  " + string(format), format.Summary()})
	}
	return tableText(rows)
}

// tableText lays out rows for a help text.
func tableText(rows [][]string) string {
	var text strings.Builder
	_ = printTable(&text, rows)
	return text.String()
}

// writeInstance writes to the file at path, or to standard output if path is "-" or empty.
func writeInstance(cmd *cobra.Command, path string, in *instance.Instance, format instance.Format) error {
	var err error
	fill := func(w io.Writer) error { return instance.WriteNamed(w, path, in, format) }
	if isStdout(path) {
		err = interrupt.Run(cmd.Context(), func() error { return fill(cmd.OutOrStdout()) })
	} else {
		err = writeFile(cmd.Context(), path, fill)
	}
	if err == nil && !format.KeepsNames() {
		cmd.PrintErrf("note: %s has no names; the offline vertices are numbered from 1, in their order\n", format)
	}
	return err
}
