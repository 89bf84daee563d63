package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/spf13/cobra"

	"github.com/stochmatch/stochmatch/cli/internal/flagvalue"
	"github.com/stochmatch/stochmatch/cli/internal/output"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/display"
	"github.com/stochmatch/stochmatch/internal/interrupt"
	"github.com/stochmatch/stochmatch/internal/series"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/report"
	"github.com/stochmatch/stochmatch/results"
)

type sweepFlags struct {
	sweep             series.Sweep
	algorithms        algorithmFlags
	benchmarks, paths []string
	order             order
	book              bookFlag
}

// These give the format of a file by its extension.
var (
	sweepTables  = map[string]string{".json": "json", ".csv": "csv", ".tex": "latex", ".md": "markdown"}
	sweepFigures = map[string]string{".pdf": "pdf", ".svg": "svg", ".png": "png"}
)

func extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

func newSweepCommand(known catalog) *cobra.Command {
	f := sweepFlags{algorithms: algorithmFlags{known: known, params: paramFlag{lists: true}}}
	cmd := &cobra.Command{
		Use:   "sweep SOURCE",
		Short: "Measure algorithms over a range of n, k, p or a formula's parameter",
		Long: `Sweep measures algorithms at every combination of the values of --n, --k, --p and
--param, on common random numbers. SOURCE is a family, a run folder or a record's
name. A champion has its own algorithm, benchmark and order unless others are given.

A list has numbers and ranges, separated by commas: 2..10 in steps of 1, 10:100:10
in steps of 10, and 10:1000:x2 by factors of 2.

The figure shows the ratio against the axis with the most values, with the proved
floors and, against n, the limits. The exit status is 3 if a ratio is below its
floor. On Ctrl-C it prints the rows that it has finished, and writes no file.`,
		Example: `  stochmatch sweep nested --algo balance,ranking --n 4:256:x2 -o n.pdf -o n.csv
  stochmatch sweep nested --n 100 --algo balance --k 20:50:2
  stochmatch sweep pool --n 20 --score 'w*p*exp(-b*load-rank)' --p 0.1 --param b=0.25,0.5,1 --stderr 1e-3`,
		Args:              oneArgument("a family, a run folder or a record's name"),
		ValidArgsFunction: cobra.FixedCompletions(familyNames(), cobra.ShellCompDirectiveDefault),
		RunE:              runs(f.run),
	}
	flags, s := cmd.Flags(), &f.sweep
	f.algorithms.add(cmd, nil, "algorithms (default: a champion's own)")
	flags.Var(flagvalue.Counts(&s.N), "n", "offline vertices (default 10, or a champion's own)")
	flags.Var(flagvalue.Counts(&s.K), "k",
		"wide batches of nested, pool and thick-z (default: a share of n that is hard)")
	flags.Var(flagvalue.Fractions(&s.P), "p", "probabilities of an edge (default: vanishing, or a champion's own)")
	for _, axis := range []string{"n", "k", "p"} {
		completeFlag(cmd, axis, cobra.NoFileCompletions)
	}
	flags.StringArrayVarP(&f.paths, "output", "o", nil,
		"also write this `file`: a table as .json, .csv, .tex or .md, a figure as .pdf, .svg or .png (may be repeated)")
	addMethodFlags(cmd, &s.Options)
	addBoundFlags(cmd, &f.benchmarks, &s.Options.Bound)
	flags.Lookup("time").Usage = "time for each instance's benchmarks, such as 30s; the unfinished are wider brackets"
	addRunFlags(cmd, &s.Options.Eval.Seed, &s.Options.Eval.Workers)
	addOrderFlag(cmd, &f.order)
	addJSONFlag(cmd)
	f.book.add(cmd)
	return cmd
}

func (f *sweepFlags) run(c *call) error {
	if err := f.resolve(c); err != nil {
		return err
	}
	if err := f.checkPaths(c); err != nil {
		return err
	}
	rows, stopped := f.measure(c)
	if len(rows) == 0 {
		return stopped
	}
	ratios := make([]results.Ratio, len(rows))
	for i, row := range rows {
		ratios[i] = row.Ratio
	}
	warnOfMisses(c, ratios, f.sweep.Options.StdErr)
	shown := show(c, rows, display.Sweep(f.sweep.Params, rows).Lines())
	if stopped != nil {
		// A part of a sweep never takes the place of a file that may hold a whole one.
		c.meter.Warn(fmt.Sprintf("the sweep is incomplete; standard output has the %d finished rows, "+
			"and no file was written", len(rows)))
		return errors.Join(stopped, shown, floorAlarm(ratios...))
	}
	return errors.Join(f.save(c, rows), shown, floorAlarm(ratios...))
}

