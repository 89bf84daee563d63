package sheet

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/stochmatch/stochmatch/instance/internal/builder"
	"github.com/stochmatch/stochmatch/instance/internal/grid"
	"github.com/stochmatch/stochmatch/instance/internal/market"
	"github.com/stochmatch/stochmatch/instance/internal/number"
)

// An edgeRows reads the rows of a table or an edge list, each of which is an edge.
type edgeRows struct {
	*sheet
	// percent means that the probabilities are percentages, and lastUsed is the last column with a role.
	percent  bool
	lastUsed int
	// unknown lists the columns in which a number is refused: it may be a count or weight under another heading.
	unknown []int
	ends    [2]idStyle
	// firstRow is the first row, on firstLine, and rest is the extent of the numbered edges after it.
	firstRow  grid.Row
	firstLine int
	rest      builder.Extent
	// lastArrival and restUnsorted tell whether those edges are in the order of their arrivals.
	lastArrival  uint64
	restUnsorted bool
	numRows      uint64
	// zeroLine is the first line whose value is 0. Of the other values, some
	// may be graded, that is not 1, and some may be improbable, that is outside [0,1].
	zeroLine           int
	graded, improbable bool
}

// readEdges reads a table, which has no comments, or an edge list, whose comments may give its kind and size.
func (s *sheet) readEdges() error {
	e := edgeRows{sheet: s, percent: isPercentHeading(s.heading(s.column[pRole])), lastUsed: slices.Max(s.column[:])}
	if s.layout == Table {
		e.unknown = s.unused(func(i int) bool {
			return !s.anyChosen() && !s.placeholders && !s.isBookkeeping(i) &&
				(s.options.P == 0 || !s.headed(i, ratingHeading))
		})
		return s.rows.Each(nil, e.readRow)
	}
	s.graph.Symmetric = s.network.undirected
	if err := s.rows.Each(s.checkComment, e.readRow); err != nil {
		return err
	}
	e.noteSharedIDs()
	return cmp.Or(e.checkSizes(), e.settleZeros())
}

// checkComment refuses a comment that may be data: a banner, or a row whose first name starts with # or %.
func (s *sheet) checkComment(text string, _ int) error {
	if market.IsBanner(text) {
		return errors.New("a Matrix Market banner belongs on the first line")
	}
	if s.profile(0).texts == 0 {
		return nil
	}
	ends, _, _ := strings.Cut(text, "{")
	if cells := grid.Cells(ends, s.rows.Separator); (len(cells) == s.width() || ends != text) &&
		len(cells.At(0)) > 1 && !grid.IsBlank(cells[0][1]) {
		return fmt.Errorf("%.40q may be a name or a comment; put a space after the %c of a comment, "+
			"or use a table with the header arrival,offline,p", cells[0], cells[0][0])
	}
	return nil
}

func (e *edgeRows) readRow(row grid.Row, line int) error {
	if e.numRows++; e.firstRow == nil {
		e.firstRow, e.firstLine = slices.Clone(row.Trim()), line
	}
	if err := e.checkShape(row); err != nil {
		return err
	}
	p, err := e.readP(row, line)
	if err != nil {
		return err
	}
	var labels [2]builder.Label
	named := 0
	for r := range offlineRole + 1 {
		cell := row[e.column[r]]
		if cell == "" {
			continue
		}
		if labels[r], err = e.label(r, cell); err != nil {
			return err
		}
		if err = e.setAmount(r, labels[r], row, line); err != nil {
			return err
		}
		if named++; p == 0 { // The row declares this vertex, even if it has no other.
			e.side(r).Index(labels[r])
		}
	}
	switch {
	case named < 2 && p != 0:
		return errors.New("an edge needs both an arrival and an offline vertex")
	case named < 2:
		return e.graph.CheckSize()
	case line > e.firstLine:
		e.rest.Include(labels[0].Number, labels[1].Number)
		e.restUnsorted, e.lastArrival = e.restUnsorted || labels[0].Number < e.lastArrival, labels[0].Number
	}
	return e.graph.Add(labels[0], labels[1], p, line)
}

