package bench

import (
	"fmt"
	"strings"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/results/records"
)

const (
	recordFamily = "record"
	// recordWork is about the nanoseconds that a record's row takes on one core.
	recordWork = 4e8
)

// recordCases returns a case for each record: its own algorithm, simulated,
// over the bracket that the book holds, which can take seconds to find again.
func recordCases(book records.Book) ([]suiteCase, error) {
	var cases []suiteCase
	for _, record := range book {
		in, err := record.Expand()
		if err != nil {
			return nil, err
		}
		// The trials follow from the size, so that they are the same on every machine.
		trialWork := 50 * (len(in.Offline) + len(in.Batches))
		if class := in.Class(); !class.Equal || class.Weighted || !strings.HasPrefix(record.Name(), record.Algo) {
			trialWork += 20 * in.NumEdges()
		}
		cases = append(cases, suiteCase{family: recordFamily, in: in, trials: recordWork / trialWork, record: &record})
	}
	return cases, nil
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
		bracket:   lpbound.Bracket{Lower: m.Lower, Upper: m.Upper},
	}, err
}
