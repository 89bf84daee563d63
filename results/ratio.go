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
	// Lower, Upper and Closed are those of the benchmark's lpbound.Bracket.
	Lower  float64 `json:"lower"`
	Upper  float64 `json:"upper"`
	Closed bool    `json:"closed"`
	// Ratio is Value/Lower, the side that never makes an instance look harder
	// than it is. It is nil where Lower is 0.
	Ratio *float64 `json:"ratio"`
	// RatioStdErr is the standard error of Ratio, and 0 where that is nil.
	RatioStdErr float64 `json:"ratio_stderr"`
}

// NewRatio divides an algorithm's estimate by a benchmark's bracket.
func NewRatio(algorithm algos.Algorithm, estimate eval.Estimate, benchmark lpbound.Benchmark, bracket lpbound.Bracket) Ratio {
	ratio := Ratio{
		Algo: algorithm.Name(), Bound: benchmark,
		Method: estimate.Method, Value: estimate.Value, StdErr: estimate.StdErr, Trials: estimate.Trials,
		Lower: bracket.Lower, Upper: bracket.Upper, Closed: bracket.Closed,
	}
	if bracket.Lower > 0 {
		ratio.Ratio = new(estimate.Value / bracket.Lower)
		ratio.RatioStdErr = estimate.StdErr / bracket.Lower
	}
	return ratio
}

// Options adjusts a measurement. The zero value is ready to use.
type Options struct {
	Eval  eval.Options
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

// Measure returns a ratio for every algorithm and benchmark, ordered by
// algorithm and then by benchmark. It solves each benchmark once and evaluates
// each algorithm once, and stops at the first error.
func Measure(ctx context.Context, in *instance.Instance, algorithms []algos.Algorithm, benchmarks []lpbound.Benchmark, options Options) ([]Ratio, error) {
	brackets := make([]lpbound.Bracket, len(benchmarks))
	for i, benchmark := range benchmarks {
		options.start(string(benchmark))
		bracket, err := lpbound.Solve(ctx, in, benchmark, options.Bound)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", benchmark, err)
		}
		brackets[i] = bracket
	}
	ratios := make([]Ratio, 0, len(algorithms)*len(benchmarks))
	for _, algorithm := range algorithms {
		options.start(algorithm.Name())
		estimate, err := eval.Evaluate(ctx, in, algorithm, options.Eval)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", algorithm.Name(), err)
		}
		for i, benchmark := range benchmarks {
			ratios = append(ratios, NewRatio(algorithm, estimate, benchmark, brackets[i]))
		}
	}
	return ratios, nil
}
