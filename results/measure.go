package results

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/interrupt"
	"github.com/stochmatch/stochmatch/lpbound"
)

// Options adjusts a measurement. The zero value is ready to use.
type Options struct {
	Eval eval.Options
	// Bound.Time is shared by the benchmarks, and does not limit the algorithms.
	Bound lpbound.Options
	// StdErr, if above 0, takes the place of Eval.Trials, which must then be 0. Each algorithm that has no exact
	// value at full effort gets the trials that [eval.TrialsFor] finds for this standard error in all its ratios.
	StdErr float64
	// Versus, if set, is the algorithm from which every ratio gives its [Difference]. It is measured too, and comes
	// last unless one of the algorithms has its name. If it is simulated, all simulations get equally many trials.
	Versus algos.Algorithm
	// Planned, if set, is told the predicted work of the simulations before they begin.
	Planned func(eval.Work)
	// Starting, if set, is told the name of each benchmark and algorithm as
	// work on it begins.
	Starting func(name string)
	// Progress, if set, is told the share of the simulations' predicted work that is done,
	// and what is being worked on. The share is negative during the benchmarks
	// and the exact methods, whose time cannot be foreseen. It replaces
	// Eval.Progress and Bound.Progress.
	Progress func(done float64, status string)
	// Finished, if set, is told of all the ratios so far whenever there are more.
	Finished func([]Ratio)
}

// Measure returns a ratio, with its floor, for every algorithm and benchmark,
// ordered by algorithm and then by benchmark. It solves each benchmark once and
// evaluates each algorithm once. It stops at the first error or when ctx ends,
// and returns the error with the ratios that it has finished.
func Measure(
	ctx context.Context, in *instance.Instance, algorithms []algos.Algorithm, benchmarks []lpbound.Benchmark,
	options Options,
) ([]Ratio, error) {
	if err := options.checkStdErr(); err != nil {
		return nil, err
	}
	m := measurement{Options: options, in: in, algorithms: algorithms, benchmarks: benchmarks}
	m.addVersus()
	m.estimates = make([]*eval.Estimate, len(m.algorithms))
	m.differences = make([]*eval.Estimate, len(m.algorithms))
	m.ratios = make([][]Ratio, len(m.algorithms))
	err := m.run(ctx)
	ratios := slices.Concat(m.ratios...)
	if err == nil && ratios == nil {
		ratios = []Ratio{}
	}
	return ratios, err
}

// A measurement is a call of Measure, with what it has finished.
type measurement struct {
	Options
	in         *instance.Instance
	algorithms []algos.Algorithm
	benchmarks []lpbound.Benchmark
	// versus is the place of Versus among the algorithms, and 0 if there is none.
	versus int

	// estimates has an entry for each algorithm, which is nil until that is evaluated.
	estimates []*eval.Estimate
	// differences has those from Versus in the same way.
	differences []*eval.Estimate
	answers     []lpbound.Answer
	// ratios has those of each algorithm, once it and the benchmarks are done.
	ratios [][]Ratio
}

// divide makes the ratios of each algorithm whose value and benchmarks are both known by now.
func (m *measurement) divide() {
	for i, estimate := range m.estimates {
		if estimate == nil || m.answers == nil || m.ratios[i] != nil {
			continue
		}
		for _, answer := range m.answers {
			ratio := NewRatio(m.algorithms[i], *estimate, answer.Benchmark, answer.Bracket)
			if difference := m.differences[i]; difference != nil {
				d := NewRatio(m.Versus, *difference, answer.Benchmark, answer.Bracket)
				ratio.Versus = &Difference{d.Algo, d.Value, d.StdErr, d.Ratio, d.RatioStdErr}
			}
			m.ratios[i] = append(m.ratios[i], ratio.WithFloor(m.in, m.algorithms[i]))
		}
		if m.Finished != nil {
			m.Finished(slices.Concat(m.ratios...))
		}
	}
}

