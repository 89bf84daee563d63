package report

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/benchmark"
	"github.com/stochmatch/stochmatch/internal/cost"
	"github.com/stochmatch/stochmatch/internal/display"
	"github.com/stochmatch/stochmatch/internal/shape"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/report/internal/figure"
	"github.com/stochmatch/stochmatch/results"
)

const (
	// A simulation gets the trials that the cost model puts at usualWork on one core, from leastTrials to
	// eval.DefaultTrials. The algorithm is left out if leastTrials would cost more than mostWork.
	usualWork   = 300 * cost.Millisecond
	mostWork    = 3 * cost.Second
	leastTrials = 50
	// benchmarkTime is shared by the benchmarks unless Options.Time is given. One that runs out of time is marked "cut
	// short", and its bracket depends on the machine.
	benchmarkTime = 5 * time.Second
	// widestBracket is the relative width beyond which a bracket says too little to divide by.
	widestBracket = 0.2
)

// A survey measures all that a report shows of one instance.
type survey struct {
	Options
	in *instance.Instance
	// stored is a run's measurement, and own its algorithm if that can be run.
	stored *results.Ratio
	own    algos.Algorithm

	answers []lpbound.Answer
	values  []value
	chances []figure.ChanceSeries
	// leftOut and chanceNotes are sentences for the page.
	leftOut, chanceNotes []string
	// Progress counts each benchmark, evaluation and simulation of chances as one stage.
	stage, stages int
}

// A value is an algorithm's estimate, with a ratio for each of the survey's answers.
type value struct {
	name string
	eval.Estimate
	ratios []results.Ratio
}

// measure solves the benchmarks, evaluates the algorithms, and simulates the chances of success, in that order.
func (s *survey) measure(ctx context.Context) error {
	if s.in == nil {
		return badinput.Errorf("there is no instance to report on")
	}
	if err := s.in.Validate(); err != nil {
		return err
	}
	algorithms := s.tabulated()
	if err := forEach(algorithms, func(a algos.Algorithm) error { return eval.Check(s.in, a) }); err != nil {
		return err
	}
	if err := lpbound.Check(s.in, s.Benchmarks, lpbound.Options{}); len(s.Benchmarks) > 0 && err != nil {
		return err
	}
	s.stages += len(s.columns()) + len(algorithms) + len(s.Algorithms)
	if err := s.solveAll(ctx); err != nil {
		return err
	}
	if err := forEach(algorithms, func(a algos.Algorithm) error { return s.evaluate(ctx, a) }); err != nil {
		return err
	}
	return cmp.Or(forEach(s.Algorithms, func(a algos.Algorithm) error { return s.simulateChances(ctx, a) }), ctx.Err())
}

// forEach stops at the first error, and names the algorithm in it.
func forEach(algorithms []algos.Algorithm, do func(algos.Algorithm) error) error {
	for _, algorithm := range algorithms {
		if err := do(algorithm); err != nil {
			return fmt.Errorf("%s: %w", algorithm.Name(), err)
		}
	}
	return nil
}

// tabulated returns the built-in and known algorithms that apply, and then any others that are asked for.
func (s *survey) tabulated() (all []algos.Algorithm) {
	seen := map[string]bool{}
	candidates := s.Algorithms
	if !s.OnlyAlgorithms {
		candidates = slices.Concat(algos.BuiltIn(), s.Known, []algos.Algorithm{s.own}, s.Algorithms)
	}
	for _, algorithm := range candidates {
		if algorithm == nil || seen[algorithm.Name()] {
			continue
		}
		name := algorithm.Name()
		seen[name] = true
		asked := slices.ContainsFunc(s.Algorithms, func(a algos.Algorithm) bool { return a != nil && a.Name() == name })
		asked = asked || s.own != nil && s.own.Name() == name
		if err := s.appliesModestly(algorithm); err != nil && !asked {
			s.leaveOut(name, err.Error())
		} else {
			all = append(all, algorithm)
		}
	}
	return all
}

