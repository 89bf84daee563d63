package results

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/cost"
)

// checkStdErr refuses a StdErr that makes no sense, or that Eval.Trials contradicts.
func (o *Options) checkStdErr() error {
	switch {
	case !(o.StdErr >= 0):
		return badinput.Errorf("the standard error is %g, and must not be negative", o.StdErr)
	case o.StdErr > 0 && o.Eval.Trials != 0:
		return badinput.Errorf("give a standard error or a number of trials, not both")
	}
	return nil
}

// chooseTrials returns the trials of each pending algorithm, and 0 for the others.
func (m *measurement) chooseTrials(ctx context.Context) ([]int, error) {
	trials, stdErr := make([]int, len(m.algorithms)), m.valueStdErr()
	for _, i := range m.pending() {
		if trials[i] = cmp.Or(m.Eval.Trials, eval.DefaultTrials); math.IsInf(stdErr, 1) {
			continue
		}
		options, name := m.Eval, m.algorithms[i].Name()
		options.Progress = nil
		if m.Progress != nil {
			options.Progress = func(done, total int) {
				m.Progress(-1, fmt.Sprintf("%s %d of %d pilot trials", name, done, total))
			}
		}
		var err error
		if trials[i], err = eval.TrialsFor(ctx, m.in, m.algorithms[i], stdErr, options); err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
	}
	if m.Versus != nil && m.estimates[m.versus] == nil {
		// Every trial needs its partner.
		most := slices.Max(trials)
		for _, i := range m.pending() {
			trials[i] = most
		}
	}
	return trials, nil
}

// valueStdErr is the error of a value that gives StdErr, or less, against every benchmark. It is infinite if none
// is asked for, or no ratio is defined.
func (m *measurement) valueStdErr() float64 {
	stdErr := math.Inf(1)
	for _, answer := range m.answers {
		if lower := answer.Lower; m.StdErr > 0 && lower > 0 {
			stdErr = min(stdErr, max(m.StdErr*lower, math.SmallestNonzeroFloat64))
		}
	}
	return stdErr
}

// predictWork returns the work of each algorithm's trials, and its sum. It tells Planned, and refuses the work of a
// StdErr that nobody would wait for. It never changes a figure.
func (m *measurement) predictWork(trials []int) (each []eval.Work, whole eval.Work, err error) {
	each = make([]eval.Work, len(trials))
	if m.Progress == nil && m.Planned == nil && m.StdErr == 0 || m.Eval.Method == eval.Exact {
		return each, 0, nil
	}
	for _, i := range m.pending() {
		// A pair that fails the check has no cost, and Evaluate will report it.
		if eval.Check(m.in, m.algorithms[i]) == nil {
			each[i] = eval.Work(trials[i]) * eval.TrialCost(m.in, m.algorithms[i])
			whole += each[i]
		}
	}
	if err := cost.CheckWait(whole); err != nil && m.StdErr > 0 {
		return nil, 0, badinput.Mark(err)
	}
	if m.Planned != nil {
		m.Planned(whole)
	}
	return each, whole, nil
}
