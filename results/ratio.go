// Package results measures algorithms against benchmarks, and keeps each ratio together with how it was obtained and
// how far it can be trusted.
//
// [Measure] divides each algorithm's expected value, from package eval, by the lower end of each benchmark's bracket,
// from package lpbound. That side never makes an instance look harder than it is. It also sets each [Ratio] beside the
// floor that is proved for the instance, and flags a ratio that chance cannot have put so low, since that is a bug.
//
// A [Run] is what a search has found. [ReadRun] reads it from a run folder without the search's own state.
package results

import (
	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/primaldual"
)

// A Ratio is one algorithm measured against one benchmark on one instance.
type Ratio struct {
	Algo  string            `json:"algo"`
	Bound lpbound.Benchmark `json:"bound"`
	// RandomOrder says that the value is an average over all orders of the instance's arrivals.
	RandomOrder bool `json:"random_order,omitempty"`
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
	// Floor is the proved floor that holds on the instance, if any.
	Floor *primaldual.Figure `json:"floor"`
	// BelowFloor reports that Ratio is below Floor by more than chance and
	// rounding explain, which points to a bug.
	BelowFloor bool `json:"below_floor"`
	// Versus is the difference from [Options.Versus], once both algorithms are finished.
	Versus *Difference `json:"versus,omitempty"`
}

// NewRatio divides an algorithm's estimate by a benchmark's bracket. It
// leaves out the floor and the order, which depend on the instance.
func NewRatio(
	algorithm algos.Algorithm, estimate eval.Estimate, benchmark lpbound.Benchmark, bracket lpbound.Bracket,
) Ratio {
	ratio := Ratio{
		Algo: algorithm.Name(), Bound: benchmark,
		Method: estimate.Method, Value: estimate.Value, StdErr: estimate.StdErr, Trials: estimate.Trials,
		Lower: bracket.Lower, Upper: bracket.Upper,
		Closed: bracket.Closed, CutShort: bracket.CutShort, Simulated: bracket.Simulated,
	}
	if bracket.Lower > 0 {
		ratio.Ratio = new(estimate.Value / bracket.Lower)
		ratio.RatioStdErr = estimate.StdErr / bracket.Lower
	}
	return ratio
}
