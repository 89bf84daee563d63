package instance

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// A Layout says what the rows of a file of cells mean.
type Layout string

const (
	// LayoutTable has a header, and then an edge in each row. Both sides are in order of first appearance.
	LayoutTable Layout = "table"
	// LayoutEdges has an edge in each row, and needs no header. A side of numbers is in ascending order.
	LayoutEdges Layout = "edges"
	// LayoutMatrix has a row for each arrival and a column for each offline vertex, with or without labels.
	LayoutMatrix Layout = "matrix"
)

// Layouts returns every Layout.
func Layouts() []Layout { return []Layout{LayoutTable, LayoutEdges, LayoutMatrix} }

// A source is a file of cells, and what the user has said of it.
type source struct {
	rows    *rowReader
	options ReadOptions
	chosen  columnChoice
	// partial means that the rows are only the start of the file.
	partial bool
}

// A sheet reads a table, an edge list or a dense matrix. The first rows settle the header
// (header.go), the layout (layout.go) and the role of each column (columns.go). Then all
// rows go to a builder (edgerows.go, matrixrows.go). Any step may end in a doubt.
type sheet struct {
	source
	header
	network network
	// sample is the first rows below the header.
	sample excerpt
	layout Layout
	// column is each role's column, or -1. In a matrix p has the first of many.
	column [numRoles]int
	// zeroInDoubt means that nothing says whether a value of 0 is an edge.
	zeroInDoubt bool
	numbers     numberStyle
	graph       builder
	// remarks go into the note on how the file was read.
	remarks []string
}

func readSheet(text *bufio.Reader, options ReadOptions) (*Instance, string, error) {
	chosen, err := parseColumns(options.Columns)
	if err != nil {
		return nil, "", err
	}
	rows := &rowReader{source: text}
	// Long comments or long rows may fill the first block.
	for rows.source != nil && len(rows.text) < 4*maxLine && len(dataLines(rows.text, 3)) < 3 {
		if err := rows.fill(); err != nil {
			return nil, "", err
		}
	}
	start := source{rows.ahead(), options, chosen, rows.source != nil}
	s := sheet{source: source{rows: rows, options: options, chosen: chosen}}
	in, err := s.read()
	if err != nil {
		s.graph = builder{}
		return nil, "", advise(err, start)
	}
	return in, s.describe(), nil
}

func (s *sheet) read() (*Instance, error) {
	s.column = [numRoles]int{-1, -1, -1, -1, -1}
	for _, step := range []func() error{s.findHeader, s.settleLayout, s.assignColumns, s.skipHeader} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	s.learnDecimalMark()
	readRows := s.readEdges
	if s.layout == LayoutMatrix {
		readRows = s.readMatrix
	}
	if err := readRows(); err != nil {
		return nil, err
	}
	if err := s.numbers.checkDoubts(s.rows.separator); err != nil {
		return nil, err
	}
	if len(s.graph.offline.labels) == 0 {
		return nil, errors.New("the file has no edges")
	}
	in, err := s.graph.finish(extent{})
	// An edge that is given both as 0 and not may be from a log of clicks.
	if err != nil && s.chosen[pRole] == "" && (s.options.P > 0 || !s.sample.column(s.column[pRole]).isGraded()) {
		return nil, &doubt{err, []way{wayEveryRow}}
	}
	return in, err
}

// learnDecimalMark looks ahead, so that the first count or weight is read like the later ones.
func (s *sheet) learnDecimalMark() {
	for _, row := range s.sample.rows {
		for _, column := range s.column[pRole:] {
			if n, ok := parseNumber(cellAt(row, column), false); ok {
				s.numbers.learn(n)
			}
		}
	}
}

// probability returns that of an edge whose value is in this cell, and the value.
func (s *sheet) probability(cell string, percent bool) (p, value float64, err error) {
	n, ok := parseNumber(cell, percent)
	switch {
	case !ok:
		return 0, 0, fmt.Errorf("p: %w", errNotNumber(cell))
	case s.options.P > 0:
	case n.currency != "":
		return 0, 0, doubtf([]way{wayOneP}, "%.40q is money, not a probability", cell)
	case n.value < 0 || n.value > 1:
		return 0, 0, doubtf([]way{wayOneP}, "probability %v is outside [0,1]", n.value)
	}
	s.numbers.learn(n)
	p, err = s.options.edgeValue(n.value)
	return p, n.value, err
}

