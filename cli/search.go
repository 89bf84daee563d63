package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/display"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/primaldual"
	"github.com/stochmatch/stochmatch/results"
	"github.com/stochmatch/stochmatch/search"
)

const defaultSearchTime = time.Minute

type searchFlags struct {
	input                                       inputFlags
	settings                                    search.Settings
	algorithm, score, regime, from, out, resume string
	unequal, weighted, asJSON                   bool
}

func newSearchCommand() *cobra.Command {
	var f searchFlags
	cmd := &cobra.Command{
		Use:   "search (--algo A | --score EXPR | --resume DIR)",
		Short: "Evolve an instance that is hard for an algorithm",
		Long: `Search evolves instances on which an algorithm's ratio to a benchmark is low. It
measures the best one anew, and leaves it in DIR/best.json. Ctrl-C ends the
search early, with the best so far. After that, or after a crash, --resume DIR
goes on from the last checkpoint.

It stays in the class of instances that the algorithm is meant for, or that holds
the file given to --from. The flags --regime, --p, --unequal and --weighted choose another.`,
		Example: `  stochmatch search --algo balance --from scratch --time 10s
  stochmatch search --algo ranking --p 0.1 --max-offline 7 --generations 100 --out small
  stochmatch search --score 'w*p/(1+load)' --unequal --json
  stochmatch search --resume small --generations 200`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	f.addSettings(cmd)
	cmd.Flags().Var(fileName{&f.out}, "out", "the run folder (default runs/ALGO-BOUND-N)")
	cmd.Flags().Var(fileName{&f.resume}, "resume", "go on with the run in this folder; --time is then time to add, and --generations the total")
	addJSONFlag(cmd, &f.asJSON)
	cmd.MarkFlagsOneRequired("algo", "score", "resume")
	cmd.MarkFlagsMutuallyExclusive("out", "resume")
	return cmd
}

// addSettings adds the flags that resolve turns into settings.
func (f *searchFlags) addSettings(cmd *cobra.Command) {
	flags, s := cmd.Flags(), &f.settings
	flags.StringVar(&f.algorithm, "algo", "", "algorithm, one of: "+joinNames(algorithmNames()))
	flags.StringVar(&f.score, "score", "", "your own algorithm: a formula in w, p, load and rank, of which the highest wins")
	flags.StringVar((*string)(&s.Benchmark), "bound", string(lpbound.Matching), "benchmark, one of: "+joinNames(lpbound.All()))
	flags.Var(timeLimit{&s.Time}, "time", "how long to search, such as 30s or 8h (default 1m, unless --generations is given)")
	flags.Var(atLeast(1, &s.Generations), "generations", "stop after this many generations")
	flags.Var(atLeast(1, &s.MaxOffline), "max-offline", "the most offline vertices that an instance may have")
	flags.StringVar(&f.from, "from", "families", "what to start from beside random genomes: scratch (nothing), families, records, or an instance file")
	f.input.addLayout(cmd)
	flags.StringVar(&f.regime, "regime", "", "finite or vanishing")
	flags.BoolVar(&f.unequal, "unequal", false, "let edges differ in probability or rate; --unequal=false forbids it")
	flags.BoolVar(&f.weighted, "weighted", false, "let offline vertices differ in weight; --weighted=false forbids it")
	addPFlag(cmd, &s.P, "search finite instances with this probability on every edge, or with --unequal as the largest")
	addSeedFlag(cmd, &s.Seed)
	addWorkersFlag(cmd, &s.Workers)
	cmd.MarkFlagsMutuallyExclusive("algo", "score")
}

func (f *searchFlags) run(cmd *cobra.Command) error {
	meter := newProgress(cmd.ErrOrStderr())
	f.settings.Warn = meter.warn
	f.settings.Progress = func(p search.Progress) {
		meter.update(p.Done, fmt.Sprintf("generation %d: roughly %.4f at n = %d", p.Generation, p.Estimate, p.Offline))
	}
	result, searchErr := f.search(cmd)
	meter.clear()
	if result.Instance == nil {
		return searchErr
	}
	return errors.Join(searchErr, showChampion(cmd, result, f.asJSON, !result.Finished && searchErr == nil))
}

// showChampion prints a search's result, and returns the alarm if it is below a floor.
func showChampion(cmd *cobra.Command, result search.Result, asJSON, resumable bool) error {
	summary := cmd.OutOrStdout()
	var err error
	if asJSON {
		// Standard output is for the JSON alone.
		err, summary = printJSON(summary, []results.Ratio{result.Ratio}), cmd.ErrOrStderr()
	}
	return errors.Join(err, printSearch(summary, result, resumable), floorAlarm(result.Ratio))
}

func (f *searchFlags) search(cmd *cobra.Command) (search.Result, error) {
	if f.resume != "" {
		return search.Resume(cmd.Context(), f.resume, func(stored *search.Settings) error { return f.overlay(cmd, stored) })
	}
	if err := f.resolve(cmd); err != nil {
		return search.Result{}, err
	}
	return search.Start(cmd.Context(), f.out, f.settings)
}

// resolve completes and checks the settings of a new run.
func (f *searchFlags) resolve(cmd *cobra.Command) (err error) {
	s := &f.settings
	if s.Algorithm, err = f.chosenAlgorithm(cmd); err != nil {
		return err
	}
	if s.Time == 0 && s.Generations == 0 {
		s.Time = defaultSearchTime
	}
	if f.setOrigin(s); s.StartName != "" || f.from == "" {
		f.input.spareP = s.P
		if s.Start, err = f.input.read(cmd, f.from); err != nil {
			return fmt.Errorf("--from takes scratch, families, records or an instance file: %w", err)
		}
	}
	s.StartLayout, s.StartColumns = f.input.options.Layout, f.input.options.Columns
	if s.Start == nil && (s.StartLayout != "" || s.StartColumns != "") {
		return badinput.Errorf("--as and --columns describe the file given to --from, and there is none")
	}
	s.Class = f.class(cmd)
	return s.Validate()
}

// overlay puts the flags that were given on a stored run's settings, for search.Resume to judge.
func (f *searchFlags) overlay(cmd *cobra.Command, s *search.Settings) (err error) {
	given, changed := f.settings, cmd.Flags().Changed
	s.Time, s.Generations, s.Workers, s.Progress, s.Warn = given.Time, given.Generations, given.Workers, given.Progress, given.Warn
	s.P, s.MaxOffline, s.Class = cmp.Or(given.P, s.P), cmp.Or(given.MaxOffline, s.MaxOffline), f.overrideClass(cmd, s.Class)
	if changed("bound") {
		s.Benchmark = given.Benchmark
	}
	if changed("seed") {
		s.Seed = given.Seed
	}
	if changed("from") {
		f.setOrigin(s)
	}
	s.StartLayout = cmp.Or(f.input.options.Layout, s.StartLayout)
	s.StartColumns = cmp.Or(f.input.options.Columns, s.StartColumns)
	if changed("algo") || changed("score") {
		s.Algorithm, err = f.chosenAlgorithm(cmd)
	}
	return err
}

func (f *searchFlags) chosenAlgorithm(cmd *cobra.Command) (algos.Algorithm, error) {
	if cmd.Flags().Changed("score") {
		return algos.Formula(f.score)
	}
	return algorithmNamed(f.algorithm)
}

// setOrigin applies --from, and reads no file.
func (f *searchFlags) setOrigin(s *search.Settings) {
	s.Records, s.Families = f.from == "records", f.from == "records" || f.from == "families"
	s.Start, s.StartName = nil, ""
	if !s.Families && f.from != "scratch" {
		s.StartName = f.from
	}
}

// class widens the algorithm's class to hold the starting instance, and lets the flags override that.
func (f *searchFlags) class(cmd *cobra.Command) instance.Class {
	class := algos.IntendedClass(f.settings.Algorithm)
	if start := f.settings.Start; start != nil {
		held := start.Class()
		class = instance.Class{Regime: held.Regime, Equal: class.Equal && held.Equal, Weighted: class.Weighted || held.Weighted}
	}
	if f.settings.P > 0 {
		class.Regime, class.Equal = instance.Finite, true
	}
	return f.overrideClass(cmd, class)
}

func (f *searchFlags) overrideClass(cmd *cobra.Command, class instance.Class) instance.Class {
	if cmd.Flags().Changed("regime") {
		class.Regime = instance.Regime(f.regime)
	}
	if cmd.Flags().Changed("unequal") {
		class.Equal = !f.unequal
	}
	if cmd.Flags().Changed("weighted") {
		class.Weighted = f.weighted
	}
	return class
}

func printSearch(w io.Writer, result search.Result, resumable bool) error {
	in, ratio := result.Instance, result.Ratio
	method := "computed anew"
	if ratio.Trials > 0 {
		method = fmt.Sprintf("%d trials on a fresh seed", ratio.Trials)
	}
	published, family := display.Hardest(result.Settings)
	rows := [][]string{
		{"search", fmt.Sprintf("%s against %s; %v", ratio.Algo, ratio.Bound, result.Settings.Class)},
		{"ratio", fmt.Sprintf("%s (%s)", display.Ratio(ratio), method)},
		{"benchmark", display.Answer(display.BracketOf(ratio))},
		{"proved floor", formatFloors(result.Known.Floor, ratio.Floor)},
		{"best published", published},
		{"best known family", family},
		{"instance", fmt.Sprintf("%d offline vertices, %d batches, %d edges", len(in.Offline), len(in.Batches), in.NumEdges())},
		{"effort", fmt.Sprintf("%d generations, %d genomes, seed %d", result.Generations, result.Evaluated, result.Settings.Seed)},
	}
	if result.Dir != "" {
		rows = append(rows, []string{"saved", filepath.Join(result.Dir, results.BestFile)})
		if resumable {
			rows = append(rows, []string{"interrupted", "--resume goes on from here"})
		}
	}
	return printTable(w, rows)
}

// formatFloors gives the searched class's floor, and the instance's if its narrower class has a higher one.
func formatFloors(class, own *primaldual.Figure) string {
	if own == nil || class != nil && own.Ratio <= class.Ratio {
		return display.Proved(class)
	}
	return display.Proved(class) + "; on this instance " + display.Proved(own)
}
