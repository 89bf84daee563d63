package instance

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

var isoDate = regexp.MustCompile(`^\d{4}-\d\d-\d\d`)

// assignColumns gives the roles their columns: first as the user chose, then by heading or by position.
func (s *sheet) assignColumns() error {
	if err := s.assignChosen(); err != nil {
		return err
	}
	assign := s.assignByHeading
	switch {
	case s.layout == LayoutMatrix:
		return s.assignMatrixColumns()
	case s.headings == nil || s.placeholders:
		assign = s.assignByPosition
	}
	if err := assign(); err != nil {
		return err
	}
	if s.column[arrivalRole] < 0 || s.column[offlineRole] < 0 {
		return s.doubtSides()
	}
	if s.options.P == 0 && s.column[pRole] < 0 {
		return s.doubtP()
	}
	return nil
}

// isOpen reports whether a role has no column yet, and the user has not said that it has none.
func (s *sheet) isOpen(r role) bool { return s.column[r] < 0 && s.chosen[r] == "" }

func (s *sheet) anyChosen() bool { return s.chosen != columnChoice{} }

// found quotes the headings or, if there are none, the first row.
func (s *sheet) found() string {
	switch {
	case s.headerLine > 0:
		return fmt.Sprintf("line %d has the headings %s", s.headerLine, quoteAll(s.headings))
	case len(s.headings) > 2:
		return "the edges have the attributes " + quoteAll(s.headings[2:])
	}
	return fmt.Sprintf("line %d holds %s", s.sample.lines[0], quoteAll(s.sample.rows[0]))
}

