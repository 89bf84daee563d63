// Package sheet parses tables, edge lists and dense matrices. Such files do not say what they are, so the package
// decides it from a sample, which is the first block of lines. There are four steps:
//
//  1. header.go finds the separator and the header.
//  2. layout.go decides whether a row is an edge or a row of a matrix.
//  3. columns.go gives the columns their roles: as the user chose, else by heading, else by position.
//  4. edgerows.go or matrixrows.go checks every row, and hands its edges to the builder.
//
// What the user has said always wins. Otherwise a step takes the reading that the sample allows, and if it allows
// several, the step returns a doubt. The file is then refused, with the flags for each reading that works on the
// sample (doubt.go). So to support a new kind of file, prefer a doubt to a guess.
package sheet

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/stochmatch/stochmatch/instance/internal/builder"
	"github.com/stochmatch/stochmatch/instance/internal/grid"
	"github.com/stochmatch/stochmatch/instance/internal/limit"
	"github.com/stochmatch/stochmatch/instance/internal/number"
)

// These are the layouts, as --as names them.
const (
	Table  = "table"
	Edges  = "edges"
	Matrix = "matrix"
)

// A source is a file of cells, and what the user has said of it.
type source struct {
	rows    *grid.Reader
	options builder.Options
	chosen  Choice
	// partial means that the rows are only the start of the file.
	partial bool
}

// A sheet is a source, and what has been decided about it.
type sheet struct {
	source
	header
	network network
	// sample is the first rows below the header.
	sample sample
	layout string
	// column is each role's column, or -1. In a matrix p has the first of many.
	column [numRoles]int
	// zeroInDoubt means that nothing says whether a value of 0 is an edge.
	zeroInDoubt bool
	numbers     number.Style
	graph       builder.Graph
}

// Parse returns the finished graph of a file.
func Parse(text io.Reader, options builder.Options) (*builder.Graph, error) {
	rows := grid.NewReader(text)
	partial, failure := rows.ReadAhead()
	chosen, err := ParseColumns(options.Columns)
	if err = cmp.Or(err, failure); err != nil {
		return nil, err
	}
	start := source{rows.Ahead(), options, chosen, partial}
	s := sheet{source: source{rows, options, chosen, false}}
	if err := s.read(); err != nil {
		return nil, advise(err, start)
	}
	s.graph.Notes = append(s.describe(), s.graph.Notes...)
	return &s.graph, nil
}

var errNoEdges = errors.New("the file has no edges")

func (s *sheet) read() error {
	s.column = [numRoles]int{-1, -1, -1, -1, -1}
	for _, step := range []func() error{s.findHeader, s.settleLayout, s.assignColumns, s.skipHeader, s.readRows} {
		if err := step(); err != nil {
			return err
		}
	}
	if len(s.graph.Offline.Vertices) == 0 {
		return errNoEdges
	}
	err := s.graph.Finish(builder.Extent{})
	// An edge that is given both as 0 and not may be from a log of clicks.
	if err != nil && s.chosen[pRole] == "" && (s.options.P > 0 || !s.profile(s.column[pRole]).isGraded()) {
		return &doubt{err, []way{wayEveryRow}}
	}
	return err
}

func (s *sheet) readRows() error {
	// The sample's decimal marks come first, so that the first count or weight is read like the later ones.
	for _, row := range s.sample.rows {
		for _, column := range s.column[pRole:] {
			if n, ok := number.Parse(row.At(column), false); ok {
				s.numbers.Learn(n)
			}
		}
	}
	read := s.readEdges
	if s.layout == Matrix {
		read = s.readMatrix
	}
	return cmp.Or(read(), s.numbers.Check(s.rows.Separator))
}

