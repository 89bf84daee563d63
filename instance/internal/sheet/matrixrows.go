package sheet

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/stochmatch/stochmatch/instance/internal/builder"
	"github.com/stochmatch/stochmatch/instance/internal/grid"
	"github.com/stochmatch/stochmatch/instance/internal/number"
)

// assignMatrixColumns finds the labels of the rows, and the first column of probabilities.
func (s *sheet) assignMatrixColumns() error {
	switch {
	case s.column[arrivalRole] >= 0 && (s.column[offlineRole] >= 0 || s.column[weightRole] >= 0),
		s.column[offlineRole] >= 0 && s.column[countRole] >= 0, s.column[offlineRole] < 0 && s.column[weightRole] >= 0,
		s.chosen[pRole] == noColumn:
		return errors.New("--columns: the rows of a matrix take arrival and count, or offline and weight, and p " +
			"is its first column of probabilities")
	case s.isOpen(arrivalRole) && s.isOpen(offlineRole) && s.isOpen(pRole) && s.column[countRole] != 0:
		if err := s.findRowLabels(); err != nil {
			return err
		}
	}
	if s.column[arrivalRole] >= 0 {
		s.assignNext(countRole, func(i int) bool { return lettersOf(s.heading(i)) == countRole.String() })
	}
	for i := 0; s.isOpen(pRole); i++ {
		if !slices.Contains(s.column[:], i) {
			s.column[pRole] = i
		}
	}
	return nil
}

// findRowLabels decides whether the first column labels the rows or holds probabilities.
func (s *sheet) findRowLabels() error {
	first := s.profile(0)
	asLabels := func(r role) way { return way{layout: Matrix}.then(s.wayFor(r, 0)) }
	if s.hasRowLabels() {
		if roleOf(s.heading(0)) == offlineRole && s.options.Layout == "" {
			return doubtf([]way{asLabels(offlineRole)}, "%s, so the rows are not the arrivals", s.found())
		}
		s.column[arrivalRole] = 0
		return nil
	}
	mayNumberRows := first.isRising() && first.pointed == 0 && s.width() > 1 &&
		(!first.isUnit() || s.options.Layout == "" && s.headerLine == 0 && s.profile(1).pointed > 0)
	if mayNumberRows {
		asValues := way{layout: Matrix}.then(wayColumn(pRole, "1", "it is an offline vertex"))
		return doubtf([]way{asLabels(arrivalRole), asValues}, "%s, and column 1 may only number the rows", s.found())
	}
	return nil
}

// A matrixRows reads a dense matrix. Its rows are the arrivals, unless the user says otherwise.
type matrixRows struct {
	*sheet
	// down is the role of the rows' labels, and across that of the columns' headings.
	down, across role
	// values lists the columns of probabilities, in the order of their vertices.
	values     []int
	numMissing int
}

func (s *sheet) readMatrix() error {
	m := matrixRows{sheet: s, down: arrivalRole, across: offlineRole}
	if s.column[offlineRole] >= 0 {
		m.down, m.across = m.across, m.down
	}
	if err := m.readHeadings(); err != nil {
		return grid.AtLine(max(1, s.headerLine), err)
	}
	err := s.rows.Each(s.checkComment, m.readRow)
	if m.numMissing > 0 {
		s.graph.Note("no edge in %s without a value", number.Counted(m.numMissing, "cell", "cells"))
	}
	return err
}

// readHeadings makes a vertex of each column of probabilities.
func (m *matrixRows) readHeadings() error {
	for i := m.column[pRole]; i < m.width(); i++ {
		if i != m.column[pRole] && slices.Contains(m.column[:], i) {
			continue
		}
		vertex := builder.Label{Name: m.heading(i), Number: uint64(len(m.values) + 1)}
		switch {
		case m.headerLine > 0 && vertex.Name == "":
			return fmt.Errorf("column %d has no heading", i+1)
		case isTotal(vertex.Name), i == m.width()-1 && isOneOf(vertex.Name, "all", "sum"): // As pandas and R add it.
			return fmt.Errorf("%s looks like a column of totals; remove it", m.nameOf(i))
		case int(m.side(m.across).Index(vertex)) != len(m.values):
			return fmt.Errorf("two columns are headed %.40q", vertex)
		}
		m.values = append(m.values, i)
	}
	return m.graph.CheckSize()
}

func (m *matrixRows) readRow(row grid.Row, line int) error {
	if len(row) < m.width() || len(row.Trim()) > m.width() {
		return fmt.Errorf("the row has %d cells and the matrix %d columns; is a row cut off?", len(row), m.width())
	}
	position := len(m.side(m.down).Vertices)
	vertex := builder.Label{Name: row.At(m.column[m.down]), Number: uint64(position + 1)}
	index := m.side(m.down).Index(vertex)
	switch {
	case int(index) != position:
		return fmt.Errorf("two rows of the matrix are labelled %.40q", vertex)
	case isTotal(vertex.Name):
		return errTotals
	}
	for other, column := range m.values {
		if isMissing(row[column]) {
			m.numMissing++
			continue
		}
		p, _, err := m.probability(row[column], isPercentHeading(m.heading(column)))
		switch {
		case err != nil:
			return fmt.Errorf("%s: %w", m.nameOf(column), err)
		case p == 0:
		case m.down == arrivalRole:
			m.graph.Link(index, int32(other), p, line)
		default:
			m.graph.Link(int32(other), index, p, line)
		}
	}
	return cmp.Or(m.setAmount(m.down, vertex, row, line), m.graph.CheckSize())
}
