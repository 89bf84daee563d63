package instance

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// maxTitleLines is how many lines may stand above the header.
const maxTitleLines = 100

// A header names the columns. Its zero value is that of a file without one.
type header struct {
	headings []string
	// headerLine is 0 if no line holds the headings, and headerSeparator is what splits that line.
	headerLine      int
	headerSeparator string
	// commented means that the line is a comment, as NumPy and SNAP write it.
	commented bool
	// placeholders means that the headings only number the columns, as pandas and R do by default.
	placeholders bool
}

type textLine struct {
	text   string
	number int
}

// dataLines returns the first lines that are neither blank nor comments.
func dataLines(text string, most int) []textLine {
	var lines []textLine
	for number, line := range filledLines(text) {
		if len(lines) == most {
			break
		}
		if !isComment(line) {
			lines = append(lines, textLine{line, number})
		}
	}
	return lines
}

// preamble returns the comments at the start of a file.
func preamble(text string) []textLine {
	var comments []textLine
	for number, line := range filledLines(text) {
		if !isComment(line) {
			break
		}
		comments = append(comments, textLine{line, number})
	}
	return comments
}

// headerSeparators are those that a header is tried with, before the rest of the file is looked at.
var headerSeparators = []string{",", ";", "\t", "|", "::"}

func looksLikeTable(head []byte) bool {
	var s sheet
	return s.findNamedHeader(dataLines(string(head), maxTitleLines+1), headerSeparators)
}

func looksLikeEdgeList(head []byte) bool {
	lines := dataLines(string(head), 1)
	return len(lines) > 0 && startsWithIDs(cellsOf(lines[0].text, separatorOf(lines)))
}

func startsWithIDs(cells []string) bool { return len(cells) >= 2 && isID(cells[0]) && isID(cells[1]) }

// separatorOf returns the separator that most of the lines have.
func separatorOf(lines []textLine) string {
	votes, best := map[string]int{}, blanks
	for _, line := range lines {
		ends, _, _ := strings.Cut(line.text, "{")
		separator, most := blanks, 1
		// Commas may be decimal and bars may be in a name, so the other separators go first.
		for _, candidate := range []string{"::", "\t", ";", "|", ","} {
			cells, err := appendCells(nil, strings.TrimRight(ends, " "), candidate)
			wrong := func(cell string) bool { return splitsFurther(cell, candidate) }
			if err == nil && len(cells) > most && (separator == blanks || separator == "|") &&
				!slices.ContainsFunc(cells[:len(cells)-1], wrong) {
				separator, most = candidate, len(cells)
			}
		}
		if votes[separator]++; votes[separator] > votes[best] {
			best = separator
		}
	}
	return best
}

// splitsFurther reports whether a cell shows that the separator was the wrong one, as "1 2 0" or "1," does.
func splitsFurther(cell, separator string) bool {
	words := strings.Fields(cell)
	return len(words) > 1 && every(words, isNumber) || separator == "\t" && strings.HasSuffix(cell, ",")
}

// isAlignedEdge reports whether a line is an edge of numbers, which any mix of spaces and tabs may separate.
func isAlignedEdge(line textLine) bool {
	cells := cellsOf(line.text, blanks)
	return startsWithIDs(cells) && every(cells, isNumber)
}

// findHeader settles the separator and the header, and takes the sample.
func (s *sheet) findHeader() error {
	lines, comments := dataLines(s.rows.text, maxTitleLines+1), preamble(s.rows.text)
	if err := s.network.readComments(comments); err != nil {
		return err
	}
	s.rows.separator = separatorOf(lines)
	if s.options.Layout != LayoutMatrix && every(lines, isAlignedEdge) {
		s.rows.separator = blanks
	}
	first := lines[:min(1, len(lines))]
	if s.options.Layout == LayoutEdges {
		lines = first
	}
	switch {
	case len(first) > 0 && endsInDictionary.MatchString(first[0].text):
		s.headings = s.rows.findKeys()
	case s.findNamedHeader(lines, headerSeparators),
		s.rows.separator == blanks && s.findNamedHeader(first, []string{blanks}):
		s.rows.separator = s.headerSeparator
	default:
		s.findCommentedHeader(comments, first)
	}
	if err := s.takeSample(); err != nil {
		return err
	}
	if s.headings == nil {
		if err := s.findHeaderByKind(); err != nil {
			return err
		}
	}
	if s.headerLine > 0 && s.lacksCorner(lines) {
		s.headings = slices.Insert(s.headings, 0, "")
	}
	return nil
}

// namesBothSides counts the headings that the user chose as well as the known ones.
func (s *sheet) namesBothSides(cells []string) bool {
	names := func(r role) bool { return columnHeaded(cells, r) >= 0 || s.chosen.heads(r, cells) }
	_, _, graph := endpoints(cells)
	return len(cells) > 1 && (graph || names(arrivalRole) && names(offlineRole))
}

