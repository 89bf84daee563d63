package bench

import (
	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/internal/cost"
)

// exactRowWork is about what an exact row costs; their instances are tiny.
const exactRowWork = cost.Millisecond

// A suiteProgress turns rows and their trials into a share of the predicted work.
//
// A record's cost is known only once its instance is built. So each case, as it starts,
// divides what is left of the run between itself and the forecast for the later cases.
type suiteProgress struct {
	report func(done float64, status string)
	// later[i] is the forecast for one repeat of all the cases after case i.
	later []cost.Work
	// done is the share at the end of the latest row, and perWork the share that a unit of work now stands for.
	done, perWork float64
}

func newSuiteProgress(
	report func(float64, string), cases []suiteCase, algorithms []algos.Algorithm, effort float64,
) *suiteProgress {
	p := &suiteProgress{report: report, later: make([]cost.Work, len(cases))}
	if report == nil {
		p.report = func(float64, string) {}
	}
	for i := len(cases) - 1; i > 0; i-- {
		p.later[i-1] = p.later[i] + cases[i].forecast(algorithms, effort)
	}
	return p
}

// startCase takes case i once it is prepared, with rows that are each measured count times.
func (p *suiteProgress) startCase(i int, c suiteCase, rows []suiteRow, count int) {
	left := p.later[i]
	for _, row := range rows {
		left += c.rowWork(row.algorithm)
	}
	p.perWork = (1 - p.done) / (float64(left) * float64(count))
}

// startRow reports that a row begins, and returns the function to tell of its trials.
func (p *suiteProgress) startRow(c suiteCase, algorithm algos.Algorithm) func(done, total int) {
	start, share := p.done, p.perWork*float64(c.rowWork(algorithm))
	p.done = min(start+share, 1)
	status := algorithm.Name() + " on " + c.family
	p.report(start, status)
	return func(done, total int) {
		p.report(min(start+share*(float64(done)/float64(max(total, 1))), 1), status)
	}
}

// forecast predicts the work of one repeat of a case that is not yet prepared.
func (c suiteCase) forecast(algorithms []algos.Algorithm, effort float64) cost.Work {
	if c.record != nil {
		return cost.Work(effort) * recordWork
	}
	c.scaleTrials(effort)
	var work cost.Work
	for _, algorithm := range algorithms {
		work += c.rowWork(algorithm)
	}
	return work
}

// rowWork predicts the work of one row of a prepared case.
func (c suiteCase) rowWork(algorithm algos.Algorithm) cost.Work {
	if c.isExact(algorithm) {
		return exactRowWork
	}
	return cost.Work(c.trials) * eval.TrialCost(c.in, algorithm)
}
