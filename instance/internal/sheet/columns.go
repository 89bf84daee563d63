package sheet

import (
	"fmt"
	"regexp"
	"slices"

	"github.com/stochmatch/stochmatch/instance/internal/number"
)

var isoDate = regexp.MustCompile(`^\d{4}-\d\d-\d\d`)

// assignColumns gives the roles their columns: first as the user chose, then by heading or by position.
func (s *sheet) assignColumns() error {
	if err := s.assignChosen(); err != nil {
		return err
	}
	assign := s.assignByHeading
	switch {
	case s.layout == Matrix:
		return s.assignMatrixColumns()
	case s.headings == nil || s.placeholders:
		assign = s.assignByPosition
	}
	switch err := assign(); {
	case err != nil:
		return err
	case s.column[arrivalRole] < 0 || s.column[offlineRole] < 0:
		return s.doubtSides()
	case s.options.P == 0 && s.column[pRole] < 0:
		return s.doubtP()
	}
	return nil
}

// isOpen reports whether a role has no column yet, and the user has not said that it has none.
func (s *sheet) isOpen(r role) bool { return s.column[r] < 0 && s.chosen[r] == "" }

func (s *sheet) anyChosen() bool { return s.chosen != Choice{} }

// found quotes the headings or, if there are none, the first row.
func (s *sheet) found() string {
	switch {
	case s.headerLine > 0:
		return fmt.Sprintf("line %d has the headings %s", s.headerLine, s.headings)
	case len(s.headings) > 2:
		return "the edges have the attributes " + s.headings[2:].String()
	}
	return fmt.Sprintf("line %d holds %s", s.sample.lines[0], s.sample.rows[0])
}

// assignChosen gives the roles the columns that --columns names.
func (s *sheet) assignChosen() error {
	for r, name := range s.chosen {
		if name == "" || name == noColumn {
			continue
		}
		columns := columnsNamed(s.headings, name)
		if n := number.Wholes([]string{name}); n != nil {
			if columns = []int{int(n[0] - 1)}; n[0] < 1 || n[0] > uint64(s.width()) {
				return fmt.Errorf("--columns: the columns count from 1 to %d, and %.40q is not one; %s",
					s.width(), name, s.found())
			}
		}
		switch {
		case len(columns) == 0:
			return fmt.Errorf("--columns: no column is headed %.40q; %s", name, s.found())
		case len(columns) > 1:
			return fmt.Errorf("--columns: several columns are headed %.40q; give a number from 1", name)
		case slices.Contains(s.column[:], columns[0]):
			return fmt.Errorf("--columns: %s has two roles", s.nameOf(columns[0]))
		}
		s.column[r] = columns[0]
	}
	return nil
}

// assignNext gives an open role the first unused column that passes the test, and reports whether it did.
func (s *sheet) assignNext(r role, test func(column int) bool) bool {
	columns := s.unused(test)
	if !s.isOpen(r) || len(columns) == 0 {
		return false
	}
	s.column[r] = columns[0]
	return true
}

// headed reports whether the letters of a column's heading match the pattern.
func (s *sheet) headed(column int, pattern *regexp.Regexp) bool {
	return pattern.MatchString(lettersOf(s.heading(column)))
}

// isBookkeeping reports whether a column's heading says that it holds times or the numbers of the rows.
func (s *sheet) isBookkeeping(column int) bool {
	return s.headerLine > 0 && s.headed(column, indexHeading) || s.headed(column, timeHeading) ||
		s.headed(column, timeInHeading) && s.profile(column).isUnixTime()
}

// mayBeAmount reports whether a column could hold counts or weights.
func (s *sheet) mayBeAmount(column int) bool {
	return s.profile(column).numbers > 0 && !s.isBookkeeping(column)
}

