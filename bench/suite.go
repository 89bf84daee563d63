package bench

import (
	"cmp"
	"context"
	"fmt"
	"hash/crc32"
	"slices"
	"time"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/rng"
)

// leastSuiteTrials keeps a mean near enough to normal for Compare's test.
const leastSuiteTrials = 2000

// A Row is one algorithm's ratio on one instance.
//
// Deprecated: It serves stochmatch's own packages, and is kept for programs that already use it.
type Row struct {
	// Name is of the form "algo=ranking/family=pool/n=30/…".
	Name string `json:"name"`
	// Ratio is the value over the lower end of the benchmark's bracket.
	Ratio float64 `json:"ratio"`
	// StdErr is the standard error of Ratio. It and Trials are 0 if Ratio is exact.
	StdErr float64 `json:"ratio_stderr"`
	Trials int     `json:"trials"`
	// Width is how far the ratio over the bracket's upper end lies below Ratio.
	Width float64 `json:"ratio_width"`
	// Seconds is the time that the algorithm's evaluation took.
	Seconds float64 `json:"seconds"`
}

// SuiteOptions adjusts a run of the suite. The zero value is ready to use.
//
// Deprecated: It serves stochmatch's own packages, and is kept for programs that already use it.
type SuiteOptions struct {
	// Algorithms are those to measure; nil means algos.BuiltIn. Only their records are measured.
	Algorithms []algos.Algorithm
	// Seed fixes the trials. The instances do not depend on it.
	Seed uint64
	// Count is the number of independent measurements of each row; 0 means 1.
	Count int
	// Effort is the share of the usual trials to run, in (0,1]; 0 means 1.
	// Below 1, records too large for it are left out.
	Effort float64
	// Workers is the number of goroutines; 0 means one for each core.
	Workers int
	// Progress, if set, is told the share of the predicted work that is done, and
	// what is being measured. It is called by one goroutine at a time.
	Progress func(done float64, status string)
}

// RunSuite measures algorithms against the matching benchmark on
// a fixed set of instances, and each embedded record's algorithm on its own, in
// some seconds for each Count. It fails on an option out of range, and when ctx
// ends. With an error it returns the rows that it had finished.
//
// Deprecated: It serves stochmatch's own packages, and is kept for programs that already use it.
func RunSuite(ctx context.Context, options SuiteOptions) ([]Row, error) {
	if options.Count < 0 {
		return nil, badinput.Errorf("the count must not be negative, got %d", options.Count)
	}
	if !(0 <= options.Effort && options.Effort <= 1) {
		return nil, badinput.Errorf("the effort must be from 0 to 1, got %v", options.Effort)
	}
	cases, err := suiteCases()
	if err != nil {
		return nil, err
	}
	if options.Algorithms == nil {
		return measureCases(ctx, cases, algos.BuiltIn(), options)
	}
	cases = slices.DeleteFunc(cases, func(c suiteCase) bool {
		return c.record != nil && !isAmong(c.record.Algo, options.Algorithms)
	})
	return measureCases(ctx, cases, options.Algorithms, options)
}

// measureCases is RunSuite for any cases and algorithms, with options that are already checked.
func measureCases(
	ctx context.Context, cases []suiteCase, algorithms []algos.Algorithm, options SuiteOptions,
) ([]Row, error) {
	count, effort := max(options.Count, 1), cmp.Or(options.Effort, 1)
	progress := newSuiteProgress(options.Progress, cases, algorithms, effort)
	var rows []Row
	for i, c := range cases {
		if err := ctx.Err(); err != nil {
			return rows, err
		}
		// c is a copy, so only one record's instance is held at a time.
		if affordable, err := c.prepare(effort); err != nil {
			return rows, err
		} else if !affordable {
			continue
		}
		planned, err := c.rows(ctx, algorithms)
		if err != nil {
			return rows, err
		}
		progress.startCase(i, c, planned, count)
		for repeat := range count {
			for _, p := range planned {
				// A small exact row may end without looking at the context.
				if err := ctx.Err(); err != nil {
					return rows, err
				}
				// The seed depends on the row's name, so that a row keeps its trials when others are added, and on
				// the number of trials, so that runs of different efforts are independent.
				label := uint64(crc32.ChecksumIEEE([]byte(p.name)))
				row, err := c.measure(ctx, p, eval.Options{
					Seed:     rng.Derive(options.Seed, label, uint64(c.trials), uint64(repeat)),
					Workers:  options.Workers,
					Progress: progress.startRow(c, p.algorithm),
				})
				if err != nil {
					return rows, fmt.Errorf("%s: %w", p.name, err)
				}
				rows = append(rows, row)
			}
		}
	}
	return rows, nil
}

// measure evaluates and times one row. Every case has a benchmark above 0.
func (c suiteCase) measure(ctx context.Context, row suiteRow, options eval.Options) (Row, error) {
	options.Method, options.Trials = eval.Simulate, c.trials
	if c.isExact(row.algorithm) {
		options.Method = eval.Exact
	}
	start := time.Now()
	estimate, err := eval.Evaluate(ctx, c.in, row.algorithm, options)
	ratio := estimate.Value / row.bracket.Lower
	return Row{
		Name: row.name, Ratio: ratio, StdErr: estimate.StdErr / row.bracket.Lower, Trials: estimate.Trials,
		Width: max(0, ratio-estimate.Value/row.bracket.Upper), Seconds: time.Since(start).Seconds(),
	}, err
}
