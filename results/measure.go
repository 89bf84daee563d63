package results

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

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
	m := measurement{Options: options, in: in, algorithms: algorithms, benchmarks: benchmarks}
	m.estimates = make([]*eval.Estimate, len(algorithms))
	m.ratios = make([][]Ratio, len(algorithms))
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

	// estimates has an entry for each algorithm, which is nil until that is evaluated.
	estimates []*eval.Estimate
	answers   []lpbound.Answer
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
	if errors.Is(err, context.Canceled) && m.estimates[0] != nil {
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

// evaluateAll evaluates every algorithm. To report a share of the work it must know which algorithms will be
// simulated, and only trying shows that. So if Progress is set, a first pass finishes those that have an exact
// value.
func (m *measurement) evaluateAll(ctx context.Context) error {
	options := m.Eval
	exactFirst := m.Progress != nil && cmp.Or(options.Method, eval.Auto) == eval.Auto && options.Effort != eval.Quick &&
		len(m.algorithms) > 1
	if exactFirst {
		// The fewest trials make Auto's fallback all but free, and do not change its choice.
		trying := options
		trying.Trials, trying.Progress = 2, nil
		for i, algorithm := range m.algorithms {
			m.start(algorithm.Name())
			if err := m.evaluate(ctx, i, trying); err != nil {
				return err
			}
			if m.estimates[i].Method != eval.Exact {
				m.estimates[i] = nil
			}
			m.divide()
		}
		options.Method = eval.Simulate
	}
	costs, finished := m.trialCosts(), 0.0
	whole := max(floats.Sum(costs), 1)
	for i, algorithm := range m.algorithms {
		if m.estimates[i] != nil {
			continue
		}
		if !exactFirst {
			m.start(algorithm.Name())
		}
		if m.Progress != nil {
			options.Progress = func(done, total int) {
				status := fmt.Sprintf("%s %d of %d trials", algorithm.Name(), done, total)
				m.Progress((finished+costs[i]*(float64(done)/float64(total)))/whole, status)
			}
		}
		if err := m.evaluate(ctx, i, options); err != nil {
			return err
		}
		m.divide()
		finished += costs[i]
	}
	return nil
}

// trialCosts predicts a trial's cost for each algorithm that is left. It serves Progress alone, never a result.
func (m *measurement) trialCosts() []float64 {
	costs := make([]float64, len(m.algorithms))
	for i, algorithm := range m.algorithms {
		// A pair that fails the check has no cost, and Evaluate will report it.
		if m.Progress != nil && m.estimates[i] == nil && eval.Check(m.in, algorithm) == nil {
			costs[i] = float64(eval.TrialCost(m.in, algorithm))
		}
	}
	return costs
}

func (m *measurement) evaluate(ctx context.Context, i int, options eval.Options) error {
	estimate, err := eval.Evaluate(ctx, m.in, m.algorithms[i], options)
	if err != nil {
		return fmt.Errorf("%s: %w", m.algorithms[i].Name(), err)
	}
	m.estimates[i] = &estimate
	return nil
}