// setAmount gives a vertex the count or weight that the row has for it, if any.
func (s *sheet) setAmount(r role, vertices *side, vertex label, row []string, line int) error {
	cell := cellAt(row, s.column[r])
	if cell == "" {
		return nil
	}
	percent := r == weightRole && isPercentHeading(s.heading(s.column[r]))
	n, ok := parseNumber(cell, percent)
	if !ok || r == countRole && n.currency != "" {
		return fmt.Errorf("%s: %w", r, errNotNumber(cell))
	}
	s.numbers.learn(n)
	x, err := s.numbers.amount(n, percent, doubtfulNumber{cell, line, r == countRole})
	switch {
	case err != nil:
	case r == weightRole:
		err = checkMagnitude("weight", x)
	case n.doubtful && checkCount(x) != nil:
		err = fmt.Errorf("count: write %q without a thousands separator", cell)
	default:
		err = checkCount(x)
	}
	if err != nil {
		return err
	}
	if first := vertices.setAmount(vertices.index(vertex), amount{x, line}); first.value != x {
		var ways []way
		if s.chosen[r] == "" {
			ways = append(ways, wayColumn(r, noColumn, "%s is no %s", s.nameOf(s.column[r]), r))
		}
		return doubtf(ways, "%.40q has %s %v here but %v on line %d", vertex, r, x, first.value, first.line)
	}
	return nil
}

func (s *sheet) width() int { return max(len(s.headings), s.sample.width()) }

func (s *sheet) heading(column int) string { return cellAt(s.headings, column) }

// unused returns the columns that have no role and pass the test.
func (s *sheet) unused(test func(column int) bool) []int {
	var columns []int
	for i := range s.width() {
		inMatrix := s.layout == LayoutMatrix && i >= s.column[pRole]
		if !inMatrix && !slices.Contains(s.column[:], i) && test(i) {
			columns = append(columns, i)
		}
	}
	return columns
}

// nameOf names a column in a message.
func (s *sheet) nameOf(column int) string {
	if s.placeholders || s.heading(column) == "" {
		return "column " + strconv.Itoa(column+1)
	}
	return fmt.Sprintf("%.40q", s.heading(column))
}

func (s *sheet) namesOf(columns []int) string {
	return listOf(len(columns), func(i int) string { return s.nameOf(columns[i]) })
}

// flagFor names a column for --columns: by its heading if that is safe to type, or else by its number.
func (s *sheet) flagFor(column int) string {
	heading := s.heading(column)
	if plainWord.MatchString(heading) && !strings.ContainsAny(heading, ",=") && !isNumber(heading) &&
		heading != noColumn && len(columnsNamed(s.headings, heading)) == 1 {
		return heading
	}
	return strconv.Itoa(column + 1)
}

// describe says how the file was read.
func (s *sheet) describe() string {
	kind := map[Layout]string{LayoutTable: "a table", LayoutEdges: "an edge list", LayoutMatrix: "a matrix"}[s.layout]
	if s.headerLine > 0 {
		kind += fmt.Sprintf(" with its header on line %d", s.headerLine)
	} else if s.rows.keys == nil {
		kind += " without a header"
	}
	var roles []string
	for r, column := range s.column {
		if column >= 0 {
			roles = append(roles, fmt.Sprintf("%s = %s", role(r), s.nameOf(column)))
		}
		if s.layout == LayoutMatrix && role(r) == pRole {
			roles[len(roles)-1] += " onwards"
		}
	}
	parts := []string{kind, strings.Join(roles, ", ")}
	parts = append(parts, "ignored "+cmp.Or(s.namesOf(s.unused(func(int) bool { return true })), "nothing"))
	return strings.Join(append(parts, s.remarks...), "; ")
}