// resolve completes the sweep from the source and the flags.
func (f *sweepFlags) resolve(c *call) (err error) {
	s := &f.sweep
	if s.Source, err = f.book.source(c.args[0]); err != nil {
		return err
	}
	options := &s.Options
	s.Source.Params.Seed, options.Bound.Seed = options.Eval.Seed, options.Eval.Seed
	options.Bound.Workers, options.Progress = options.Eval.Workers, c.meter.Until(c.ctx)
	if c.given("order") {
		if s.Source.RandomOrder, err = f.order.isRandom(); err != nil {
			return err
		}
	}
	if s.Source.Bound != "" && !c.given("bound") {
		f.benchmarks = []string{string(s.Source.Bound)}
	}
	if s.Benchmarks, err = lookUp("bound", withoutRepeats(f.benchmarks), lpbound.ByName); err != nil {
		return err
	}
	for _, p := range f.algorithms.params.parameters {
		s.Params = append(s.Params, series.Axis{Name: p.name, Values: p.values})
	}
	names := f.algorithms.chosenNames(c)
	if len(names) == 0 && !c.given("algo") {
		if s.Source.Algo == "" {
			return badinput.Errorf("a family has no algorithm of its own; give --algo or --score")
		}
		names = []string{s.Source.Algo}
	}
	s.Algorithms, err = lookUp("algo", withoutRepeats(names), f.template)
	return cmp.Or(err, completeMethod(c, options))
}

func withoutRepeats(names []string) (distinct []string) {
	for _, name := range names {
		if !slices.Contains(distinct, name) {
			distinct = append(distinct, name)
		}
	}
	return distinct
}

// template returns an algorithm at every combination of the values of its parameters.
func (f *sweepFlags) template(name string) (series.Template, error) {
	used := slices.Clone(f.algorithms.params.parameters)
	used = slices.DeleteFunc(used, func(p parameter) bool { return !p.isIn(name) })
	count := 1
	for _, p := range used {
		if count *= len(p.values); count > series.MostSweepRows {
			return series.Template{}, badinput.Errorf("the parameters of %s have over %d combinations", name,
				series.MostSweepRows)
		}
	}
	template := series.Template{Name: name}
	for i := range count {
		text, values, stride := name, map[string]float64{}, count
		for _, p := range used {
			stride /= len(p.values)
			values[p.name] = p.values[i/stride%len(p.values)]
			text = p.set(text, values[p.name])
		}
		algorithm, err := f.algorithms.known.byName(text)
		if err != nil {
			return series.Template{}, err
		}
		template.Variants = append(template.Variants, series.Variant{Algorithm: algorithm, Params: values})
	}
	return template, nil
}

// checkPaths refuses, before any work, a file that cannot be made.
func (f *sweepFlags) checkPaths(c *call) error {
	for _, path := range f.paths {
		if sweepFigures[extension(path)] != "" {
			if err := f.sweep.CheckChart(); err != nil {
				return err
			}
		} else if sweepTables[extension(path)] == "" {
			return badinput.Errorf("-o %s: the extension chooses the format: %s for the table, or %s for the figure",
				path, output.List(slices.Sorted(maps.Keys(sweepTables))),
				output.List(slices.Sorted(maps.Keys(sweepFigures))))
		}
		if err := f.book.protect(c.args[0], path); err != nil {
			return err
		}
	}
	return cmp.Or(checkOutputs("", f.paths...), c.checkDestination("-"))
}

// measure may return an error together with the rows finished before it.
func (f *sweepFlags) measure(c *call) ([]series.Row, error) {
	// The work may outlive the wait for it.
	var mutex sync.Mutex
	var rows []series.Row
	_, err := interrupt.AwaitOr(c.ctx, func() (none struct{}, _ error) {
		return none, f.sweep.Run(c.ctx, func(row series.Row) {
			mutex.Lock()
			defer mutex.Unlock()
			rows = append(rows, row)
		})
	}, func() (none struct{}, _ error) { return none, c.ctx.Err() })
	mutex.Lock()
	defer mutex.Unlock()
	return slices.Clip(rows), err
}

// save writes the tables first, so that they need not wait for the limits of the figure.
func (f *sweepFlags) save(c *call, rows []series.Row) error {
	var chart series.Chart
	for _, formats := range []map[string]string{sweepTables, sweepFigures} {
		for _, path := range f.paths {
			format, err := formats[extension(path)], error(nil)
			if format == "" {
				continue
			}
			if sweepFigures[extension(path)] != "" && chart.Curves == nil {
				c.restartMeter()
				chart, err = interrupt.Await(c.ctx, func() (series.Chart, error) { return f.sweep.Chart(c.ctx, rows) })
				if err != nil {
					return fmt.Errorf("%s was not written: %w", path, err)
				}
			}
			if err := writeFile(c.ctx, path, func(w io.Writer) error {
				if format == "json" {
					return output.Results(w, rows)
				}
				return report.WriteSweep(w, format, &f.sweep, rows, chart)
			}); err != nil {
				return err
			}
		}
	}
	return nil
}
