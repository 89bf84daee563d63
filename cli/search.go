package cli

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/cli/internal/flagvalue"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/runfile"
	"github.com/stochmatch/stochmatch/internal/stored"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/results"
	"github.com/stochmatch/stochmatch/search"
)

// defaultSearchTime is the budget of a search that is given neither --time nor --generations.
const defaultSearchTime = time.Minute

// searchFlags are the flags of search, most of which cluster shares.
type searchFlags struct {
	input                                       inputFlags
	settings                                    search.Settings
	algorithm, score, regime, from, out, resume string
	known                                       catalog
	params                                      paramFlag
	order                                       order
	unequal, weighted                           bool
}

func newSearchCommand(known catalog) *cobra.Command {
	f := searchFlags{known: known}
	cmd := &cobra.Command{
		Use:   "search (--algo A | --score EXPR | --resume DIR)",
		Short: "Evolve an instance that is hard for an algorithm",
		Long: `Search evolves instances on which an algorithm's ratio to a benchmark is low. It
measures the best one anew, and leaves it in DIR/best.json. Ctrl-C ends the
search early, with the best so far. After that, or after a crash, --resume DIR
goes on from the last checkpoint.

It stays in the class of instances that the algorithm is meant for, or that holds
the file given to --from. The flags --regime, --p, --unequal, --weighted and --order
choose another. A policy is searched at p = 0.05, unless --p or --regime is given.`,
		Example: `  stochmatch search --algo balance --from scratch --time 10s
  stochmatch search --algo ranking --p 0.1 --max-offline 7 --generations 100 --out small
  stochmatch search --score 'w*p/(1+load)' --unequal --json
  stochmatch search --algo ranking --p 1 --order random --time 2m
  stochmatch search --resume small --generations 200`,
		Args: cobra.NoArgs,
		RunE: runs(f.run),
	}
	f.addSettings(cmd)
	cmd.Flags().Var(flagvalue.Folder(&f.out), "out", "the run folder (default runs/ALGO-BOUND-N)")
	cmd.Flags().Var(flagvalue.Folder(&f.resume), "resume",
		"go on with the run in this folder; --time is then time to add, and --generations the total")
	addJSONFlag(cmd)
	cmd.MarkFlagsOneRequired("algo", "score", "resume")
	cmd.MarkFlagsMutuallyExclusive("out", "resume")
	return cmd
}

// addSettings adds the flags that resolve turns into settings.
func (f *searchFlags) addSettings(cmd *cobra.Command) {
	flags, s := cmd.Flags(), &f.settings
	s.Benchmark = lpbound.Matching
	addChoiceFlag(cmd, &f.algorithm, "algo", "algorithm", f.known.names())
	flags.StringVar(&f.score, "score", "",
		"your own algorithm: a formula in w, p, load and rank, of which the highest wins")
	f.params.add(cmd, func() []string { return []string{f.algorithm, formulaPrefix + f.score} })
	addChoiceFlag(cmd, &s.Benchmark, "bound", "benchmark", lpbound.All())
	flags.Var(flagvalue.Duration(&s.Time), "time",
		"how long to search, such as 30s or 8h (default 1m, unless --generations is given)")
	flags.Var(flagvalue.AtLeast(1, &s.Generations), "generations", "stop after this many generations")
	flags.Var(flagvalue.AtLeast(1, &s.MaxOffline), "max-offline", "the most offline vertices that an instance may have")
	flags.StringVar(&f.from, "from", "families",
		"what to start from beside random genomes: scratch (nothing), families, records, or an instance file")
	completeFlag(cmd, "from", completeStart)
	f.input.addLayout(cmd)
	addChoiceFlag(cmd, &f.regime, "regime", "kind of instance",
		[]instance.Regime{instance.Finite, instance.Vanishing})
	flags.BoolVar(&f.unequal, "unequal", false, "let edges differ in probability or rate; --unequal=false forbids it")
	flags.BoolVar(&f.weighted, "weighted", false, "let offline vertices differ in weight; --weighted=false forbids it")
	flags.Var(flagvalue.Fraction(&s.P), "p",
		"search finite instances with this probability on every edge, or with --unequal as the largest")
	addOrderFlag(cmd, &f.order)
	addRunFlags(cmd, &s.Seed, &s.Workers)
	cmd.MarkFlagsMutuallyExclusive("algo", "score")
}

