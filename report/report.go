// Package report shows a run, an instance or the record book as one self-contained HTML page, and writes its figures
// and tables as files.
//
// It decides for the caller how many trials and which benchmarks an instance can afford, so that a report takes
// seconds, and the page names all that was left out, with the reason. A benchmark is left out if the instance is beyond
// its limits or too large for it to be quick, or if its bracket ends wider than 20%.
//
// [OfInstance], [OfChampion] and [OfRun] measure; [OfBook] and [OfTheory] only arrange what they are given. Each
// returns a [Report], a list of sections that [Report.Save] writes. The seed fixes the simulated figures, on one kind
// of processor.
package report

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/display"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/primaldual"
	"github.com/stochmatch/stochmatch/report/internal/figure"
	"github.com/stochmatch/stochmatch/report/internal/outline"
	"github.com/stochmatch/stochmatch/results"
)

// A Report is measured and ready to be written, any number of times.
type Report struct {
	title, subject string
	facts          []fact
	sections       []section
	// fileTables are written as files only.
	fileTables []display.Table
	broken     []results.Ratio
}

// BelowFloor returns the report's ratios that are below a proved floor, which
// points to a bug. The page names them at its top.
func (r *Report) BelowFloor() []results.Ratio { return slices.Clone(r.broken) }

// checkFloor notes a ratio that is below its floor, for BelowFloor and for the top of the page.
func (r *Report) checkFloor(ratio results.Ratio) {
	if err := results.CheckFloors([]results.Ratio{ratio}); err != nil {
		r.broken, r.facts = append(r.broken, ratio), append(r.facts, fact{"BROKEN floor", err.Error()})
	}
}

// A fact is a line of the summary at the top of the page.
type fact struct{ Label, Text string }

// A section is shown in the order of its fields.
type section struct {
	Heading    string
	Facts      []fact
	Paragraphs []string
	// Parts are subsections, of which only the headings and paragraphs are shown.
	Parts   []section
	Command string
	Figures []figure.Figure
	Tables  []display.Table
	Notes   []string
}

func newSection(heading string, paragraphs ...string) section {
	return section{Heading: heading, Paragraphs: paragraphs}
}

// Options adjusts the measurements of a report. The zero value is ready to use.
type Options struct {
	// Algorithms are those whose chances of success are shown: by default a run's own,
	// or Ranking, Balance and Greedy. They join the built-in ones in the tables.
	Algorithms []algos.Algorithm
	// OnlyAlgorithms makes Algorithms the only rows of the tables, in their order.
	OnlyAlgorithms bool
	// Benchmarks, if any, are the only columns, in their order. None of them is left out as too slow or for a wide
	// bracket, and one that does not apply is refused.
	Benchmarks []lpbound.Benchmark
	// Known are further algorithms for the tables, and one of them may be a run's own. Like a built-in one, each is
	// left out if it does not apply to the instance, whereas one of Algorithms is refused.
	Known []algos.Algorithm
	// Trials, if not 0, replaces the number of trials that is fitted to the instance. Few also cut the work on a
	// run's limit.
	Trials int
	// Time, if positive, is shared by the benchmarks, and none is left out as too slow.
	Time time.Duration
	// Seed fixes the simulations, for any number of Workers; 0 workers is one for each core.
	Seed    uint64
	Workers int
	// Progress, if set, is told the share that is done and what is being worked on.
	Progress func(done float64, status string)
}

// byName is algos.ByName, but also knows the algorithms that were written in Go and are among the options.
func (o Options) byName(name string) (algos.Algorithm, error) {
	for _, algorithm := range slices.Concat(o.Known, o.Algorithms) {
		if algorithm != nil && algorithm.Name() == name {
			return algorithm, nil
		}
	}
	return algos.ByName(name)
}

// OfInstance measures every algorithm that applies against every affordable benchmark, in
// seconds, and in random order if the instance is. The name heads the page. It fails on an invalid instance or
// options, if an algorithm breaks its contract, and when ctx ends.
func OfInstance(ctx context.Context, in *instance.Instance, name string, options Options) (*Report, error) {
	return OfChampion(ctx, &results.Run{Instance: in}, name, options)
}

// OfChampion is OfInstance for a run's instance, which it describes and draws from the run's blueprint, as OfRun does.
// It uses none of the run's measurements, so the instance may have another order than the run's class.
func OfChampion(ctx context.Context, run *results.Run, name string, options Options) (*Report, error) {
	if len(options.Algorithms) == 0 {
		options.Algorithms = []algos.Algorithm{algos.Ranking, algos.Balance, algos.Greedy}
	}
	s := &survey{Options: options, in: run.Instance}
	if err := s.measure(ctx); err != nil {
		return nil, err
	}
	r := &Report{
		title: "Instance" + s.orderWords(), subject: name,
		sections: []section{structureSection(run)},
	}
	r.addSurvey(s)
	return r, nil
}