// findNamedHeader takes the first line that names both sides. Those above it are a title.
func (s *sheet) findNamedHeader(lines []textLine, separators []string) bool {
	for _, line := range lines {
		for _, separator := range separators {
			cells := cellsOf(line.text, separator)
			if !s.namesBothSides(cells) {
				continue
			}
			// Vertices may be called node1 and node2, but then their edge has a value or they come again.
			source, target, graph := endpoints(cells)
			mayBeEdge := graph || separator == blanks || s.options.Layout == LayoutEdges
			repeatsOne := func(l textLine) bool {
				other := cellsOf(l.text, separator)
				return slices.Contains(other, cells[source]) != slices.Contains(other, cells[target])
			}
			if mayBeEdge && slices.ContainsFunc(cells, isNumber) || graph && slices.ContainsFunc(lines, repeatsOne) {
				continue
			}
			s.header = header{headings: cells, headerLine: line.number, headerSeparator: separator}
			return true
		}
	}
	return false
}

// findCommentedHeader takes the last comment that names both sides, unless it is prose.
func (s *sheet) findCommentedHeader(comments, first []textLine) {
	for _, line := range slices.Backward(comments[max(0, len(comments)-maxTitleLines):]) {
		for _, separator := range append(slices.Clip(headerSeparators), blanks) {
			text := strings.TrimLeft(line.text, "# ")
			if separator == blanks {
				text = strings.TrimLeft(text, "%")
			}
			cells := cellsOf(text, separator)
			fits := len(first) > 0 && len(cells) == len(cellsOf(first[0].text, s.rows.separator))
			if s.namesBothSides(cells) && (fits || separator != blanks && columnHeaded(cells, pRole) >= 0) ||
				fits && s.hasChosenHeading(cells) {
				s.header = header{headings: cells, headerLine: line.number, headerSeparator: separator, commented: true}
				if len(first) == 0 || len(cellsOf(first[0].text, separator)) == len(cells) {
					s.rows.separator = separator
				}
				return
			}
		}
	}
}

func (s *sheet) hasChosenHeading(cells []string) bool {
	for r := range numRoles {
		if s.chosen.heads(r, cells) {
			return true
		}
	}
	return false
}

// takeSample splits the lines in hand. It reports a fault only if that leaves nothing to go by.
func (s *sheet) takeSample() error {
	var rows [][]string
	var lines []int
	ahead := s.rows.ahead()
	for range s.headerLine {
		_, _ = ahead.nextLine()
	}
	err := ahead.each(func(string, int) error { return nil }, func(cells []string, line int) error {
		rows, lines = append(rows, slices.Clone(trimCells(cells))), append(lines, line)
		return nil
	})
	if s.sample = newExcerpt(rows, lines); len(rows) > 0 || s.headerLine > 0 {
		return nil
	}
	if err == nil {
		err = errors.New("the file has no edges")
	}
	return err
}

// findHeaderByKind takes the first row for a header if it differs in kind from those below it.
func (s *sheet) findHeaderByKind() error {
	rows, at := s.sample.rows, 0
	for at < min(len(rows)-1, maxTitleLines) && s.sample.width() > 1 && len(rows[at]) == 1 && !isNumber(rows[at][0]) {
		at++ // A lone text is a title.
	}
	first, below := rows[at], s.sample.from(at+1)
	is, sure := s.isHeader(first, below)
	if !sure {
		ways := []way{wayTable, wayEdges}
		if s.sample.unitFrom(0) {
			ways = append(ways, wayMatrix)
		}
		return doubtf(ways, "line %d: %s may be a header or an edge", s.sample.lines[at], quoteAll(first))
	}
	if is {
		s.header = header{headings: first, headerLine: s.sample.lines[at], headerSeparator: s.rows.separator}
		s.sample, s.placeholders = below, arePlaceholders(first)
	}
	return nil
}

// arePlaceholders knows 0, 1, 2 from pandas and V1, V2, V3 from R, perhaps after a column of row numbers.
func arePlaceholders(cells []string) bool {
	if cells[0] == "" {
		cells = cells[1:]
	}
	pandas, r := true, true
	for i, cell := range cells {
		pandas = pandas && cell == strconv.Itoa(i)
		r = r && (cell == "V"+strconv.Itoa(i+1) || cell == "X"+strconv.Itoa(i+1))
	}
	return len(cells) > 1 && (pandas || r)
}