func (f *searchFlags) run(c *call) error {
	f.settings.Warn = c.meter.Warn
	f.settings.Progress = func(p search.Progress) {
		status := fmt.Sprintf("generation %d: roughly %.4f at n = %d", p.Generation, p.Estimate, p.Offline)
		c.meter.Update(p.Done, status)
	}
	result, searchErr := f.search(c)
	if result.Instance == nil {
		return searchErr
	}
	return errors.Join(searchErr, showChampion(c, result, !result.Finished && searchErr == nil))
}

func (f *searchFlags) search(c *call) (search.Result, error) {
	if f.resume != "" {
		return search.Resume(c.ctx, f.resume, func(s *search.Settings) error { return f.overlay(c, s) })
	}
	if err := f.resolve(c); err != nil {
		return search.Result{}, err
	}
	return search.Start(c.ctx, f.out, f.settings)
}

// resolve completes and checks the settings of a new run.
func (f *searchFlags) resolve(c *call) (err error) {
	s := &f.settings
	if s.Algorithm, err = f.chosenAlgorithm(c); err != nil {
		return err
	}
	if s.Class.RandomOrder, err = f.order.isRandom(); err != nil {
		return err
	}
	if s.Time == 0 && s.Generations == 0 {
		s.Time = defaultSearchTime
	}
	if f.setOrigin(s); s.StartName != "" || f.from == "" {
		f.input.fallbackP = s.P
		if s.Start, err = f.input.read(c, f.from); err != nil {
			return fmt.Errorf("--from takes scratch, families, records or an instance file: %w", err)
		}
	}
	s.StartLayout, s.StartColumns = f.input.options.Layout, f.input.options.Columns
	if s.Start == nil && (s.StartLayout != "" || s.StartColumns != "") {
		return badinput.Errorf("--as and --columns describe the file given to --from, and there is none")
	}
	s.Class = f.overrideClass(c, s.FittingClass())
	if !c.given("regime") {
		s.P = s.FittingP()
	}
	return s.Validate()
}

// overlay puts the flags that were given on a stored run's settings. It is search.Resume that refuses those that would
// change the run.
func (f *searchFlags) overlay(c *call, s *search.Settings) (err error) {
	given := f.settings
	s.Time, s.Generations, s.Workers = given.Time, given.Generations, given.Workers
	s.Progress, s.Warn = given.Progress, given.Warn
	s.P, s.MaxOffline = cmp.Or(given.P, s.P), cmp.Or(given.MaxOffline, s.MaxOffline)
	s.Class = f.overrideClass(c, s.Class)
	if c.given("order") {
		if s.Class.RandomOrder, err = f.order.isRandom(); err != nil {
			return err
		}
	}
	if c.given("bound") {
		s.Benchmark = given.Benchmark
	}
	if c.given("seed") {
		s.Seed = given.Seed
	}
	if c.given("from") {
		f.setOrigin(s)
	}
	s.StartLayout = cmp.Or(f.input.options.Layout, s.StartLayout)
	s.StartColumns = cmp.Or(f.input.options.Columns, s.StartColumns)
	if c.given("algo") || c.given("score") {
		s.Algorithm, err = f.chosenAlgorithm(c)
	} else if s.Algorithm == nil {
		s.Algorithm = f.resumedAlgorithm()
	}
	return err
}

// resumedAlgorithm returns the algorithm given to Main that the resumed run names, or nil, which search.Resume refuses.
func (f *searchFlags) resumedAlgorithm() algos.Algorithm {
	var saved struct {
		Settings results.RunSettings `json:"settings"`
	}
	if stored.ReadJSON(filepath.Join(f.resume, runfile.Settings), stored.RunFolder, &saved) != nil {
		return nil
	}
	algorithm, _ := f.known.byName(saved.Settings.Algo)
	return algorithm
}

func (f *searchFlags) chosenAlgorithm(c *call) (algos.Algorithm, error) {
	name := f.algorithm
	if c.given("score") {
		name = formulaPrefix + f.score
	}
	return f.known.byName(f.params.apply(name))
}

// setOrigin applies --from, and reads no file.
func (f *searchFlags) setOrigin(s *search.Settings) {
	s.Records, s.Families = f.from == "records", f.from == "records" || f.from == "families"
	s.Start, s.StartName = nil, ""
	if !s.Families && f.from != "scratch" {
		s.StartName = f.from
	}
}

// overrideClass changes the parts of a class for which a flag was given.
func (f *searchFlags) overrideClass(c *call, class instance.Class) instance.Class {
	if c.given("regime") {
		class.Regime = instance.Regime(f.regime)
	}
	if c.given("unequal") {
		class.Equal = !f.unequal
	}
	if c.given("weighted") {
		class.Weighted = f.weighted
	}
	return class
}
