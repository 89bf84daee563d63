package results

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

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
	// Progress, if set, is told the share of the simulations' work that is done,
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
	ctx context.Context, in *instance.Instance, algorithms []algos.Algorithm, benchmarks []lpbound.Benchmark, options Options,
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

// divide makes the ratios that have become possible.
func (m *measurement) divide() {
	for i, estimate := range m.estimates {
		if estimate == nil || m.answers == nil || m.ratios[i] != nil {
			continue
		}
		for _, answer := range m.answers {
			ratio := NewRatio(m.algorithms[i], *estimate, answer.Benchmark, answer.Bracket)
			ratio.setFloor(m.in, m.algorithms[i])
			m.ratios[i] = append(m.ratios[i], ratio)
		}
		if m.Finished != nil {
			m.Finished(slices.Concat(m.ratios...))
		}
	}
}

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

// evaluateAll evaluates every algorithm. For the sake of Progress it first finishes
// those that have an exact value, since only trying shows which are left to simulate.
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
	shares, finished := m.shares(ctx), 0.0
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
				m.Progress(finished+shares[i]*float64(done)/float64(total), status)
			}
		}
		if err := m.evaluate(ctx, i, options); err != nil {
			return err
		}
		m.divide()
		finished += shares[i]
	}
	return nil
}

// shares returns each algorithm's part of the work that is left.
func (m *measurement) shares(ctx context.Context) []float64 {
	shares := make([]float64, len(m.algorithms))
	for i, estimate := range m.estimates {
		if estimate == nil {
			shares[i] = 1
		}
	}
	trials := cmp.Or(m.Eval.Trials, eval.DefaultTrials)
	if m.Progress != nil && m.Eval.Method != eval.Exact && floats.Sum(shares) > 1 && trials >= 2*pilotPart {
		for i, algorithm := range m.algorithms {
			if shares[i] > 0 {
				shares[i] = m.timeTrial(ctx, algorithm, trials/pilotPart)
			}
		}
	}
	if total := floats.Sum(shares); total > 0 {
		floats.Scale(1/total, shares)
	}
	return shares
}

// A pilot simulation has enough trials to take pilotTime, but at most one for
// every pilotPart of the real ones. It serves Progress alone, never a result.
const (
	pilotTime = 100 * time.Millisecond
	pilotPart = 50
)

// timeTrial returns the seconds that a trial takes, which differ twentyfold between algorithms.
func (m *measurement) timeTrial(ctx context.Context, algorithm algos.Algorithm, mostTrials int) float64 {
	pilot := eval.Options{Method: eval.Simulate, Workers: m.Eval.Workers}
	for pilot.Trials = 2; ; pilot.Trials *= 4 {
		start := time.Now()
		// The real simulation will report an error.
		_, err := eval.Evaluate(ctx, m.in, algorithm, pilot)
		if took := time.Since(start); err != nil || took >= pilotTime || 4*pilot.Trials > mostTrials {
			return took.Seconds() / float64(pilot.Trials)
		}
	}
}

func (m *measurement) evaluate(ctx context.Context, i int, options eval.Options) error {
	estimate, err := eval.Evaluate(ctx, m.in, m.algorithms[i], options)
	if err != nil {
		return fmt.Errorf("%s: %w", m.algorithms[i].Name(), err)
	}
	m.estimates[i] = &estimate
	return nil
}
