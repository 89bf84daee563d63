package sheet

import (
	"math"
	"slices"
	"strings"

	"github.com/stochmatch/stochmatch/instance/internal/grid"
	"github.com/stochmatch/stochmatch/instance/internal/number"
)

// A sample is the first rows of a file, and what each of their columns holds.
type sample struct {
	rows    []grid.Row
	lines   []int
	columns []profile
}

// A profile counts the kinds of cell in a column.
type profile struct {
	// A cell that is not missing is a text or a number.
	texts, numbers int
	// Of the numbers, ids could number a vertex, fractions are not whole, and pointed have a decimal mark.
	ids, fractions, pointed int
	// low and high are the range of the numbers, and unsorted means that they do not ascend strictly.
	low, high float64
	unsorted  bool
}

// isMissing reports whether a cell has no value, as pandas, NumPy and R write that.
func isMissing(cell string) bool { return cell == "" || cell == "NA" || strings.EqualFold(cell, "nan") }

func newSample(rows []grid.Row, lines []int) sample {
	s := sample{rows: rows, lines: lines}
	for _, row := range rows {
		for i, cell := range row {
			if i == len(s.columns) {
				s.columns = append(s.columns, profile{low: math.Inf(1), high: math.Inf(-1)})
			}
			s.columns[i].include(cell)
		}
	}
	return s
}

func (p *profile) include(cell string) {
	n, ok := number.Parse(cell, false)
	if !ok {
		if !isMissing(cell) {
			p.texts++
		}
		return
	}
	p.numbers++
	p.low, p.high, p.unsorted = min(p.low, n.Value), max(p.high, n.Value), p.unsorted || n.Value <= p.high
	if number.IsID(cell) {
		p.ids++
	} else if n.Value != math.Trunc(n.Value) {
		p.fractions++
	}
	if n.Mark != 0 {
		p.pointed++
	}
}

func (p profile) isNumeric() bool { return p.numbers > 0 && p.texts == 0 }

func (p profile) isIDs() bool { return p.isNumeric() && p.ids == p.numbers }

// isUnit reports whether every cell could be a probability.
func (p profile) isUnit() bool { return p.texts == 0 && (p.numbers == 0 || p.low >= 0 && p.high <= 1) }

// isGraded reports whether the cells are probabilities, and not all 0 or 1.
func (p profile) isGraded() bool { return p.isUnit() && p.fractions > 0 }

// isUnixTime reports whether the cells could be seconds since 1970, of which 1e8 had passed by 1973.
func (p profile) isUnixTime() bool { return p.isNumeric() && p.low > 1e8 }

// isRising reports whether the cells could number the rows.
func (p profile) isRising() bool { return p.isIDs() && p.numbers > 1 && !p.unsorted }

func (s sample) width() int { return len(s.columns) }

// column returns an empty profile for a column that no row has.
func (s sample) column(i int) profile {
	if i < 0 || i >= len(s.columns) {
		return profile{}
	}
	return s.columns[i]
}

// from returns the sample without its first rows.
func (s sample) from(row int) sample { return newSample(s.rows[row:], s.lines[row:]) }

// unitFrom reports whether this column and all later ones could hold probabilities.
func (s sample) unitFrom(first int) bool {
	return every(s.columns[min(first, s.width()):], profile.isUnit)
}

// numericFrom reports whether this column and all later ones are free of text.
func (s sample) numericFrom(first int) bool {
	return every(s.columns[min(first, s.width()):], func(p profile) bool { return p.texts == 0 })
}

// keys returns the first n cells of each row as one text.
func (s sample) keys(n int) []string {
	keys := make([]string, len(s.rows))
	for i, row := range s.rows {
		keys[i] = strings.Join(row[:min(n, len(row))], "\x00")
	}
	return keys
}

func allDiffer(texts []string) bool {
	return len(slices.Compact(slices.Sorted(slices.Values(texts)))) == len(texts)
}

func every[T any](items []T, holds func(T) bool) bool {
	return !slices.ContainsFunc(items, func(item T) bool { return !holds(item) })
}