// run solves the benchmarks and then evaluates the algorithms, so that each ratio is ready as early as it can be.
// With eval.Exact the order is the reverse.
func (m *measurement) run(ctx context.Context) error {
	if m.Eval.Method != eval.Exact {
		if err := m.solve(ctx); err != nil {
			return err
		}
		return m.evaluateAll(ctx)
	}
	// Only trying shows whether an exact method is refused, so that comes before the benchmarks' work.
	if err := lpbound.Check(m.in, m.benchmarks, m.Bound); err != nil {
		return err
	}
	err := m.evaluateAll(ctx)
	if err == nil {
		// The values are finished, so an interrupted benchmark should still give its bracket so far.
		keep := m.Bound.KeepOnCancel
		m.Bound.KeepOnCancel = true
		if err := m.solve(ctx); err != nil || keep || !errors.Is(ctx.Err(), context.Canceled) {
			return err
		}
		return ctx.Err()
	}
	if errors.Is(err, context.Canceled) && m.estimates[m.versus] != nil {
		// The finished values make no ratios without brackets, so the benchmarks get a moment.
		moment, stop := context.WithTimeout(context.WithoutCancel(ctx), interrupt.Grace)
		defer stop()
		return cmp.Or(m.solve(moment), err)
	}
	return err
}

func (m *measurement) start(name string) {
	if m.Starting != nil {
		m.Starting(name)
	}
	if m.Progress != nil {
		m.Progress(-1, name)
	}
}

// solve brackets all the benchmarks, and passes on their progress.
func (m *measurement) solve(ctx context.Context) (err error) {
	options, name := m.Bound, ""
	if m.Starting != nil || m.Progress != nil {
		options.Starting = func(benchmark lpbound.Benchmark) {
			name = string(benchmark)
			m.start(name)
		}
	}
	if m.Progress != nil {
		options.Progress = func(b lpbound.Bracket) {
			m.Progress(-1, fmt.Sprintf("%s, gap %.1e", name, 1-b.Lower/max(b.Upper, math.SmallestNonzeroFloat64)))
		}
	}
	m.answers, err = lpbound.SolveAll(ctx, m.in, m.benchmarks, options)
	m.divide()
	return err
}

// evaluateAll evaluates every algorithm.
func (m *measurement) evaluateAll(ctx context.Context) error {
	options, exactFirst := m.Eval, m.needsExactFirst()
	if exactFirst {
		if err := m.evaluateExact(ctx); err != nil {
			return err
		}
		options.Method = eval.Simulate
	}
	trials, err := m.chooseTrials(ctx)
	if err != nil {
		return err
	}
	work, whole, err := m.predictWork(trials)
	if err != nil {
		return err
	}
	var finished eval.Work
	for _, i := range m.pending() {
		name := m.algorithms[i].Name()
		if !exactFirst {
			m.start(name)
		}
		if m.Progress != nil {
			options.Progress = func(done, total int) {
				share := (finished + work[i]*(eval.Work(done)/eval.Work(total))) / max(whole, 1)
				m.Progress(float64(share), fmt.Sprintf("%s %d of %d trials", name, done, total))
			}
		}
		options.Trials = trials[i]
		if err := m.evaluate(ctx, i, options, eval.Auto); err != nil {
			return err
		}
		finished += work[i]
	}
	return nil
}

// needsExactFirst reports whether it must be known beforehand which algorithms will be simulated: to run their
// pilots, to predict their work, or to report a share of it.
func (m *measurement) needsExactFirst() bool {
	if cmp.Or(m.Eval.Method, eval.Auto) != eval.Auto {
		return false
	}
	// A quick choice of method depends on the trials, so it cannot be tried out with fewer.
	quick := m.Eval.Effort == eval.Quick || m.Eval.Thrifty //nolint:staticcheck // Callers may still set it.
	return m.StdErr > 0 || !quick && (m.Planned != nil || m.Progress != nil && len(m.algorithms) > 1)
}

// evaluateExact finishes the algorithms that have an exact value. Only trying shows which they are.
func (m *measurement) evaluateExact(ctx context.Context) error {
	// The fewest trials make Auto's fallback all but free, and do not change its choice at full effort.
	trying := eval.Options{Trials: 2, Seed: m.Eval.Seed, Workers: m.Eval.Workers}
	for _, i := range m.pending() {
		m.start(m.algorithms[i].Name())
		if err := m.evaluate(ctx, i, trying, eval.Exact); err != nil {
			return err
		}
	}
	return nil
}

// evaluate finishes an algorithm, unless an exact value is wanted and it has none.
func (m *measurement) evaluate(ctx context.Context, i int, options eval.Options, wanted eval.Method) error {
	estimate, err := eval.Evaluate(ctx, m.in, m.algorithms[i], options)
	if err != nil {
		return fmt.Errorf("%s: %w", m.algorithms[i].Name(), err)
	}
	if wanted == eval.Exact && estimate.Method != eval.Exact {
		return nil
	}
	m.estimates[i] = &estimate
	err = m.subtract()
	m.divide()
	return err
}