// isHeader judges a first row that does not name both sides.
func (s *sheet) isHeader(first []string, below excerpt) (is, sure bool) {
	as, hasNumber := s.options.Layout, slices.ContainsFunc(first, isNumber)
	isText := func(cell string) bool { return !isMissing(cell) && !isNumber(cell) }
	isLabel := func(cell string) bool { return isText(cell) || isID(cell) }
	switch {
	case as == LayoutTable, s.hasChosenHeading(first):
		return true, true
	case s.network.kind != "":
		return false, true
	case first[0] == "":
		return !hasNumber || allDiffer(first) && every(first[1:], isLabel), true
	case !hasNumber && slices.ContainsFunc(first, isText) && slices.ContainsFunc(below.columns, profile.isNumeric):
		return true, true
	case as == LayoutEdges:
		return false, true
	case !hasNumber:
		return isHeaderOfNames(first, below)
	case arePlaceholders(first) && len(below.rows) > 0:
		return s.isPandasHeader(first, below)
	}
	// What is left is a matrix whose columns are labelled by numbers.
	if len(first) < 2 || len(below.rows) == 0 || !allDiffer(first[1:]) || !every(first[1:], isLabel) {
		return false, true
	}
	_, sideInCorner := roleOf(first[0])
	namedCorner := sideInCorner && len(first[0]) > 1 || isText(first[0]) && below.column(0).isNumeric()
	noEdgeList := below.column(1).fractions > 0 || below.width() > maxEdgeColumns ||
		as == LayoutMatrix && s.options.P == 0
	beyondOne := !newExcerpt([][]string{first}, nil).unitFrom(1)
	return namedCorner && (below.unitFrom(1) || as == LayoutMatrix) ||
		noEdgeList && beyondOne && below.unitFrom(1) && len(first) == below.width(), true
}

// isHeaderOfNames judges a row of text above other text. It is an edge if a name comes
// again, or if each differs only in its digits from one below.
func isHeaderOfNames(first []string, below excerpt) (is, sure bool) {
	stem := func(name string) string { return strings.TrimRightFunc(name, unicode.IsDigit) }
	ends := first[:min(2, len(first))]
	for _, row := range below.rows {
		if !slices.Equal(row, first) && (slices.Contains(ends, row[0]) || slices.Contains(ends, cellAt(row, 1))) {
			return false, true
		}
	}
	if arePlaceholders(first) || slices.ContainsFunc(first, func(cell string) bool {
		_, known := roleOf(cell)
		return known && len(cell) > 1
	}) {
		return true, true
	}
	return false, len(first) < 2 || slices.ContainsFunc(below.rows, func(row []string) bool {
		return !slices.Equal(row, first) && stem(row[0]) == stem(first[0]) && stem(cellAt(row, 1)) == stem(first[1])
	})
}

// isPandasHeader judges a first row of 0, 1 and so on.
func (s *sheet) isPandasHeader(first []string, below excerpt) (is, sure bool) {
	left, right := below.column(0), below.column(1)
	switch {
	case left.numbers == 0 || right.numbers == 0, left.pointed == left.numbers && right.pointed == right.numbers:
		return true, true
	case len(first) > 2:
		// The 2 is no probability, but with --p it could be the value of an edge.
		is = s.options.Layout == LayoutMatrix || !left.isIDs() || !right.isIDs() || len(first) > maxEdgeColumns ||
			s.options.P == 0 && below.column(2).isUnit()
		return is, is
	case s.options.Layout == LayoutMatrix || s.rows.separator == blanks:
		return false, true
	}
	// Many edge lists start with the edge 0,1. It is in doubt only if it does not fit in with the rest.
	next := wholeNumbers(below.rows[0])
	fits := min(left.low, right.low) == 0 && len(next) == 2 && (next[0] > 0 || next[1] > 1) &&
		!slices.Contains(below.keys(2), "0\x001")
	if fits && s.options.P == 0 {
		return false, false // The file needs --p in any case, and the advice must give both readings.
	}
	if fits && s.rows.separator == "," {
		s.remarks = append(s.remarks, `the first line, "0,1", is read as an edge (if it is a header, add --as table)`)
	}
	return false, fits
}

// lacksCorner reports whether the header has no cell above the names of the rows, as R writes it.
func (s *sheet) lacksCorner(lines []textLine) bool {
	if len(s.sample.rows) == 0 || s.sample.column(0).fractions > 0 || !allDiffer(s.sample.keys(1)) ||
		!every(s.sample.rows, func(row []string) bool { return len(row) == len(s.headings)+1 }) {
		return false
	}
	// Among commas, the cell too many may be half of a decimal number, so only R's quotes are evidence.
	quoted := slices.ContainsFunc(lines, func(l textLine) bool {
		return l.number == s.sample.lines[0] && strings.HasPrefix(l.text, `"`) &&
			strings.HasPrefix(lines[0].text, `"`)
	})
	return s.headings[0] != "" &&
		(quoted || s.rows.separator != "," && (s.sample.column(0).isRising() || s.sample.numericFrom(1)))
}

// skipHeader refuses to skip an edge, such as sorting a sheet moves above its header.
func (s *sheet) skipHeader() error {
	for s.rows.line < s.headerLine {
		line, err := s.rows.nextLine()
		if err != nil {
			return fmt.Errorf("line %d: %w", s.rows.line, err)
		}
		cells := cellsOf(line, s.rows.separator)
		cell := func(r role) string { return cellAt(cells, s.column[r]) }
		if s.rows.line < s.headerLine && !isComment(line) && cell(arrivalRole) != "" && cell(offlineRole) != "" &&
			(s.column[pRole] < 0 || isNumber(cell(pRole))) {
			return fmt.Errorf("line %d: this looks like an edge, but the header is below it, on line %d",
				s.rows.line, s.headerLine)
		}
	}
	return nil
}
