package cli

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/stochmatch/stochmatch/cli/internal/flagvalue"
	"github.com/stochmatch/stochmatch/cli/internal/output"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/graph"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/report"
	"github.com/stochmatch/stochmatch/results"
	"github.com/stochmatch/stochmatch/results/records"
)

type reportFlags struct {
	input      inputFlags
	algorithms algorithmFlags
	options    report.Options
	files      report.Files
	order      order
	benchmarks []string
	embedded   bool
}

func newReportCommand(known catalog) *cobra.Command {
	f := reportFlags{algorithms: algorithmFlags{known: known}, options: report.Options{Known: known}}
	cmd := &cobra.Command{
		Use:   "report (DIR | FILE | --records)",
		Short: "Show a run, an instance or the record book as a web page",
		Long: `Report writes one self-contained HTML page for a run folder, an instance file
(- is standard input) or a folder of records, and prints the paths that it wrote.
It fits the trials and the benchmarks to the instance, so that it takes seconds;
the page says what was left out. --trials and --time buy more. --algo and --bound
choose the rows and columns of the tables, or the records of a book. If a ratio is
below a proved floor, the page is still written, and the exit status is 3.`,
		Example: `  stochmatch report runs/balance-matching-1 -o report.html
  stochmatch report clicks.csv --figures paper --figure-format pdf --tables paper --table-format latex
  stochmatch report clicks.csv --algo balance,ranking --bound matching,sopt --tables paper
  stochmatch report --records -o records.html`,
		Args: func(cmd *cobra.Command, args []string) error {
			if !f.embedded {
				const want = "a run folder, an instance file or a folder of records, or else --records"
				return oneArgument(want)(cmd, args)
			}
			if len(args) > 0 {
				return badinput.Errorf("--records takes no argument; to show a folder of records, leave it out")
			}
			return nil
		},
		RunE: runs(f.run),
	}
	flags := cmd.Flags()
	flags.StringVarP(&f.files.Page, "output", "o", "report.html", "the page to write; - is standard output")
	flags.BoolVar(&f.embedded, "records", false, "show the record book that is built in")
	f.algorithms.add(cmd, nil, "the tables' rows, whose chances of success are also drawn (default: all that apply)")
	flags.StringSliceVar(&f.benchmarks, "bound", nil,
		"the tables' columns (default: all that are quick), from: "+output.List(lpbound.All()))
	completeFlag(cmd, "bound", commaList(oneOf(lpbound.All()...)))
	flags.Var(flagvalue.AtLeast(2, &f.options.Trials), "trials",
		"trials of each simulation (default: fitted to the instance)")
	flags.Var(flagvalue.Duration(&f.options.Time), "time",
		"time for all the benchmarks together, such as 2m; none is then left out as too slow")
	addOrderFlag(cmd, &f.order)
	addExportFlags(cmd, &f.files)
	addRunFlags(cmd, &f.options.Seed, &f.options.Workers)
	f.input.add(cmd)
	return cmd
}

// addExportFlags adds the flags with which report and theory write figures and tables as files.
func addExportFlags(cmd *cobra.Command, files *report.Files) {
	files.FigureFormat, files.TableFormat = "svg", "csv"
	cmd.Flags().Var(flagvalue.Folder(&files.FigureDir), "figures", "also write each figure into this folder")
	addChoiceFlag(cmd, &files.FigureFormat, "figure-format", "format of the figures", []string{"svg", "pdf", "png"})
	cmd.Flags().Var(flagvalue.Folder(&files.TableDir), "tables", "also write each table into this folder")
	addChoiceFlag(cmd, &files.TableFormat, "table-format", "format of the tables", []string{"csv", "markdown", "latex"})
}

// checkExport refuses, before any work, what the flags of addExportFlags cannot do.
func checkExport(c *call, files report.Files) error {
	for _, kind := range []string{"figure", "table"} {
		if c.given(kind+"-format") && !c.given(kind+"s") {
			return badinput.Errorf("--%s-format needs --%ss DIR", kind, kind)
		}
	}
	return files.Check()
}

func (f *reportFlags) run(c *call) error {
	toStdout := isStdout(f.files.Page)
	if toStdout {
		f.files.Page = ""
		if err := c.checkDestination("-"); err != nil {
			return err
		}
	}
	if !f.embedded {
		f.files.Source = c.args[0]
	}
	if err := cmp.Or(checkExport(c, f.files), bookFlag("").protect(f.files.Source, f.files.Page)); err != nil {
		return err
	}
	if err := f.choose(c); err != nil {
		return err
	}
	f.options.Progress = c.meter.Update
	made, err := f.measure(c, f.files.Source)
	if err != nil {
		return err
	}
	written, err := made.Save(c.ctx, f.files)
	if err == nil && toStdout {
		written, err = nil, made.WriteHTML(c.stdout())
	}
	for _, path := range written {
		fmt.Fprintln(c.stdout(), path)
	}
	return errors.Join(err, floorAlarm(made.BelowFloor()...))
}

