package cli

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/report"
	"github.com/stochmatch/stochmatch/results"
	"github.com/stochmatch/stochmatch/results/records"
)

type reportFlags struct {
	input                inputFlags
	algorithms, formulas []string
	options              report.Options
	files                report.Files
	embedded             bool
}

func newReportCommand() *cobra.Command {
	var f reportFlags
	cmd := &cobra.Command{
		Use:   "report (DIR | FILE | --records)",
		Short: "Show a run, an instance or the record book as a web page",
		Long: `Report writes one self-contained HTML page for a run folder, an instance file
(- is standard input) or a folder of records, and prints the paths that it wrote.
It fits the trials and the benchmarks to the instance, so that it takes seconds;
the page says what was left out. --trials and --time buy more. If a ratio is below
a proved floor, the page is still written, and the exit status is 3.`,
		Example: `  stochmatch report runs/balance-matching-1 -o report.html
  stochmatch report clicks.csv --figures paper --figure-format pdf --tables paper --table-format latex
  stochmatch report --records -o records.html`,
		Args: func(cmd *cobra.Command, args []string) error {
			if !f.embedded {
				return oneArgument("a run folder, an instance file or a folder of records, or else --records")(cmd, args)
			}
			if len(args) > 0 {
				return badinput.Errorf("--records takes no argument; to show a folder of records, leave it out")
			}
			return nil
		},
		RunE: f.run,
	}
	flags := cmd.Flags()
	flags.StringVarP(&f.files.Page, "output", "o", "report.html", "the page to write; - is standard output")
	flags.BoolVar(&f.embedded, "records", false, "show the record book that is built in")
	flags.StringSliceVar(&f.algorithms, "algo", nil, "algorithms whose chances of success are shown (default: a run's own, or ranking,balance,greedy)")
	flags.StringArrayVar(&f.formulas, "score", nil, "add your own algorithm, as a `formula` in w, p, load and rank (may be repeated)")
	flags.Var(atLeast(2, &f.options.Trials), "trials", "trials of each simulation (default: fitted to the instance)")
	flags.Var(timeLimit{&f.options.Time}, "time", "time for all the benchmarks together, such as 2m; none is then left out as too slow")
	addExportFlags(cmd, &f.files)
	addSeedFlag(cmd, &f.options.Seed)
	addWorkersFlag(cmd, &f.options.Workers)
	f.input.add(cmd)
	return cmd
}

func addExportFlags(cmd *cobra.Command, files *report.Files) {
	cmd.Flags().Var(bookFolder{fileName{&files.FigureDir}}, "figures", "also write each figure into this folder")
	cmd.Flags().StringVar(&files.FigureFormat, "figure-format", "svg", "svg, pdf or png")
	cmd.Flags().Var(bookFolder{fileName{&files.TableDir}}, "tables", "also write each table into this folder")
	cmd.Flags().StringVar(&files.TableFormat, "table-format", "csv", "csv, markdown or latex")
}

// checkExport refuses, before any work, what the flags of addExportFlags cannot do.
func checkExport(cmd *cobra.Command, files report.Files) error {
	for _, kind := range []string{"figure", "table"} {
		if cmd.Flags().Changed(kind+"-format") && !cmd.Flags().Changed(kind+"s") {
			return badinput.Errorf("--%s-format needs --%ss DIR", kind, kind)
		}
	}
	return files.Check()
}

func (f *reportFlags) run(cmd *cobra.Command, args []string) error {
	toStdout := isStdout(f.files.Page)
	if toStdout {
		f.files.Page = ""
		if err := checkDestination(cmd, "-"); err != nil {
			return err
		}
	}
	if !f.embedded {
		f.files.Source = args[0]
	}
	if err := checkExport(cmd, f.files); err != nil {
		return err
	}
	for _, formula := range f.formulas {
		f.algorithms = append(f.algorithms, "score:"+formula)
	}
	if len(f.algorithms) > 0 {
		var err error
		if f.options.Algorithms, err = lookUp("algo", f.algorithms, algorithmNamed); err != nil {
			return err
		}
	}
	meter := newProgress(cmd.ErrOrStderr())
	f.options.Progress = meter.update
	made, err := f.measure(cmd, f.files.Source)
	meter.clear()
	if err != nil {
		return err
	}
	written, err := made.Save(cmd.Context(), f.files)
	if err == nil && toStdout {
		written, err = nil, made.WriteHTML(cmd.OutOrStdout())
	}
	for _, path := range written {
		fmt.Fprintln(cmd.OutOrStdout(), path)
	}
	return errors.Join(err, floorAlarm(made.BelowFloor()...))
}

func (f *reportFlags) measure(cmd *cobra.Command, path string) (*report.Report, error) {
	// A page gets passed on, so it does not show the folders above its source.
	name := filepath.Base(path)
	if info, err := os.Stat(path); !f.embedded && (path == "-" || err != nil || !info.IsDir()) {
		in, err := f.input.read(cmd, path)
		if err != nil {
			return nil, err
		}
		if path == "-" {
			name = "standard input"
		}
		return report.OfInstance(cmd.Context(), in, name, f.options)
	}
	if flag := readingFlag(cmd); flag != "" {
		return nil, badinput.Errorf("--%s applies only to an instance file", flag)
	}
	if f.embedded {
		book, err := records.Embedded()
		return report.OfBook(book, "built into stochmatch"), err
	}
	if holdsRun(path) {
		run, err := results.ReadRun(path)
		if err != nil {
			return nil, err
		}
		return report.OfRun(cmd.Context(), run, name, f.options)
	}
	book, err := records.Open(path)
	if err != nil {
		return nil, fmt.Errorf("%s holds no run, and is no record book: %w", path, err)
	}
	if len(book) == 0 {
		return nil, badinput.Errorf("%s holds neither a run nor records", path)
	}
	return report.OfBook(book, name), nil
}

func holdsRun(dir string) bool {
	for _, name := range []string{"result.json", "settings.json", results.BestFile} {
		if _, err := os.Stat(filepath.Join(dir, name)); err == nil {
			return true
		}
	}
	return false
}
