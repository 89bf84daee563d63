package sheet

import (
	"fmt"
	"slices"
	"strings"
)

// This file refuses columns whose roles are in doubt, and lists the ways out.

// checkPlural doubts that numbers under a heading such as "impressions" name the arrivals.
func (s *sheet) checkPlural() error {
	plural := s.column[arrivalRole]
	others, letters := s.unused(s.mayBeSide), lettersOf(s.heading(plural))
	if len(others) == 0 && !strings.HasPrefix(letters, "impr") && letters != "views" {
		return nil
	}
	var ways []way
	for _, w := range s.waysFor(arrivalRole, others) {
		ways = append(ways, w.then(s.wayFor(countRole, plural)))
	}
	if ways == nil {
		ways = []way{s.wayFor(arrivalRole, plural)}
	}
	return doubtf(ways, "%s, and the numbers under %s may be counts, not names", s.found(), s.nameOf(plural))
}

// checkPositions doubts a reading by position that the values speak against.
func (s *sheet) checkPositions(first int) error {
	column := func(i int) profile { return s.profile(first + i) }
	width, third, fourth := s.width()-first, column(2), column(3)
	// A log with Unix times, or MovieLens, may well have one line for each user, but counts them from 1.
	ratings := column(width-1).isUnixTime() && column(0).low > 0 || s.rows.Separator == "::"
	allOnes := third.isUnit() && third.low > 0
	// A column that only numbers the rows rises, and leaves the other end of the edge, not a probability, third.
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
	// The ways out are to skip column 1, to keep it where that leaves a value or a time, and to read a matrix.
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
	ends := s.wayFor(arrivalRole, first).then(s.wayFor(offlineRole, first+1))
	var ways []way
	for i := first + 2; i < s.width() && len(ways) < maxWays; i++ {
		if s.profile(i).isGraded() {
			ways = append(ways, ends.then(s.wayFor(pRole, i)))
		}
	}
	if ways == nil {
		return []way{ends}
	}
	return ways
}

// wayFor offers a column for a role.
func (s *sheet) wayFor(r role, column int) way {
	holds := [numRoles]string{
		"names the arrivals", "names the offline vertices", "holds the probabilities",
		"counts the arrivals", "holds the offline weights",
	}
	return wayColumn(r, s.flagFor(column), "%s %s", s.nameOf(column), holds[r])
}

// waysFor offers each of the first few columns for a role.
func (s *sheet) waysFor(r role, columns []int) (ways []way) {
	for _, i := range columns[:min(len(columns), maxWays)] {
		ways = append(ways, s.wayFor(r, i))
	}
	return ways
}

// mayBeSide reports whether a column could name vertices.
func (s *sheet) mayBeSide(column int) bool {
	p := s.profile(column)
	return p.fractions == 0 && p.texts+p.numbers > 0 && !s.isBookkeeping(column) && !s.headed(column, ratingHeading)
}

// doubtSides refuses a file in which no column is known to be that of the arrivals or of the offline vertices.
func (s *sheet) doubtSides() error {
	missing := slices.DeleteFunc([]role{arrivalRole, offlineRole}, func(r role) bool { return s.column[r] >= 0 })
	columns := s.unused(s.mayBeSide)
	if len(columns) < len(missing) {
		columns = s.unused(func(i int) bool { return s.mayBeSide(i) || i == 0 && s.headerLine > 0 })
	}
	// A column of text is likelier to hold names than one of numbers.
	texts := s.unused(func(i int) bool { return s.mayBeSide(i) && s.profile(i).numbers == 0 })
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
	if s.options.Layout == "" && s.column[pRole] < 0 && s.profile(1).numbers > 0 && allDiffer(s.sample.keys(1)) &&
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
		if free && s.isOpen(pRole) && s.profile(i).isGraded() && !s.headed(i, ratingHeading) &&
			!s.isBookkeeping(i) && !strings.Contains(s.heading(i), "‰") {
			columns = append(columns, i)
		}
	}
	return doubtf(append(s.waysFor(pRole, columns), wayOneP), "%s, and no column p", s.found())
}