// choose resolves the names of algorithms and benchmarks. A formula by itself joins the built-in algorithms.
func (f *reportFlags) choose(c *call) (err error) {
	if f.options.OnlyAlgorithms = c.given("algo"); c.given("algo") || c.given("score") {
		if f.options.Algorithms, err = f.algorithms.chosen(c); err != nil {
			return err
		}
	}
	if c.given("bound") {
		f.options.Benchmarks, err = lookUp("bound", f.benchmarks, lpbound.ByName)
	}
	return err
}

// measure makes the report that fits what path is: an instance file, a run folder or a book.
func (f *reportFlags) measure(c *call, path string) (*report.Report, error) {
	random, err := f.order.isRandom()
	if err != nil {
		return nil, err
	}
	// A page gets passed on, so it does not show the folders above its source.
	name := filepath.Base(path)
	if info, err := os.Stat(path); !f.embedded && (path == "-" || err != nil || !info.IsDir()) {
		return f.measureFile(c, path, random)
	}
	if flag := c.readingFlag(); flag != "" {
		return nil, badinput.Errorf("--%s applies only to an instance file", flag)
	}
	if !f.embedded && results.HoldsRun(path) {
		run, err := results.ReadRun(path)
		if err != nil {
			return nil, err
		}
		if c.given("order") && random != run.Settings.Class.RandomOrder {
			return nil, badinput.Errorf("the run's class is %v; to see its champion in %s order, report on %s "+
				"with --order %[2]s", run.Settings.Class, f.order, filepath.Join(path, results.BestFile))
		}
		return report.OfRun(c.ctx, run, name, f.options)
	}
	if c.given("order") {
		return nil, badinput.Errorf("--order does not apply to records, each of which has the order of its class")
	}
	if f.embedded {
		book, err := records.Embedded()
		if err != nil {
			return nil, err
		}
		return f.showBook(book, "built into stochmatch")
	}
	book, err := records.Open(path)
	if err != nil {
		return nil, fmt.Errorf("%s holds no run, and is no record book: %w", path, err)
	}
	if len(book) == 0 {
		return nil, badinput.Errorf("%s holds neither a run nor records", path)
	}
	return f.showBook(book, name)
}

// measureFile reports on an instance file. A run's champion keeps its blueprint, and its order unless --order is given.
func (f *reportFlags) measureFile(c *call, path string, random bool) (*report.Report, error) {
	in, err := f.input.read(c, path)
	if err != nil {
		return nil, err
	}
	name := filepath.Base(path)
	if path == "-" {
		name = "standard input"
	}
	if run := runOfChampion(path, in); run != nil {
		if c.given("order") {
			run.Instance.RandomOrder = random
		}
		return report.OfChampion(c.ctx, run, name, f.options)
	}
	in.RandomOrder = random
	return report.OfInstance(c.ctx, in, name, f.options)
}

// runOfChampion returns the run whose best.json is at path, if what was read from it still is that run's champion.
func runOfChampion(path string, in *instance.Instance) *results.Run {
	if filepath.Base(path) != results.BestFile {
		return nil
	}
	run, err := results.ReadRun(filepath.Dir(path))
	if err != nil || !graph.Equal(graph.WithOrder(run.Instance, in.RandomOrder), in) {
		return nil
	}
	return run
}

// showBook reports on the records that --algo, --score and --bound choose, in the order of those lists.
func (f *reportFlags) showBook(book records.Book, name string) (*report.Report, error) {
	// An empty name stands for all.
	algorithms, benchmarks := catalog(f.options.Algorithms).names(), f.options.Benchmarks
	if len(algorithms) == 0 {
		algorithms = []string{""}
	}
	if len(benchmarks) == 0 {
		benchmarks = []lpbound.Benchmark{""}
	}
	var chosen records.Book
	for i, algorithm := range algorithms {
		for j, benchmark := range benchmarks {
			if slices.Index(algorithms, algorithm) == i && slices.Index(benchmarks, benchmark) == j {
				chosen = append(chosen, book.Only(algorithm, benchmark)...)
			}
		}
	}
	if len(chosen) == 0 {
		return nil, badinput.Errorf("the book has no record of those algorithms against those benchmarks")
	}
	return report.OfBook(chosen, name), nil
}