func (s *sheet) assignChosen() error {
	for r, name := range s.chosen {
		if name == "" || name == noColumn {
			continue
		}
		columns := columnsNamed(s.headings, name)
		if n := wholeNumbers([]string{name}); n != nil {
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

// headed returns a test of a column's heading.
func (s *sheet) headed(pattern *regexp.Regexp) func(column int) bool {
	return func(column int) bool { return pattern.MatchString(lettersOf(s.heading(column))) }
}

// isBookkeeping reports whether a column's heading says that it holds times or the numbers of the rows.
func (s *sheet) isBookkeeping(column int) bool {
	return s.headerLine > 0 && s.headed(indexHeading)(column) || s.headed(timeHeading)(column) ||
		s.headed(timeInHeading)(column) && s.sample.column(column).isUnixTime()
}

// mayBeAmount reports whether a column could hold counts or weights.
func (s *sheet) mayBeAmount(column int) bool {
	return s.sample.column(column).numbers > 0 && !s.isBookkeeping(column)
}

func (s *sheet) assignByHeading() error {
	source, target, graph := endpoints(s.headings)
	if s.rows.keys != nil {
		source, target, graph = 0, 1, true
	}
	isEnd := func(i int) bool { return i == source || i == target }
	s.assignNext(arrivalRole, func(i int) bool { return i == source })
	s.assignNext(offlineRole, isEnd)
	s.assignNext(arrivalRole, isEnd)

	var headed [numRoles][]int
	var plurals []int
	for _, i := range s.unused(func(int) bool { return true }) {
		cells := s.sample.column(i)
		if r, known := roleOf(s.heading(i)); s.headed(pluralHeading)(i) && cells.numbers >= cells.texts {
			plurals = append(plurals, i)
		} else if known {
			headed[r] = append(headed[r], i)
		}
	}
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
	if s.layout == LayoutEdges {
		return s.assignEdgeValue(graph)
	}
	// With --p, ratings or bids only tell which edges there are.
	s.zeroInDoubt = s.options.P > 0 && !s.anyChosen() &&
		s.assignNext(pRole, func(i int) bool { return s.headed(ratingHeading)(i) && s.sample.column(i).isNumeric() })
	return nil
}

// checkPlural doubts that numbers under a heading such as "impressions" name the arrivals.
func (s *sheet) checkPlural() error {
	plural := s.column[arrivalRole]
	others, letters := s.unused(s.mayBeSide), lettersOf(s.heading(plural))
	if len(others) == 0 && !strings.HasPrefix(letters, "impr") && letters != "views" {
		return nil
	}
	var ways []way
	for _, w := range s.waysFor(arrivalRole, others) {
		ways = append(ways, w.then(s.waysFor(countRole, []int{plural})[0]))
	}
	if ways == nil {
		ways = s.waysFor(arrivalRole, []int{plural})
	}
	return doubtf(ways, "%s, and the numbers under %s may be counts, not names", s.found(), s.nameOf(plural))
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
	for _, r := range []role{countRole, weightRole} {
		values := s.sample.column(s.column[r])
		if s.column[r] >= 0 && !s.anyChosen() && (values.low != 1 || values.high != 1) {
			name := s.nameOf(s.column[r])
			ways := append(s.waysFor(r, s.column[r:r+1]), wayColumn(r, noColumn, "%s belongs to the edges", name))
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
		hasValues := s.network.weights != "unweighted" && (s.network.weights != "positive" || s.options.P > 0)
		s.assignNext(pRole, func(i int) bool { return i == 2 && hasValues })
		return nil
	}
	if len(s.sample.rows) == 0 || bothChosen {
		return nil
	}
	if !isoDate.MatchString(cellAt(s.sample.rows[0], first+2)) {
		s.zeroInDoubt = s.assignNext(pRole, next)
	}
	if s.anyChosen() {
		return nil
	}
	return s.checkPositions(first)
}

// checkPositions doubts a reading by position that the values speak against.
func (s *sheet) checkPositions(first int) error {
	column := func(i int) profile { return s.sample.column(first + i) }
	width, third, fourth := s.width()-first, column(2), column(3)
	// A log with Unix times, or MovieLens, may well have one line for each user, but counts them from 1.
	ratings := column(width-1).isUnixTime() && column(0).low > 0 || s.rows.separator == "::"
	allOnes := third.isUnit() && third.low > 0
	indexed := first == 0 && width > 2 && column(0).isRising() && third.fractions == 0 && !allOnes &&
		(column(0).low == 0 || column(0).numbers > 2 || third.texts > 0 || fourth.isGraded()) && !ratings
	var problem string
	switch {
	case width < 2:
		return nil
	case indexed:
		problem = "column 1 may only number the rows"
	case width > maxEdgeColumns:
		problem = "an edge list without headings has 2 to 4 columns (arrival, offline vertex, value, time)"
	case column(0).fractions > 0 && column(0).ids == 0, column(1).fractions > 0 && column(1).ids == 0:
		problem = "a fraction is no vertex"
	case s.column[pRole] >= 0 && third.numbers == 0 && third.texts > 0:
		problem = s.nameOf(first+2) + " holds no probabilities"
	case fourth.isGraded():
		problem = s.nameOf(first+3) + " is more like a probability than a time"
	default:
		return nil
	}
	var ways []way
	if indexed {
		ways = s.waysByPosition(1)
	}
	if !indexed || width == 3 && third.texts == 0 || width == 4 && fourth.isIDs() {
		ways = append(ways, s.waysByPosition(first)...)
	}
	if !indexed && s.options.Layout == "" && (width > maxEdgeColumns || column(1).fractions > 0) {
		ways = append(ways, wayMatrix)
	}
	return doubtf(ways, "%s, and %s", s.found(), problem)
}

// waysByPosition takes the ends from this column and the next, and p from any later one that looks like it.
func (s *sheet) waysByPosition(first int) []way {
	ends := way{
		condition: fmt.Sprintf("%s arrives at %s", s.nameOf(first), s.nameOf(first+1)),
		columns:   columnChoice{arrivalRole: s.flagFor(first), offlineRole: s.flagFor(first + 1)},
	}
	var graded []int
	for i := first + 2; i < s.width(); i++ {
		if s.sample.column(i).isGraded() {
			graded = append(graded, i)
		}
	}
	if graded == nil {
		return []way{ends}
	}
	ways := s.waysFor(pRole, graded)
	for i, w := range ways {
		ways[i] = ends.then(w)
	}
	return ways
}

// waysFor offers each of the first few columns for a role.
func (s *sheet) waysFor(r role, columns []int) []way {
	holds := [numRoles]string{
		"names the arrivals", "names the offline vertices", "holds the probabilities",
		"counts the arrivals", "holds the offline weights",
	}
	var ways []way
	for _, i := range columns[:min(len(columns), maxWays)] {
		ways = append(ways, wayColumn(r, s.flagFor(i), "%s %s", s.nameOf(i), holds[r]))
	}
	return ways
}

// mayBeSide reports whether a column could name vertices.
func (s *sheet) mayBeSide(column int) bool {
	p := s.sample.column(column)
	return p.fractions == 0 && p.texts+p.numbers > 0 && !s.isBookkeeping(column) && !s.headed(ratingHeading)(column)
}

// doubtSides refuses a file in which no column is known to be that of the arrivals or of the offline vertices.
func (s *sheet) doubtSides() error {
	missing := slices.DeleteFunc([]role{arrivalRole, offlineRole}, func(r role) bool { return s.column[r] >= 0 })
	columns := s.unused(s.mayBeSide)
	if len(columns) < len(missing) {
		columns = s.unused(func(i int) bool { return s.mayBeSide(i) || i == 0 && s.headerLine > 0 })
	}
	// A column of text is likelier to hold names than one of numbers.
	texts := s.unused(func(i int) bool { return s.mayBeSide(i) && s.sample.column(i).numbers == 0 })
	if len(texts) >= len(missing) {
		columns = texts
	}
	var ways []way
	if len(missing) == 1 {
		ways = s.waysFor(missing[0], columns)
	} else if len(columns) > 1 {
		arrivals, offline := s.waysFor(arrivalRole, columns), s.waysFor(offlineRole, columns)
		ways = []way{arrivals[0].then(offline[1]), arrivals[1].then(offline[0])}
	}
	if s.options.Layout == "" && s.column[pRole] < 0 && s.sample.column(1).numbers > 0 && allDiffer(s.sample.keys(1)) &&
		(ways == nil || s.hasEmptyCorner() || s.sample.unitFrom(1) || s.width() > maxEdgeColumns) {
		ways = append(ways, wayMatrix)
	}
	if ways == nil {
		return fmt.Errorf("%s, and no column %s; name one with --columns %[2]s=COLUMN", s.found(), missing[0])
	}
	return doubtf(ways, "%s, and no column %s", s.found(), missing[0])
}

// doubtP refuses a file without probabilities.
func (s *sheet) doubtP() error {
	if s.network.weights == "positive" || s.network.weights == "unweighted" {
		return doubtf([]way{wayOneP}, "a KONECT network that is %q has no probabilities", s.network.weights)
	}
	var columns []int
	for i := range s.width() {
		free := !slices.Contains(s.column[:], i) || i == s.column[weightRole] && s.chosen[weightRole] == ""
		if free && s.isOpen(pRole) && s.sample.column(i).isGraded() && !s.headed(ratingHeading)(i) &&
			!s.isBookkeeping(i) && !strings.Contains(s.heading(i), "‰") {
			columns = append(columns, i)
		}
	}
	if len(s.sample.rows) > 0 && (s.headings == nil || s.layout == LayoutEdges && len(s.headings) == 2) {
		return doubtf(append(s.waysFor(pRole, columns), wayOneP), "line %d: no probability is given", s.sample.lines[0])
	}
	return doubtf(append(s.waysFor(pRole, columns), wayOneP), "%s, and no column p", s.found())
}
