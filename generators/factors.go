package generators

import (
	"math"
	"slices"

	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/knots"
)

// A Drift changes a value geometrically along a class or a phase. It is the
// natural logarithm of the last value over the first, from -30 to 30. The
// stated value is the largest: the first if the drift is negative, else the last.
type Drift float64

// maxDrift keeps the least value of a drift, e^-30 of the largest, above the rounding error of the largest.
const maxDrift = 30

// factor returns what multiplies the value at place i of count.
func (d Drift) factor(i, count int) float64 { return knots.Drift(float64(d), i, count) }

// A Growth multiplies a value by that power of n, from -4 to 4.
type Growth float64

const maxGrowth = 4

func (g Growth) factor(n int) float64 { return math.Pow(float64(n), float64(g)) }

// A Curve multiplies a value along a class or a phase. It lists the factors, each in [0,1], at knots that are evenly
// spaced from the first place to the last. It is linear between them. A factor of 0 leaves a batch or an edge out.
type Curve []float64

// A Table multiplies the rates of a link. It has a row for each knot along the phase, and each row is a Curve across
// the class. With one column it is a curve along the phase. With a knot for every batch and member, it sets each rate
// freely.
type Table []Curve

func (c *Curve) clone() *Curve {
	if c == nil {
		return nil
	}
	return new(slices.Clone(*c))
}

func (t *Table) clone() *Table {
	if t == nil {
		return nil
	}
	clone := make(Table, len(*t))
	for i, row := range *t {
		clone[i] = slices.Clone(row)
	}
	return &clone
}

func (c *Curve) asTable() *Table {
	if c == nil {
		return nil
	}
	return &Table{*c}
}

func validateFactors(drift Drift, growth Growth, table *Table) error {
	switch {
	case !(math.Abs(float64(drift)) <= maxDrift):
		return badinput.Errorf("drift must be within ±%d", maxDrift)
	case !(math.Abs(float64(growth)) <= maxGrowth):
		return badinput.Errorf("growth must be within ±%d", maxGrowth)
	case table == nil:
		return nil
	case len(*table) == 0 || len((*table)[0]) == 0:
		return badinput.Errorf("a curve or a table needs a knot")
	}
	for _, row := range *table {
		if len(row) != len((*table)[0]) {
			return badinput.Errorf("the rows of a table must be equally long")
		}
		if slices.ContainsFunc(row, func(knot float64) bool { return !(knot >= 0 && knot <= 1) }) {
			return badinput.Errorf("knots must be in [0,1]")
		}
	}
	return nil
}
