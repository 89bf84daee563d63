package bench

import (
	"fmt"
	"strings"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/internal/cost"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/results/records"
)

const (
	recordFamily = "record"
	// recordWork is spent on the trials of a record's row.
	recordWork = 200 * cost.Millisecond
	// A record's value is a sum over its vertices, so the larger it is, the fewer
	// trials make a mean near normal: leastVertexTrials over n, down to leastRecordTrials.
	leastVertexTrials, leastRecordTrials = 20_000, 100
	// With an effort E below 1, a record is left out if building it, or its fewest trials, would take more than E
	// times mostRecordWork.
	mostRecordWork = 5 * cost.Second
	// expandingWork, times n², is about the cost of building a dense instance and preparing its trials.
	expandingWork cost.Work = 60
)

// recordCases returns a case for each record: its own algorithm, simulated,
// over the benchmark that the book holds, which can take seconds to find again.
func recordCases(book records.Book) []suiteCase {
	var cases []suiteCase
	for _, record := range book {
		cases = append(cases, suiteCase{family: recordFamily, record: &record})
	}
	return cases
}

// expandRecord sets the instance, which may take 80 MB, and the trials, which
// are the same on every machine. It reports whether the effort affords them.
func (c *suiteCase) expandRecord(effort float64) (affordable bool, err error) {
	affords := func(work cost.Work) bool { return effort == 1 || work <= cost.Work(effort)*mostRecordWork }
	if n := cost.Work(c.record.Genome.N); !affords(expandingWork * n * n) {
		return false, nil
	}
	algorithm, err := algos.ByName(c.record.Algo)
	if err != nil {
		return false, err
	}
	if c.in, err = c.record.Expand(); err != nil {
		return false, err
	}
	trial := eval.TrialCost(c.in, algorithm)
	least := min(max(leastVertexTrials/max(1, len(c.in.Offline)), leastRecordTrials), leastSuiteTrials)
	c.trials = cost.Trials(cost.Work(effort)*recordWork, trial, least)
	return affords(cost.Work(c.trials) * trial), nil
}

// recordRow returns the only row of a record's case.
func recordRow(record *records.Record) (suiteRow, error) {
	algorithm, err := algos.ByName(record.Algo)
	// A formula's slashes and spaces would break up the name, which has its hash.
	label, _, _ := strings.Cut(record.Algo, ":")
	m := record.Measured
	return suiteRow{
		name: fmt.Sprintf("algo=%s/family=%s/record=%s/n=%d/id=%.8s/bound=%s",
			label, recordFamily, record.Name(), record.Genome.N, record.Checksum, record.Bound),
		algorithm: algorithm,
		// Every run divides by the same stored number, so the bracket's width excuses no move.
		bracket: lpbound.Bracket{Lower: m.Lower, Upper: m.Lower},
	}, err
}
