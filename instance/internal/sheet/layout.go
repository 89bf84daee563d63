package sheet

import (
	"fmt"
	"slices"
	"strings"

	"github.com/stochmatch/stochmatch/instance/internal/grid"
)

// maxEdgeColumns counts the columns of an edge list without headings: two ends, a value and a time.
const maxEdgeColumns = 4

// settleLayout takes each row for an edge, unless the sample fits a matrix. If it fits both, that is a doubt.
func (s *sheet) settleLayout() error {
	if s.layout = s.options.Layout; s.layout != "" {
		return nil
	}
	_, _, graph := endpoints(s.headings)
	s.layout = Edges
	if s.headerLine > 0 && !s.placeholders && !graph && !s.labelsEdgeList() {
		s.layout = Table
	}
	// Headings, comments or choices that speak of edges rule out a matrix.
	c := s.chosen
	if s.namesBothSides(s.headings) || s.rows.Keys != nil || s.network.kind != "" || s.network.declared != nil ||
		c[offlineRole] != "" || c[pRole] != "" || c[weightRole] != "" || len(s.sample.rows) == 0 {
		return nil
	}
	switch first := s.sample.rows[0]; {
	case s.headerLine == 0 && strings.ContainsAny(first[0][:min(1, len(first[0]))], "[(<"):
		return fmt.Errorf("line %d: %s is neither a header, an edge nor a row of a matrix; save the data as CSV",
			s.sample.lines[0], first)
	case !s.fitsMatrix():
	case !s.fitsEdges():
		s.layout = Matrix
	case !s.isSmallEdgeList():
		perRow := wayEdges
		if s.headerLine > 0 {
			perRow = wayTable
		}
		return doubtf([]way{wayMatrix, perRow}, "line %d: %s may be a row of a matrix or an edge",
			s.sample.lines[0], first)
	}
	return nil
}

// labelsEdgeList reports whether the header is a comment above numbered vertices that asks for no table,
// such as "# user item rating".
func (s *sheet) labelsEdgeList() bool {
	at := func(r role) int { return columnHeaded(s.headings, r) }
	if !s.commented || len(s.sample.rows) == 0 || !startsWithIDs(s.sample.rows[0]) || at(countRole) >= 0 {
		return false
	}
	if s.headerSeparator == grid.Blanks {
		return at(pRole) < 0 || at(weightRole) < 0
	}
	return at(pRole) < 0 && at(arrivalRole) == 0 && at(offlineRole) == 1
}

// hasRowLabels reports whether the first column of a matrix surely names its rows.
func (s *sheet) hasRowLabels() bool {
	first, corner := s.profile(0), s.heading(0)
	headed := s.headerLine > 0 && (indexHeading.MatchString(lettersOf(corner)) || roleOf(corner) <= offlineRole)
	return first.texts > 0 || first.fractions == 0 && headed || first.isIDs() && !first.isUnit() && s.sample.unitFrom(1)
}

// hasEmptyCorner reports whether the header leaves the first column to the labels of the rows.
func (s *sheet) hasEmptyCorner() bool { return s.headerLine > 0 && s.heading(0) == "" }

// fitsMatrix reports whether the sample holds nothing but probabilities and their labels.
func (s *sheet) fitsMatrix() bool {
	first := 0
	if s.hasRowLabels() {
		first = 1
	}
	// Among many labels, such as the alphabet, a p or a w means nothing.
	hasRoles := s.width() <= int(numRoles)+1 && slices.ContainsFunc(s.headings[min(first, len(s.headings)):],
		func(h string) bool { return roleOf(h) != noRole || ratingHeading.MatchString(lettersOf(h)) })
	// A pivot table has an empty corner and named rows. Its values may be ratings, for use with --p.
	pivoted := s.hasEmptyCorner() && s.profile(0).numbers == 0 && s.sample.numericFrom(1)
	return s.width() >= first+2 && !hasRoles && (first == 0 || allDiffer(s.sample.keys(1))) &&
		(pivoted || s.sample.unitFrom(first))
}

// fitsEdges reports whether a sample that fits a matrix could have an edge in each row as well.
func (s *sheet) fitsEdges() bool {
	column := s.profile
	isEnd := func(i int) bool {
		return column(i).fractions == 0 && column(i).texts+column(i).numbers == len(s.sample.rows) &&
			(s.headerLine == 0 || column(i).pointed == 0)
	}
	if s.hasEmptyCorner() { // The columns would be the row's number, the two ends and p.
		return column(0).isIDs() && s.width() == 4 && isEnd(1) && isEnd(2) && column(3).isGraded()
	}
	return s.width() <= maxEdgeColumns && isEnd(0) && isEnd(1)
}

// isSmallEdgeList reports whether a sample that fits both layouts is far more like a list of edges: no pair of
// ids comes twice, and the third column, if any, is unlike the first two. Where all ids are 0 or 1, a square of numbers
// or one that is written with decimals must also be in the order of an edge list.
func (s *sheet) isSmallEdgeList() bool {
	rows, pairs, values := len(s.sample.rows), s.sample.keys(2), s.profile(2)
	switch {
	case s.headerLine > 0 || !s.profile(0).isIDs() || !allDiffer(pairs):
		return false
	case rows == 1:
		return s.width() < maxEdgeColumns
	case s.width() == 2:
		return rows > 2 && s.options.P > 0
	case !s.profile(0).isUnit():
		return s.width() == 3 && (values.isGraded() || values.low > 0)
	}
	return s.width() == 3 && values.isGraded() &&
		(slices.IsSorted(pairs) || rows != 3 && s.profile(0).pointed == 0)
}