// columns returns the benchmarks that are asked for, each once, or else all.
func (s *survey) columns() (names []lpbound.Benchmark) {
	if len(s.Benchmarks) == 0 {
		return lpbound.All()
	}
	for _, name := range s.Benchmarks {
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// appliesModestly returns the reason, if any, why an algorithm does not apply, or is a policy that would take long.
func (s *survey) appliesModestly(algorithm algos.Algorithm) error {
	return eval.Applies(s.in, algorithm, eval.Options{Trials: cmp.Or(s.Trials, leastTrials), Effort: eval.Modest})
}

// orderWords ends a title, so that a table or a page says by itself that its figures are for random order.
func (s *survey) orderWords() string {
	if s.in.RandomOrder {
		return " in random order"
	}
	return ""
}

// begin starts the next stage, and returns a function that reports its progress.
func (s *survey) begin(status string) func(done, total int) {
	s.stage++
	show := func(done, total int) {
		if s.Progress != nil {
			s.Progress((float64(s.stage-1)+float64(done)/float64(total))/float64(s.stages), status)
		}
	}
	show(0, 1)
	return show
}

func (s *survey) leaveOut(name, why string) {
	if rest, named := strings.CutPrefix(why, name+" "); named {
		why = "it " + rest
	}
	s.leftOut = append(s.leftOut, name+" is left out: "+strings.TrimPrefix(why, name+": ")+".")
}

// solveAll takes the quickest benchmarks first, so that the time they leave goes to the slow ones.
func (s *survey) solveAll(ctx context.Context) error {
	var wanted []lpbound.Benchmark
	for _, name := range benchmark.QuickestFirst(s.columns()) {
		if s.stored != nil && s.stored.Bound == name {
			s.answers = append(s.answers, lpbound.Answer{Benchmark: name, Bracket: display.BracketOf(*s.stored)})
		} else if why := s.whyNotTried(name); why != "" {
			s.leaveOut(string(name), why)
		} else {
			wanted = append(wanted, name)
		}
	}
	s.stages -= len(s.columns()) - len(wanted)
	end := time.Now().Add(cmp.Or(max(s.Time, 0), benchmarkTime))
	for i, benchmark := range wanted {
		share := max(time.Until(end)/time.Duration(len(wanted)-i), time.Millisecond)
		if err := s.solve(ctx, benchmark, share); err != nil {
			return err
		}
	}
	order := s.columns()
	slices.SortFunc(s.answers, func(a, b lpbound.Answer) int {
		return slices.Index(order, a.Benchmark) - slices.Index(order, b.Benchmark)
	})
	return nil
}

// whyNotTried says why a benchmark is not even tried, or returns "".
func (s *survey) whyNotTried(name lpbound.Benchmark) string {
	if err := lpbound.Check(s.in, []lpbound.Benchmark{name}, lpbound.Options{}); err != nil {
		return err.Error()
	}
	limit := benchmark.Of(name).QuickEdges.Unequal
	if s.in.Class().Equal {
		limit = benchmark.Of(name).QuickEdges.Equal
	}
	if edges := s.in.NumEdges(); s.Time <= 0 && len(s.Benchmarks) == 0 && edges > limit {
		return fmt.Sprintf("it would be slow on %d edges; give --time to try it", edges)
	}
	return ""
}

// solve adds the benchmark to the answers, or a sentence on why it is left out.
func (s *survey) solve(ctx context.Context, benchmark lpbound.Benchmark, share time.Duration) error {
	show := s.begin(string(benchmark))
	options := lpbound.Options{Seed: s.Seed, Workers: s.Workers, Progress: func(lpbound.Bracket) { show(0, 1) }}
	limited, cancel := context.WithTimeout(ctx, share)
	defer cancel()
	named := len(s.Benchmarks) > 0
	if s.Time > 0 {
		options.Time = share
	} else {
		options.Effort = lpbound.Modest
	}
	bracket, err := lpbound.Solve(limited, s.in, benchmark, options)
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case badinput.Is(err) && !named:
		s.leaveOut(string(benchmark), err.Error())
	case err != nil:
		return fmt.Errorf("%s: %w", benchmark, err)
	case bracket.Upper-bracket.Lower > widestBracket*bracket.Upper && !named:
		s.leaveOut(string(benchmark), "it is known only as "+display.Answer(bracket)+"; more --time may narrow it")
	default:
		s.answers = append(s.answers, lpbound.Answer{Benchmark: benchmark, Bracket: bracket})
	}
	return nil
}

const tooSlow = "even a few trials would be slow; give --trials to run it"

// plan fits the trials to their predicted work, and reports whether enough are affordable.
func (s *survey) plan(algorithm algos.Algorithm, status string) (options eval.Options, affordable bool) {
	options = eval.Options{Trials: s.Trials, Seed: s.Seed, Workers: s.Workers, Progress: s.begin(status)}
	if s.Trials != 0 {
		return options, true
	}
	options.Effort = eval.Quick
	trial := eval.TrialCost(s.in, algorithm)
	options.Trials = int(min(max(usualWork/trial, leastTrials), eval.DefaultTrials))
	return options, leastTrials*trial <= mostWork
}

// evaluate adds the algorithm's value, which is exact if that is as cheap as the planned trials.
func (s *survey) evaluate(ctx context.Context, algorithm algos.Algorithm) (err error) {
	options, affordable := s.plan(algorithm, algorithm.Name())
	if shape.IsStateful(algorithm) && slices.Contains(algos.BuiltIn(), algorithm) {
		// Its exact value may be quick where its trials are not.
		affordable = s.Trials != 0 || s.appliesModestly(algorithm) == nil
	}
	v := value{name: algorithm.Name()}
	switch r := s.stored; {
	case s.own != nil && s.own.Name() == v.name:
		v.Estimate = eval.Estimate{Value: r.Value, StdErr: r.StdErr, Trials: r.Trials, Method: r.Method}
	case !affordable:
		s.leaveOut(v.name, tooSlow)
		return nil
	default:
		if v.Estimate, err = eval.Evaluate(ctx, s.in, algorithm, options); err != nil {
			return err
		}
	}
	for _, answer := range s.answers {
		ratio := results.NewRatio(algorithm, v.Estimate, answer.Benchmark, answer.Bracket)
		v.ratios = append(v.ratios, ratio.WithFloor(s.in, algorithm))
	}
	s.values = append(s.values, v)
	return nil
}

// simulateChances adds each offline vertex's chance of success, for which there is no exact method.
func (s *survey) simulateChances(ctx context.Context, algorithm algos.Algorithm) error {
	name := algorithm.Name()
	options, affordable := s.plan(algorithm, "chances under "+name)
	if err := eval.Applies(s.in, algorithm, eval.Options{Method: eval.Simulate}); err != nil {
		s.chanceNotes = append(s.chanceNotes, name+" is left out: "+err.Error()+".")
		return nil //nolint:nilerr // It has an exact value, which the tables show.
	}
	if !affordable {
		s.chanceNotes = append(s.chanceNotes, name+" is left out: "+tooSlow+".")
		return nil
	}
	estimates, err := eval.SuccessChances(ctx, s.in, algorithm, options)
	if err != nil {
		return err
	}
	s.chances = append(s.chances, figure.ChanceSeries{Label: name, Chances: estimates})
	s.chanceNotes = append(s.chanceNotes, fmt.Sprintf("%s: simulated, with %d trials.", name, options.Trials))
	return nil
}