// probability returns the probability of an edge whose value is in this cell, and that value. They differ with --p.
func (s *sheet) probability(cell string, percent bool) (p, value float64, err error) {
	n, ok := number.Parse(cell, percent)
	switch {
	case !ok:
		return 0, 0, fmt.Errorf("p: %w", number.Invalid(cell))
	case s.options.P > 0:
	case n.Currency != "":
		return 0, 0, doubtf([]way{wayOneP}, "%.40q is money, not a probability", cell)
	case n.Value < 0 || n.Value > 1:
		return 0, 0, doubtf([]way{wayOneP}, "probability %v is outside [0,1]", n.Value)
	}
	s.numbers.Learn(n)
	p, err = s.options.EdgeValue(n.Value)
	return p, n.Value, err
}

// side returns the vertices of arrivalRole or offlineRole.
func (s *sheet) side(r role) *builder.Side {
	if r == arrivalRole {
		return &s.graph.Arrivals
	}
	return &s.graph.Offline
}

// setAmount gives a vertex of one side the count or weight that the row has for it, if any.
func (s *sheet) setAmount(side role, vertex builder.Label, row grid.Row, line int) error {
	r := countRole + side // The count and the weight are in the order of their sides.
	cell := row.At(s.column[r])
	if cell == "" {
		return nil
	}
	x, err := s.numbers.Amount(cell, r == weightRole && isPercentHeading(s.heading(s.column[r])), r == countRole, line)
	switch {
	case err != nil:
		return fmt.Errorf("%s: %w", r, err)
	case r == weightRole:
		err = limit.CheckValue("weight", x)
	default:
		err = limit.CheckCount(x)
	}
	index := s.side(side).Index(vertex)
	v := &s.side(side).Vertices[index]
	if v.Line == 0 {
		v.Amount, v.Line = x, int32(line)
	}
	if err != nil || v.Amount == x {
		return err
	}
	return doubtf([]way{wayColumn(r, noColumn, "%s is no %s", s.nameOf(s.column[r]), r)},
		"%.40q has %s %v here but %v on line %d", vertex, r, x, v.Amount, v.Line)
}

func (s *sheet) width() int { return max(len(s.headings), s.sample.width()) }

// profile says what a column holds in the sample.
func (s *sheet) profile(column int) profile { return s.sample.column(column) }

func (s *sheet) heading(column int) string { return s.headings.At(column) }

// unused returns the columns that have no role and pass the test.
func (s *sheet) unused(test func(column int) bool) []int {
	var columns []int
	for i := range s.width() {
		inMatrix := s.layout == Matrix && i >= s.column[pRole]
		if !inMatrix && !slices.Contains(s.column[:], i) && test(i) {
			columns = append(columns, i)
		}
	}
	return columns
}

func anyColumn(int) bool { return true }

// nameOf names a column in a message.
func (s *sheet) nameOf(column int) string {
	if s.placeholders || s.heading(column) == "" {
		return "column " + strconv.Itoa(column+1)
	}
	return fmt.Sprintf("%.40q", s.heading(column))
}

// flagFor names a column for --columns: by its heading if that is safe to type, or else by its number.
func (s *sheet) flagFor(column int) string {
	heading := s.heading(column)
	if plainWord.MatchString(heading) && !strings.ContainsAny(heading, ",=") && !number.Is(heading) &&
		heading != noColumn && len(columnsNamed(s.headings, heading)) == 1 {
		return heading
	}
	return strconv.Itoa(column + 1)
}

// describe says how the file was read.
func (s *sheet) describe() []string {
	kind := map[string]string{Table: "a table", Edges: "an edge list", Matrix: "a matrix"}[s.layout]
	if s.headerLine > 0 {
		kind += fmt.Sprintf(" with its header on line %d", s.headerLine)
	} else if s.rows.Keys == nil {
		kind += " without a header"
	}
	var roles []string
	for r, column := range s.column {
		if column >= 0 {
			roles = append(roles, fmt.Sprintf("%s = %s", role(r), s.nameOf(column)))
		}
		if s.layout == Matrix && role(r) == pRole {
			roles[len(roles)-1] += " onwards"
		}
	}
	ignored := cmp.Or(grid.List(s.unused(anyColumn), s.nameOf), "nothing")
	return []string{kind, strings.Join(roles, ", "), "ignored " + ignored}
}
