package sheet

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/stochmatch/stochmatch/instance/internal/grid"
	"github.com/stochmatch/stochmatch/instance/internal/number"
)

// maxTitleLines is how many lines may stand above the header.
const maxTitleLines = 100

// A header names the columns. Its zero value is that of a file without one.
type header struct {
	headings grid.Row
	// headerLine is 0 if no line holds the headings, and headerSeparator is what splits that line.
	headerLine      int
	headerSeparator string
	// commented means that the line is a comment, as NumPy and SNAP write it.
	commented bool
	// placeholders means that the headings only number the columns, as pandas and R do by default.
	placeholders bool
}

// headerSeparators are those that a header is tried with, before the rest of the file is looked at.
var headerSeparators = []string{",", ";", "\t", "|", "::"}

// Recognises reports whether the start of a file has an edge of two numbers, or a header that names both sides.
func Recognises(head string) bool {
	_, lines := grid.FirstLines(head, maxTitleLines+1)
	return len(lines) > 0 && startsWithIDs(grid.Cells(lines[0].Text, separatorOf(lines[:1]))) ||
		new(sheet).findNamedHeader(lines, headerSeparators)
}

func startsWithIDs(cells grid.Row) bool {
	return len(cells) >= 2 && number.IsID(cells[0]) && number.IsID(cells[1])
}