// assignByHeading gives each open role the one column whose heading means it. Two such columns are a doubt.
func (s *sheet) assignByHeading() error {
	source, target, graph := endpoints(s.headings)
	if s.rows.Keys != nil {
		source, target, graph = 0, 1, true
	}
	isEnd := func(i int) bool { return i == source || i == target }
	// The source arrives at the target, unless the user has given one of them the other role.
	s.assignNext(arrivalRole, func(i int) bool { return i == source })
	s.assignNext(offlineRole, isEnd)
	s.assignNext(arrivalRole, isEnd)

	var headed [numRoles][]int
	var plurals []int
	for _, i := range s.unused(anyColumn) {
		cells := s.profile(i)
		if s.headed(i, pluralHeading) && cells.numbers >= cells.texts {
			plurals = append(plurals, i)
		} else if r := roleOf(s.heading(i)); r != noRole {
			headed[r] = append(headed[r], i)
		}
	}
	// Numbers under a plural such as "impressions" are counts if another column names the arrivals.
	pluralRole := countRole
	if s.isOpen(arrivalRole) && len(headed[arrivalRole]) == 0 {
		pluralRole = arrivalRole
	}
	headed[pluralRole] = append(headed[pluralRole], plurals...)
	for r, columns := range headed {
		if r := role(r); s.isOpen(r) && len(columns) > 1 {
			return doubtf(s.waysFor(r, columns), "line %d: the columns %s and %s both mean %s",
				max(1, s.headerLine), s.nameOf(columns[0]), s.nameOf(columns[1]), r)
		} else if s.isOpen(r) && len(columns) == 1 {
			s.column[r] = columns[0]
		}
	}
	if slices.Contains(plurals, s.column[arrivalRole]) {
		return s.checkPlural()
	}
	if s.layout == Edges {
		return s.assignEdgeValue(graph)
	}
	// With --p, ratings or bids only tell which edges there are.
	s.zeroInDoubt = s.options.P > 0 && !s.anyChosen() &&
		s.assignNext(pRole, func(i int) bool { return s.headed(i, ratingHeading) && s.profile(i).isNumeric() })
	return nil
}

// assignEdgeValue completes the roles of an edge list, in which a weight belongs to the edge and is its value.
func (s *sheet) assignEdgeValue(graph bool) error {
	notBookkeeping := func(i int) bool { return !s.isBookkeeping(i) }
	s.assignNext(arrivalRole, notBookkeeping)
	s.assignNext(offlineRole, notBookkeeping)
	if s.isOpen(pRole) && s.chosen[weightRole] == "" {
		s.column[pRole], s.column[weightRole] = s.column[weightRole], -1
	}
	s.zeroInDoubt = s.network.weights != "unweighted" && s.assignNext(pRole, func(i int) bool {
		letters := lettersOf(s.heading(i))
		third := i == 2 && (s.commented || !graph) && notBookkeeping(i) && !s.anyChosen()
		return letters == "value" || letters == "rating" && (i == 2 || s.options.P > 0) || third
	})
	// A further count or weight is a doubt, unless it is 1 throughout and so changes nothing.
	for _, r := range []role{countRole, weightRole} {
		values := s.profile(s.column[r])
		if s.column[r] >= 0 && !s.anyChosen() && (values.low != 1 || values.high != 1) {
			name := s.nameOf(s.column[r])
			ways := []way{s.wayFor(r, s.column[r]), wayColumn(r, noColumn, "%s belongs to the edges", name)}
			return doubtf(ways, "%s, and %s may belong to the vertices or to the edges", s.found(), name)
		}
	}
	return nil
}

// assignByPosition reads the columns as arrival, offline vertex, value and time.
func (s *sheet) assignByPosition() error {
	first := 0
	if s.hasEmptyCorner() {
		first = 1
	}
	next := func(i int) bool { return i >= first }
	bothChosen := !s.isOpen(arrivalRole) && !s.isOpen(offlineRole)
	s.assignNext(arrivalRole, next)
	s.assignNext(offlineRole, next)
	if s.network.kind != "" {
		// In KONECT's "positive" the third column counts parallel edges, so it can only say that there is an edge.
		hasValues := s.network.weights != "unweighted" && (s.network.weights != "positive" || s.options.P > 0)
		s.assignNext(pRole, func(i int) bool { return i == 2 && hasValues })
		return nil
	}
	if len(s.sample.rows) == 0 || bothChosen {
		return nil
	}
	if !isoDate.MatchString(s.sample.rows[0].At(first + 2)) {
		s.zeroInDoubt = s.assignNext(pRole, next)
	}
	if s.anyChosen() {
		return nil
	}
	return s.checkPositions(first)
}
