package main

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/primaldual"
	"github.com/stochmatch/stochmatch/results"
	"github.com/stochmatch/stochmatch/search"
)

const defaultSearchTime = time.Minute

type searchFlags struct {
	settings                     search.Settings
	algorithm, regime, from, out string
	unequal, weighted, asJSON    bool
}

func newSearchCommand() *cobra.Command {
	var f searchFlags
	cmd := &cobra.Command{
		Use:   "search --algo A",
		Short: "Evolve an instance that is hard for an algorithm",
		Long: `Search evolves instances on which an algorithm's ratio to a benchmark is low. It
measures the best one anew, and leaves it in DIR/best.json. Ctrl-C ends the
search early, with the best so far.

It stays in the class of instances that the algorithm is meant for, or that holds
the file given to --from. The flags --regime, --p, --unequal and --weighted choose another.`,
		Example: `  stochmatch search --algo balance --from scratch --time 10s
  stochmatch search --algo ranking --p 0.1 --max-offline 7 --generations 100 --out small
  stochmatch search --algo perturbed-greedy --weighted=false --json`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	flags, s := cmd.Flags(), &f.settings
	flags.StringVar(&f.algorithm, "algo", "", "algorithm, one of: "+joinNames(algorithmNames()))
	flags.StringVar((*string)(&s.Benchmark), "bound", string(lpbound.Matching), "benchmark, one of: "+joinNames(lpbound.All()))
	flags.DurationVar(&s.Time, "time", 0, "how long to search, such as 30s or 8h (default 1m, unless --generations is given)")
	flags.Var(atLeast(1, &s.Generations), "generations", "stop after this many generations")
	flags.Var(atLeast(1, &s.MaxOffline), "max-offline", "the most offline vertices that an instance may have")
	flags.StringVar(&f.from, "from", "families", "what to start from beside random genomes: scratch (nothing), families, or an instance file")
	flags.StringVar(&f.out, "out", "", "folder for best.json (default runs/ALGO-BOUND-N)")
	flags.StringVar(&f.regime, "regime", "", "finite or vanishing")
	flags.BoolVar(&f.unequal, "unequal", false, "let edges differ in probability or rate; --unequal=false forbids it")
	flags.BoolVar(&f.weighted, "weighted", false, "let offline vertices differ in weight; --weighted=false forbids it")
	addPFlag(cmd, &s.P, "search finite instances with this probability on every edge, or with --unequal as the largest")
	addSeedFlag(cmd, &s.Seed)
	addWorkersFlag(cmd, &s.Workers)
	addJSONFlag(cmd, &f.asJSON)
	_ = cmd.MarkFlagRequired("algo") // Fails only if there is no such flag.
	return cmd
}

func (f *searchFlags) run(cmd *cobra.Command) error {
	if err := f.resolve(cmd); err != nil {
		return err
	}
	dir, err := search.NewFolder(f.out, f.settings)
	if err != nil {
		return err
	}
	meter := newProgress(cmd.ErrOrStderr())
	f.settings.Progress = func(p search.Progress) {
		meter.update(p.Done, fmt.Sprintf("generation %d: roughly %.4f at n = %d", p.Generation, p.Estimate, p.Offline))
	}
	result, err := search.Run(cmd.Context(), f.settings)
	meter.clear()
	if err != nil {
		return err
	}
	path, saveErr := result.Save(dir)
	if f.asJSON {
		// Standard output is for the JSON alone.
		err = errors.Join(printJSON(cmd.OutOrStdout(), []results.Ratio{result.Ratio}), f.print(cmd.ErrOrStderr(), result, path))
	} else {
		err = f.print(cmd.OutOrStdout(), result, path)
	}
	return errors.Join(saveErr, err, floorAlarm(result.Ratio))
}

// resolve completes and checks the settings.
func (f *searchFlags) resolve(cmd *cobra.Command) (err error) {
	s := &f.settings
	if s.Algorithm, err = algos.ByName(f.algorithm); err != nil {
		return err
	}
	if cmd.Flags().Changed("time") && s.Time <= 0 {
		return badinput.Errorf("--time must be above 0")
	}
	if s.Time == 0 && s.Generations == 0 {
		s.Time = defaultSearchTime
	}
	switch f.from {
	case "scratch":
	case "families":
		s.Families = true
	default:
		if s.Start, err = new(inputFlags).read(cmd, f.from); err != nil {
			return fmt.Errorf("--from takes scratch, families or an instance file: %w", err)
		}
	}
	s.Class = f.class(cmd)
	return s.Validate()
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

func (f *searchFlags) print(w io.Writer, result search.Result, path string) error {
	in, ratio := result.Instance, result.Ratio
	method := "computed anew"
	if ratio.Trials > 0 {
		method = fmt.Sprintf("%d trials on a fresh seed", ratio.Trials)
	}
	rows := [][]string{
		{"search", fmt.Sprintf("%s against %s; %v", ratio.Algo, ratio.Bound, f.settings.Class)},
		{"ratio", fmt.Sprintf("%s (%s)", formatRatio(ratio), method)},
		{"benchmark", formatAnswer(bracketOf(ratio))},
		{"proved floor", formatFloors(result.Known.Floor, ratio.Floor)},
		{"best published", formatKnownFigure(result.Known.Published)},
		{"best known family", formatKnownFigure(result.Known.Computed)},
		{"instance", fmt.Sprintf("%d offline vertices, %d batches, %d edges", len(in.Offline), len(in.Batches), in.NumEdges())},
		{"effort", fmt.Sprintf("%d generations, %d genomes, seed %d", result.Generations, result.Evaluated, f.settings.Seed)},
	}
	if path != "" {
		rows = append(rows, []string{"saved", path})
	}
	return printTable(w, rows)
}

// formatFloors gives the searched class's floor, and the instance's if its narrower class has a higher one.
func formatFloors(class, own *primaldual.Figure) string {
	if own == nil || class != nil && own.Ratio <= class.Ratio {
		return formatKnownFigure(class)
	}
	return formatKnownFigure(class) + "; on this instance " + formatKnownFigure(own)
}

func formatKnownFigure(figure *primaldual.Figure) string {
	if figure == nil {
		return "none"
	}
	return fmt.Sprintf("%s (%s)", strconv.FormatFloat(figure.Ratio, 'g', 6, 64), figure.Source)
}