// OfRun is OfInstance for a search's champion, with its limit as n → ∞, the course of the search, its archive and
// its command. The run's own value and benchmark are shown as it measured them.
func OfRun(ctx context.Context, run *results.Run, name string, options Options) (*Report, error) {
	settings := run.Settings
	s := &survey{Options: options, in: run.Instance, stored: &run.Ratio}
	known := display.Known(settings, 0)
	if algorithm, err := options.byName(settings.Algo); err == nil {
		if s.own = algorithm; run.Blueprint != nil {
			s.stages++ // It is for the limit.
		}
		if len(s.Algorithms) == 0 {
			s.Algorithms = []algos.Algorithm{algorithm}
		}
	} else {
		s.leaveOut(settings.Algo, "it is neither built in nor a formula, so it cannot be run again here")
	}
	if err := s.measure(ctx); err != nil {
		return nil, err
	}
	facts := slices.Insert(runFacts(run, known), 1, s.limitFacts(ctx, run, name)...)
	archive := archiveSections(ctx, run.Archive)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	r := &Report{
		title: settings.Algo + " against " + string(settings.Bound) + s.orderWords(), subject: name,
		facts:    facts,
		sections: []section{structureSection(run), searchSection(run, known)},
	}
	if r.addSurvey(s); len(r.broken) == 0 {
		// The survey cannot judge an algorithm that it cannot run.
		r.checkFloor(run.Ratio)
	}
	r.sections = append(r.sections, archive...)
	for _, entry := range run.Archive {
		r.checkFloor(entry.Ratio)
	}
	r.sections = append(r.sections, section{
		Heading:    "Reproducing it",
		Paragraphs: []string{fmt.Sprintf("The search ran on stochmatch %s, commit %s.", run.Version, run.Commit)},
		Command:    run.Command, Notes: run.Caveats,
	})
	return r, nil
}

// structureSection describes and draws a champion. One without a blueprint that expands gets the general description.
func structureSection(run *results.Run) section {
	s := newSection("Structure", describeInstance(run.Instance)...)
	if o, err := outline.New(run.Blueprint, run.N, run.P, run.Instance.RandomOrder); err == nil {
		s.Paragraphs, s.Figures = append(s.Paragraphs[:1], describeOutline(o)...), []figure.Figure{figure.Blueprint(o)}
	} else {
		s.Figures = []figure.Figure{figure.Adjacency(run.Instance)}
	}
	return s
}

func runFacts(run *results.Run, known primaldual.Known) []fact {
	ratio := display.Ratio(run.Ratio)
	if run.Ratio.Trials > 0 {
		ratio += fmt.Sprintf(" (%d trials on a fresh seed)", run.Ratio.Trials)
	}
	published, family := display.Hardest(run.Settings)
	facts := []fact{
		{"Ratio", ratio},
		{"Benchmark", display.Answer(display.BracketOf(run.Ratio))},
		{"Class searched", display.Searched(run.Settings)},
		{"Proved floor", display.Proved(known.Floor)},
		{"Best published", published},
		{"Best known family", family},
	}
	if run.LastGain != nil {
		facts = append(facts, fact{"Last gain", display.LastGain(run)})
	}
	return facts
}

func searchSection(run *results.Run, known primaldual.Known) section {
	s := newSection("The search", fmt.Sprintf("It tried %d genomes in %s and %.1f s, from %s with seed %d.",
		run.Evaluated, count(run.Generations, "generation", "generations"), run.Seconds,
		run.Settings.From, run.Settings.Seed))
	if !run.Finished {
		s.Notes = append(s.Notes, "The search has not used up its budget: this is its latest measured champion.")
	}
	if len(run.History) == 0 {
		s.Notes = append(s.Notes, "The run has no readable history, so there is no curve.")
		return s
	}
	s.Paragraphs = append(s.Paragraphs, "The curve is the lowest of many estimates, which noise pulls down. "+
		"Only the champion's ratio, measured afterwards, is a result.")
	s.Figures = []figure.Figure{figure.Convergence(run.History, run.Ratio, known)}
	return s
}

func ratioOf(f *primaldual.Figure) *float64 {
	if f == nil {
		return nil
	}
	return &f.Ratio
}

// OfTheory shows the paper's gain functions and its recomputed results.
func OfTheory(theory *primaldual.Theory) *Report {
	return &Report{title: "Theory", sections: []section{
		{Heading: "Gain functions", Figures: figure.Gains(theory.Gains)},
		{Heading: "Results", Tables: display.Theory(theory)},
	}}
}
