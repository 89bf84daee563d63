package instance

import (
	"errors"
	"fmt"
	"slices"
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
	if s.isOpen(pRole) {
		first := 0
		for slices.Contains(s.column[:], first) {
			first++
		}
		s.column[pRole] = first
	}
	return nil
}

func (s *sheet) findRowLabels() error {
	first := s.sample.column(0)
	asLabels := func(r role) way { return way{layout: LayoutMatrix}.then(s.waysFor(r, []int{0})[0]) }
	if s.hasRowLabels() {
		if r, known := roleOf(s.heading(0)); known && r == offlineRole && s.options.Layout == "" {
			return doubtf([]way{asLabels(offlineRole)}, "%s, so the rows are not the arrivals", s.found())
		}
		s.column[arrivalRole] = 0
		return nil
	}
	mayNumberRows := first.isRising() && first.pointed == 0 && s.width() > 1 &&
		(!first.isUnit() || s.options.Layout == "" && s.headerLine == 0 && s.sample.column(1).pointed > 0)
	if mayNumberRows {
		asValues := way{layout: LayoutMatrix}.then(wayColumn(pRole, "1", "it is an offline vertex"))
		return doubtf([]way{asLabels(arrivalRole), asValues}, "%s, and column 1 may only number the rows", s.found())
	}
	return nil
}

// A matrixRows reads a dense matrix. Its rows are the arrivals, unless the user says otherwise.
type matrixRows struct {
	*sheet
	// down is the side of the rows, which have the roles labelRole and amountRole. across is that of the columns.
	down, across          *side
	labelRole, amountRole role
	// values lists the columns of probabilities, in the order of their vertices.
	values     []int
	numMissing int
}

func (s *sheet) readMatrix() error {
	m := matrixRows{sheet: s, down: &s.graph.arrivals, across: &s.graph.offline, amountRole: countRole}
	if s.column[offlineRole] >= 0 {
		m.down, m.across, m.labelRole, m.amountRole = m.across, m.down, offlineRole, weightRole
	}
	if err := m.readHeadings(); err != nil {
		return fmt.Errorf("line %d: %w", max(1, s.headerLine), err)
	}
	err := s.rows.each(s.checkComment, m.readRow)
	if m.numMissing > 0 {
		s.remarks = append(s.remarks, "no edge in "+counted(float64(m.numMissing), "cell", "cells")+" without a value")
	}
	return err
}

func (m *matrixRows) readHeadings() error {
	for i := m.column[pRole]; i < m.width(); i++ {
		if i != m.column[pRole] && slices.Contains(m.column[:], i) {
			continue
		}
		vertex := label{name: m.heading(i), number: uint64(len(m.values) + 1)}
		switch {
		case m.headerLine > 0 && vertex.name == "":
			return fmt.Errorf("column %d has no heading", i+1)
		case isTotal(vertex.name), i == m.width()-1 && isOneOf(vertex.name, "all", "sum"): // As pandas and R add it.
			return fmt.Errorf("%s looks like a column of totals; remove it", m.nameOf(i))
		case int(m.across.index(vertex)) != len(m.values):
			return fmt.Errorf("two columns are headed %.40q", vertex)
		}
		m.values = append(m.values, i)
	}
	return m.graph.checkSize()
}

func (m *matrixRows) readRow(row []string, line int) error {
	if len(row) < m.width() || len(trimCells(row)) > m.width() {
		return fmt.Errorf("the row has %d cells and the matrix %d columns; is a row cut off?", len(row), m.width())
	}
	position := len(m.down.labels)
	vertex := label{name: cellAt(row, m.column[m.labelRole]), number: uint64(position + 1)}
	index := m.down.index(vertex)
	switch {
	case int(index) != position:
		return fmt.Errorf("two rows of the matrix are labelled %.40q", vertex)
	case isTotal(vertex.name):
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
		case m.labelRole == arrivalRole:
			m.graph.link(index, int32(other), p, line)
		default:
			m.graph.link(int32(other), index, p, line)
		}
	}
	if err := m.setAmount(m.amountRole, m.down, vertex, row, line); err != nil {
		return err
	}
	return m.graph.checkSize()
}
