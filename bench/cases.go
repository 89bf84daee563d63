package bench

import (
	"context"
	"fmt"
	"hash/crc32"
	"net/url"
	"slices"
	"strconv"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/results/records"
)

// A suiteCase is an instance that the suite measures on: a line of suiteFamilies, or a record.
type suiteCase struct {
	// family, params and variant say how to generate in.
	family  string
	params  generators.Params
	variant variant
	in      *instance.Instance
	// exact lists the algorithms that are not simulated. The method is never
	// left to eval.Auto, whose choice moves with the speed of the code.
	exact  []algos.Algorithm
	trials int
	// record, if set, gives the case its one algorithm and its benchmark and,
	// once prepared, its instance and trials.
	record *records.Record
}

// A suiteRow is what one Row is measured from.
type suiteRow struct {
	name      string
	algorithm algos.Algorithm
	bracket   lpbound.Bracket
}

// suiteCases builds the instances of the families, and adds a case for each embedded record.
func suiteCases() ([]suiteCase, error) {
	var cases []suiteCase
	for _, c := range suiteFamilies {
		var err error
		if c.in, err = generators.Generate(c.family, c.params); err != nil {
			return nil, fmt.Errorf("%s: %w", c.family, err)
		}
		if c.variant.apply != nil {
			c.variant.apply(c.in)
			c.family += c.variant.suffix
		}
		cases = append(cases, c)
	}
	book, err := records.Embedded()
	return append(cases, recordCases(book)...), err
}

// prepare fits a case to a share of the usual effort, and reports whether it is to be measured.
func (c *suiteCase) prepare(effort float64) (bool, error) {
	if c.record != nil {
		return c.expandRecord(effort)
	}
	c.scaleTrials(effort)
	return true, nil
}

// scaleTrials takes a share of the case's trials, but no fewer than leastSuiteTrials.
func (c *suiteCase) scaleTrials(effort float64) {
	c.trials = max(int(float64(c.trials)*effort), leastSuiteTrials)
}

func (c suiteCase) isExact(algorithm algos.Algorithm) bool {
	return isAmong(algorithm.Name(), c.exact) || isAmong(algorithm.Name(), exactAtAnySize) && !c.in.RandomOrder
}

func isAmong(name string, algorithms []algos.Algorithm) bool {
	return slices.ContainsFunc(algorithms, func(a algos.Algorithm) bool { return a.Name() == name })
}

// rows returns the record's row, or else one against Matching for each algorithm that takes the instance.
func (c suiteCase) rows(ctx context.Context, algorithms []algos.Algorithm) ([]suiteRow, error) {
	if c.record != nil {
		row, err := recordRow(c.record)
		return []suiteRow{row}, err
	}
	caseName := c.name()
	bracket, err := lpbound.Solve(ctx, c.in, lpbound.Matching, lpbound.Options{})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", caseName, err)
	}
	var rows []suiteRow
	for _, algorithm := range algorithms {
		// A policy, or a score that rises with the load, takes no vanishing instance. On a finite one, a fault is
		// reported and not passed over.
		if c.in.Regime == instance.Finite || eval.Check(c.in, algorithm) == nil {
			// A slash or a space would break up the row's name.
			name := fmt.Sprintf("algo=%s/%s/bound=%s", url.PathEscape(algorithm.Name()), caseName, lpbound.Matching)
			rows = append(rows, suiteRow{name, algorithm, bracket})
		}
	}
	return rows, nil
}

// name gives the keys by which benchstat slices the case's rows.
func (c suiteCase) name() string {
	p := "unequal"
	if common, equal := c.in.CommonP(); equal {
		p = strconv.FormatFloat(common, 'g', 6, 64)
	}
	return fmt.Sprintf("family=%s/n=%d/regime=%s/p=%s/weighted=%t/id=%08x",
		c.family, len(c.in.Offline), c.in.Regime, p, c.in.Class().Weighted, instanceChecksum(c.in))
}

// instanceChecksum makes a changed instance a new row, so that it is not taken
// for a changed algorithm. It rounds, as last digits differ between processors.
func instanceChecksum(in *instance.Instance) uint32 {
	sum := crc32.NewIEEE()
	for _, vertex := range in.Offline {
		fmt.Fprintf(sum, "%.8g,", vertex.Weight)
	}
	for _, batch := range in.Batches {
		fmt.Fprintf(sum, ";%.8g", batch.Size)
		for _, edge := range batch.Edges {
			fmt.Fprintf(sum, ",%d:%.8g", edge.To, edge.P)
		}
	}
	return sum.Sum32()
}
