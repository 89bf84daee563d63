// Package results measures algorithms against benchmarks, and keeps each ratio
// together with how it was obtained and how far it can be trusted.
package results

import (
	"context"
	"fmt"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/primaldual"
)

// A Ratio is one algorithm measured against one benchmark on one instance.
type Ratio struct {
	Algo  string            `json:"algo"`
	Bound lpbound.Benchmark `json:"bound"`
	// Method, Value, StdErr and Trials are those of the algorithm's eval.Estimate.
	Method eval.Method `json:"method"`
	Value  float64     `json:"value"`
	StdErr float64     `json:"stderr"`
	Trials int         `json:"trials"`
	// Lower, Upper, Closed, CutShort and Simulated are those of the benchmark's lpbound.Bracket.
	Lower     float64 `json:"lower"`
	Upper     float64 `json:"upper"`
	Closed    bool    `json:"closed"`
	CutShort  bool    `json:"cut_short"`
	Simulated bool    `json:"lower_simulated"`
	// Ratio is Value/Lower, the side that never makes an instance look harder
	// than it is. It is nil where Lower is 0.
	Ratio *float64 `json:"ratio"`
	// RatioStdErr is the standard error of Ratio, and 0 where that is nil.
	RatioStdErr float64 `json:"ratio_stderr"`
	// Floor is the highest proved floor that holds on the instance, if any.
	Floor *primaldual.Figure `json:"floor"`
	// BelowFloor reports that Ratio is below Floor by more than chance and
	// rounding explain, which points to a bug.
	BelowFloor bool `json:"below_floor"`
}

// NewRatio divides an algorithm's estimate by a benchmark's bracket. It
// leaves out the floor, which depends on the instance.
func NewRatio(algorithm algos.Algorithm, estimate eval.Estimate, benchmark lpbound.Benchmark, bracket lpbound.Bracket) Ratio {
	ratio := Ratio{
		Algo: algorithm.Name(), Bound: benchmark,
		Method: estimate.Method, Value: estimate.Value, StdErr: estimate.StdErr, Trials: estimate.Trials,
		Lower: bracket.Lower, Upper: bracket.Upper, Closed: bracket.Closed, CutShort: bracket.CutShort, Simulated: bracket.Simulated,
	}
	if bracket.Lower > 0 {
		ratio.Ratio = new(estimate.Value / bracket.Lower)
		ratio.RatioStdErr = estimate.StdErr / bracket.Lower
	}
	return ratio
}

// Options adjusts a measurement. The zero value is ready to use.
type Options struct {
	Eval eval.Options
	// Bound.Time is shared by the benchmarks, and does not limit the algorithms.
	Bound lpbound.Options
	// Starting, if set, is told the name of each benchmark and algorithm as
	// work on it begins.
	Starting func(name string)
}

func (o Options) start(name string) {
	if o.Starting != nil {
		o.Starting(name)
	}
}

// Measure returns a ratio, with its floor, for every algorithm and benchmark,
// ordered by algorithm and then by benchmark. It solves each benchmark once and
// evaluates each algorithm once, and stops at the first error.
func Measure(ctx context.Context, in *instance.Instance, algorithms []algos.Algorithm, benchmarks []lpbound.Benchmark, options Options) ([]Ratio, error) {
	if options.Starting != nil {
		options.Bound.Starting = func(benchmark lpbound.Benchmark) { options.Starting(string(benchmark)) }
	}
	var answers []lpbound.Answer
	var estimates []eval.Estimate
	check := func() error { return lpbound.Check(in, benchmarks, options.Bound) }
	solve := func() (err error) {
		answers, err = lpbound.SolveAll(ctx, in, benchmarks, options.Bound)
		return err
	}
	evaluate := func() (err error) {
		estimates, err = evaluateAll(ctx, in, algorithms, options)
		return err
	}
	stages := []func() error{solve, evaluate}
	if options.Eval.Method == eval.Exact {
		// Only trying shows whether an exact method is refused, so that comes before the benchmarks' work.
		stages = []func() error{check, evaluate, solve}
	}
	for _, stage := range stages {
		if err := stage(); err != nil {
			return nil, err
		}
	}
	ratios := make([]Ratio, 0, len(algorithms)*len(benchmarks))
	for i, algorithm := range algorithms {
		for _, answer := range answers {
			ratio := NewRatio(algorithm, estimates[i], answer.Benchmark, answer.Bracket)
			ratio.setFloor(in, algorithm)
			ratios = append(ratios, ratio)
		}
	}
	return ratios, nil
}

func evaluateAll(ctx context.Context, in *instance.Instance, algorithms []algos.Algorithm, options Options) ([]eval.Estimate, error) {
	estimates := make([]eval.Estimate, len(algorithms))
	for i, algorithm := range algorithms {
		options.start(algorithm.Name())
		var err error
		if estimates[i], err = eval.Evaluate(ctx, in, algorithm, options.Eval); err != nil {
			return nil, fmt.Errorf("%s: %w", algorithm.Name(), err)
		}
	}
	return estimates, nil
}