// checkShape refuses a row that is no edge like the others: one that is cut off, a repeated header or a total.
func (e *edgeRows) checkShape(row grid.Row) error {
	filled := len(row.Trim())
	switch {
	case e.rows.Keys != nil:
		return nil
	case e.headings == nil && filled != len(e.firstRow) && (!e.anyChosen() || len(row) != e.width()):
		return fmt.Errorf("%d columns here but %d on line %d; is the file cut off, or that line a title or a size?",
			filled, len(e.firstRow), e.firstLine)
	case len(row) <= e.lastUsed, e.rows.Separator == grid.Blanks && filled < len(e.headings):
		return fmt.Errorf("the row has only %d of %d cells; is it cut off?", len(row), e.width())
	case e.headings == nil:
		return nil
	}
	// A first column without a heading holds row numbers, as R and pandas write them.
	for i := 1; i < filled; i++ {
		if row[i] != "" && e.heading(i) == "" && (i >= len(e.headings) || !e.anyChosen()) {
			return fmt.Errorf("%.40q is in column %d, which has no heading; quote a cell that holds %q",
				row[i], i+1, e.rows.Separator)
		}
	}
	arrival, offline := e.column[arrivalRole], e.column[offlineRole]
	switch {
	case !e.placeholders && row[arrival] == e.heading(arrival) && row[offline] == e.heading(offline) &&
		!number.IsID(row[offline]):
		return errors.New("the header is repeated")
	case strings.HasPrefix(row[0], "# "):
		return errors.New("a table has no comments below its header; remove the row, or its #")
	case isTotal(row[arrival]) && (isTotal(row[offline]) || isOneOf(row[offline], "all", "-", "--")):
		return errTotals
	}
	for _, i := range e.unknown {
		if i >= filled {
			break
		} else if number.Is(row[i]) {
			return e.doubtUnknown(i, row[i])
		}
	}
	return nil
}

var errTotals = errors.New("this looks like a row of totals; remove it")

func isTotal(name string) bool { return isOneOf(name, "total", "totals", "grand total") }

func isOneOf(name string, labels ...string) bool {
	return slices.ContainsFunc(labels, func(label string) bool { return strings.EqualFold(name, label) })
}

// doubtUnknown refuses a number in a column without a role.
func (e *edgeRows) doubtUnknown(column int, cell string) error {
	var ways []way
	for _, r := range []role{weightRole, countRole} {
		if e.isOpen(r) {
			ways = append(ways, e.wayFor(r, column))
		}
	}
	arrival := e.flagFor(e.column[arrivalRole]) // To name any column is to ignore the unknown ones.
	ways = append(ways, wayColumn(arrivalRole, arrival, "%s plays no part", e.nameOf(column)))
	return doubtf(ways, "unknown column %s holds the number %.40q", e.nameOf(column), cell)
}

// readP returns the probability of a row's edge, and takes note of its value for settleZeros.
func (e *edgeRows) readP(row grid.Row, line int) (float64, error) {
	cell := row.At(e.column[pRole])
	optional := e.options.P > 0 && (e.rows.Keys != nil || e.zeroInDoubt && e.layout == Table)
	switch {
	case e.column[pRole] < 0, cell == "" && optional:
		return e.options.P, nil
	case cell == "" && e.rows.Keys != nil:
		return 0, doubtf([]way{wayOneP}, "the edge has no %s", e.nameOf(e.column[pRole]))
	case cell == "":
		return 0, errors.New("p is empty; write 0 for no edge")
	}
	p, value, err := e.probability(cell, e.percent)
	if err == nil && value == 0 && e.zeroInDoubt && e.layout == Table {
		err = e.doubtZero()
	}
	if value == 0 {
		e.zeroLine = cmp.Or(e.zeroLine, line)
	}
	e.graded, e.improbable = e.graded || value != 0 && value != 1, e.improbable || value < 0 || value > 1
	return p, err
}

func (e *edgeRows) doubtZero() error {
	column := e.column[pRole]
	return doubtf([]way{wayEveryRow, wayColumn(pRole, e.flagFor(column), "a 0 means no edge")},
		"%s holds a 0, which may mean no edge, or be a rating or a time like any other", e.nameOf(column))
}

// An idStyle is how one column of an edge list has written its vertices so far.
type idStyle struct {
	// named and numbered say what the first vertex was.
	named, numbered bool
	// plain means that some number is like 7, and padded that some is like 7.000.
	plain, padded bool
}

// label returns the vertex in a cell. In a table every vertex has a name, even if that is a number.
func (e *edgeRows) label(r role, cell string) (builder.Label, error) {
	style := &e.ends[r]
	if e.layout == Table && r == offlineRole {
		return builder.Label{Name: grid.UnguardName(cell)}, nil
	}
	if e.layout == Table || style.named && !e.graph.Symmetric {
		return builder.Label{Name: cell}, nil
	}
	id, ok := number.ParseID(cell)
	if ok {
		padded := strings.HasSuffix(cell, ".000") && number.Grouped.MatchString(cell)
		style.numbered, style.padded = !style.named, style.padded || padded
		if style.plain = style.plain || strings.IndexByte(cell, '.') < 0; style.plain && style.padded {
			return builder.Label{}, fmt.Errorf("%.40q is not a vertex number in the style of those above it; "+
				"does a point separate thousands?", cell)
		}
		return builder.Label{Number: id}, nil
	}
	if _, isDecimal := number.ParseValue(cell); isDecimal && !style.named || isMissing(cell) && style.numbered {
		return builder.Label{}, fmt.Errorf("%.40q is not a vertex number", cell)
	}
	if style.numbered && e.options.Layout == "" && e.rows.Keys == nil {
		names := way{condition: "it is a name like any other", layout: Edges}
		return builder.Label{}, doubtf([]way{names}, "%.40q is not a vertex number, as those above it are", cell)
	}
	style.named = !style.numbered
	return builder.Label{Name: cell}, nil
}