// separatorOf returns the separator that most of the lines have.
func separatorOf(lines []grid.Line) string {
	votes, best := map[string]int{}, grid.Blanks
	for _, line := range lines {
		ends, _, _ := strings.Cut(line.Text, "{")
		separator, most := grid.Blanks, 1
		// Commas may be decimal and bars may be in a name, so the other separators go first.
		for _, candidate := range []string{"::", "\t", ";", "|", ","} {
			cells, err := grid.AppendCells(nil, strings.TrimRight(ends, " "), candidate)
			wrong := func(cell string) bool { return splitsFurther(cell, candidate) }
			if err == nil && len(cells) > most && (separator == grid.Blanks || separator == "|") &&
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
	return len(words) > 1 && every(words, number.Is) || separator == "\t" && strings.HasSuffix(cell, ",")
}

// isAlignedEdge reports whether a line is an edge of numbers, which any mix of spaces and tabs may separate.
func isAlignedEdge(line grid.Line) bool {
	cells := grid.Cells(line.Text, grid.Blanks)
	return startsWithIDs(cells) && every(cells, number.Is)
}

// findHeader settles the separator and the header, and takes the sample.
func (s *sheet) findHeader() error {
	comments, lines := grid.FirstLines(s.rows.Text, maxTitleLines+1)
	for _, comment := range comments {
		if err := s.network.readComment(grid.CommentWords(comment.Text), comment.Number); err != nil {
			return grid.AtLine(comment.Number, err)
		}
	}
	s.rows.Separator = separatorOf(lines)
	if s.options.Layout != Matrix && every(lines, isAlignedEdge) {
		s.rows.Separator = grid.Blanks
	}
	first := lines[:min(1, len(lines))]
	if s.options.Layout == Edges {
		lines = first
	}
	// The keys of dictionaries are the surest headings, then a line that names both sides, then such a comment.
	switch s.headings = s.rows.FindKeys(first); {
	case s.headings != nil:
	case s.findNamedHeader(lines, headerSeparators),
		s.rows.Separator == grid.Blanks && s.findNamedHeader(first, []string{grid.Blanks}):
		s.rows.Separator = s.headerSeparator
	default:
		s.findCommentedHeader(comments, first)
	}
	err := s.takeSample()
	if err == nil && s.headings == nil {
		err = s.findHeaderByKind()
	}
	if s.headerLine > 0 && s.lacksCorner(lines) {
		s.headings = slices.Insert(s.headings, 0, "")
	}
	return err
}

// namesBothSides reports whether the cells head the arrivals and the offline vertices, by known or chosen headings.
func (s *sheet) namesBothSides(cells grid.Row) bool {
	names := func(r role) bool { return columnHeaded(cells, r) >= 0 || holdsChosen(cells, s.chosen[r]) }
	_, _, graph := endpoints(cells)
	return len(cells) > 1 && (graph || names(arrivalRole) && names(offlineRole))
}

// findNamedHeader takes the first line that names both sides. Those above it are a title.
func (s *sheet) findNamedHeader(lines []grid.Line, separators []string) bool {
	for _, line := range lines {
		for _, separator := range separators {
			cells := grid.Cells(line.Text, separator)
			if !s.namesBothSides(cells) {
				continue
			}
			// Vertices may be called node1 and node2, but then their edge has a value or they come again.
			source, target, graph := endpoints(cells)
			mayBeEdge := graph || separator == grid.Blanks || s.options.Layout == Edges
			repeatsOne := func(l grid.Line) bool {
				other := grid.Cells(l.Text, separator)
				return slices.Contains(other, cells[source]) != slices.Contains(other, cells[target])
			}
			if mayBeEdge && slices.ContainsFunc(cells, number.Is) || graph && slices.ContainsFunc(lines, repeatsOne) {
				continue
			}
			s.header = header{headings: cells, headerLine: line.Number, headerSeparator: separator}
			return true
		}
	}
	return false
}

// findCommentedHeader takes the last comment that names both sides, unless it is prose.
func (s *sheet) findCommentedHeader(comments, first []grid.Line) {
	for _, line := range slices.Backward(comments[max(0, len(comments)-maxTitleLines):]) {
		for _, separator := range append(slices.Clip(headerSeparators), grid.Blanks) {
			text := strings.TrimLeft(line.Text, "# ")
			if separator == grid.Blanks {
				text = strings.TrimLeft(text, "%")
			}
			cells := grid.Cells(text, separator)
			fits := len(first) > 0 && len(cells) == len(grid.Cells(first[0].Text, s.rows.Separator))
			if s.namesBothSides(cells) && (fits || separator != grid.Blanks && columnHeaded(cells, pRole) >= 0) ||
				fits && holdsChosen(cells, s.chosen[:]...) {
				s.header = header{headings: cells, headerLine: line.Number, headerSeparator: separator, commented: true}
				if len(first) == 0 || len(grid.Cells(first[0].Text, separator)) == len(cells) {
					s.rows.Separator = separator
				}
				return
			}
		}
	}
}

// takeSample splits the lines in hand. A fault in them is met again when the rows are read, so it is reported here
// only if it leaves the sample empty.
func (s *sheet) takeSample() error {
	var rows []grid.Row
	var lines []int
	ahead := s.rows.Ahead()
	for range s.headerLine {
		_, _ = ahead.NextLine()
	}
	err := ahead.Each(func(string, int) error { return nil }, func(cells grid.Row, line int) error {
		rows, lines = append(rows, slices.Clone(cells.Trim())), append(lines, line)
		return nil
	})
	if s.sample = newSample(rows, lines); len(rows) > 0 || s.headerLine > 0 {
		return nil
	}
	return cmp.Or(err, errNoEdges)
}

// findHeaderByKind takes the first row for a header if it differs in kind from those below it.
func (s *sheet) findHeaderByKind() error {
	rows, at := s.sample.rows, 0
	for at < min(len(rows)-1, maxTitleLines) && s.sample.width() > 1 && len(rows[at]) == 1 && !number.Is(rows[at][0]) {
		at++ // A lone text is a title.
	}
	first, below := rows[at], s.sample.from(at+1)
	is, sure := s.isHeader(first, below)
	if !sure {
		ways := []way{wayTable, wayEdges}
		if s.sample.unitFrom(0) {
			ways = append(ways, wayMatrix)
		}
		return doubtf(ways, "line %d: %s may be a header or an edge", s.sample.lines[at], first)
	}
	if is {
		s.header = header{headings: first, headerLine: s.sample.lines[at], headerSeparator: s.rows.Separator}
		s.sample, s.placeholders = below, arePlaceholders(first)
	}
	return nil
}

// arePlaceholders reports whether the cells are the default headings of pandas (0, 1, 2) or R (V1, V2, V3), perhaps
// after the empty heading of a column of row numbers.
func arePlaceholders(cells grid.Row) bool {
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

// isHeader judges a first row that does not name both sides. Unless the answer is sure, the file is refused.
func (s *sheet) isHeader(first grid.Row, below sample) (is, sure bool) {
	as, hasNumber := s.options.Layout, slices.ContainsFunc(first, number.Is)
	isText := func(cell string) bool { return !isMissing(cell) && !number.Is(cell) }
	isLabel := func(cell string) bool { return isText(cell) || number.IsID(cell) }
	switch {
	case as == Table, holdsChosen(first, s.chosen[:]...):
		return true, true
	case s.network.kind != "":
		return false, true
	case first[0] == "": // An empty corner stands above the labels of the rows.
		return !hasNumber || allDiffer(first) && every(first[1:], isLabel), true
	case !hasNumber && slices.ContainsFunc(first, isText) && slices.ContainsFunc(below.columns, profile.isNumeric):
		return true, true // The row is all text, and stands above a column of numbers.
	case as == Edges:
		return false, true
	case !hasNumber:
		return isHeaderOfNames(first, below)
	case arePlaceholders(first) && len(below.rows) > 0:
		return s.isPandasHeader(first, below)
	}
	// The row has numbers. It is a header only if they label the columns of a matrix: they all differ, and either
	// the corner is a heading, or they are no probabilities while the rows below hold nothing else.
	if len(first) < 2 || len(below.rows) == 0 || !allDiffer(first[1:]) || !every(first[1:], isLabel) {
		return false, true
	}
	namedCorner := isRoleWord(first[0]) || isText(first[0]) && below.column(0).isNumeric()
	noEdgeList := below.column(1).fractions > 0 || below.width() > maxEdgeColumns ||
		as == Matrix && s.options.P == 0
	beyondOne := !newSample([]grid.Row{first}, nil).unitFrom(1)
	return namedCorner && (below.unitFrom(1) || as == Matrix) ||
		noEdgeList && beyondOne && below.unitFrom(1) && len(first) == below.width(), true
}

// isHeaderOfNames judges a row of text above other text. It is an edge if a name comes
// again, or if each differs only in its digits from one below.
func isHeaderOfNames(first grid.Row, below sample) (is, sure bool) {
	stem := func(name string) string { return strings.TrimRightFunc(name, unicode.IsDigit) }
	ends := first[:min(2, len(first))]
	for _, row := range below.rows {
		if !slices.Equal(row, first) && (slices.Contains(ends, row[0]) || slices.Contains(ends, row.At(1))) {
			return false, true
		}
	}
	if arePlaceholders(first) || slices.ContainsFunc(first, isRoleWord) {
		return true, true
	}
	return false, len(first) < 2 || slices.ContainsFunc(below.rows, func(row grid.Row) bool {
		return !slices.Equal(row, first) && stem(row[0]) == stem(first[0]) && stem(row.At(1)) == stem(first[1])
	})
}

// isPandasHeader judges a first row of 0, 1 and so on.
func (s *sheet) isPandasHeader(first grid.Row, below sample) (is, sure bool) {
	left, right := below.column(0), below.column(1)
	switch {
	case left.numbers == 0 || right.numbers == 0, left.pointed == left.numbers && right.pointed == right.numbers:
		return true, true // The cells below are names, or are written as decimals, unlike this row.
	case len(first) > 2:
		// The 2 is no probability, but with --p it could be the value of an edge.
		is = s.options.Layout == Matrix || !left.isIDs() || !right.isIDs() || len(first) > maxEdgeColumns ||
			s.options.P == 0 && below.column(2).isUnit()
		return is, is
	case s.options.Layout == Matrix || s.rows.Separator == grid.Blanks:
		return false, true
	}
	// Many edge lists start with the edge 0,1. It is in doubt only if it does not fit in with the rest.
	next := number.Wholes(below.rows[0])
	fits := min(left.low, right.low) == 0 && len(next) == 2 && (next[0] > 0 || next[1] > 1) &&
		!slices.Contains(below.keys(2), "0\x001")
	if fits && s.rows.Separator == "," {
		s.graph.Note(`the first line, "0,1", is read as an edge (if it is a header, add --as table)`)
	}
	// Without --p the file is refused in any case, and the advice must then give both readings.
	return false, fits && s.options.P > 0
}

// lacksCorner reports whether the header has no cell above the names of the rows, as R writes it.
func (s *sheet) lacksCorner(lines []grid.Line) bool {
	if len(s.sample.rows) == 0 || s.profile(0).fractions > 0 || !allDiffer(s.sample.keys(1)) ||
		!every(s.sample.rows, func(row grid.Row) bool { return len(row) == len(s.headings)+1 }) {
		return false
	}
	// Among commas, the cell too many may be half of a decimal number, so only R's quotes are evidence.
	quoted := slices.ContainsFunc(lines, func(l grid.Line) bool {
		return l.Number == s.sample.lines[0] && strings.HasPrefix(l.Text, `"`) &&
			strings.HasPrefix(lines[0].Text, `"`)
	})
	return s.headings[0] != "" &&
		(quoted || s.rows.Separator != "," && (s.profile(0).isRising() || s.sample.numericFrom(1)))
}

// skipHeader moves past the title and the header. It refuses to skip an edge, which sorting a sheet may have moved
// above the header.
func (s *sheet) skipHeader() error {
	for s.rows.Line < s.headerLine {
		line, err := s.rows.NextLine()
		if err != nil {
			return grid.AtLine(s.rows.Line, err)
		}
		cells := grid.Cells(line, s.rows.Separator)
		cell := func(r role) string { return cells.At(s.column[r]) }
		if s.rows.Line < s.headerLine && !grid.IsComment(line) && cell(arrivalRole) != "" && cell(offlineRole) != "" &&
			(s.column[pRole] < 0 || number.Is(cell(pRole))) {
			return fmt.Errorf("line %d: this looks like an edge, but the header is below it, on line %d",
				s.rows.Line, s.headerLine)
		}
	}
	return nil
}
