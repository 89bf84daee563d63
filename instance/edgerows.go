package instance

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
)

var wayEveryRow = wayColumn(pRole, noColumn, "every row is an edge, whatever its value")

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
	firstRow  []string
	firstLine int
	rest      extent
	// lastArrival and restUnsorted tell whether those edges are in the order of their arrivals.
	lastArrival  uint64
	restUnsorted bool
	numRows      uint64
	// zeroLine is the first line whose value is 0. Of the other values, some
	// may be graded, that is not 1, and some may be improbable, that is outside [0,1].
	zeroLine           int
	graded, improbable bool
}

func (s *sheet) readEdges() error {
	e := edgeRows{sheet: s, percent: isPercentHeading(s.heading(s.column[pRole])), lastUsed: slices.Max(s.column[:])}
	if s.layout == LayoutTable {
		e.unknown = s.unused(func(i int) bool {
			return !s.anyChosen() && !s.placeholders && !s.isBookkeeping(i) &&
				(s.options.P == 0 || !s.headed(ratingHeading)(i))
		})
		return s.rows.each(nil, e.readRow)
	}
	s.graph.symmetric = s.network.undirected
	if err := s.rows.each(s.checkComment, e.readRow); err != nil {
		return err
	}
	if err := e.checkSizes(); err != nil {
		return err
	}
	e.remarkOnIDs()
	return e.settleZeros()
}

// checkComment refuses a comment that is more than a remark.
func (s *sheet) checkComment(text string, _ int) error {
	if isBanner(commentWords(text)) {
		return errors.New("a Matrix Market banner belongs on the first line")
	}
	if s.sample.column(0).texts == 0 {
		return nil
	}
	ends, _, _ := strings.Cut(text, "{")
	if cells := cellsOf(ends, s.rows.separator); (len(cells) == s.width() || ends != text) &&
		len(cellAt(cells, 0)) > 1 && !isBlank(cells[0][1]) {
		return fmt.Errorf("%.40q may be a name or a comment; put a space after the %c of a comment, "+
			"or use a table with the header arrival,offline,p", cells[0], cells[0][0])
	}
	return nil
}

func (e *edgeRows) readRow(row []string, line int) error {
	if e.numRows++; e.firstRow == nil {
		e.firstRow, e.firstLine = slices.Clone(trimCells(row)), line
	}
	if err := e.checkShape(row); err != nil {
		return err
	}
	p, err := e.readP(row, line)
	if err != nil {
		return err
	}
	var labels [2]label
	named := 0
	for r, vertices := range [...]*side{&e.graph.arrivals, &e.graph.offline} {
		cell := row[e.column[r]]
		if cell == "" {
			continue
		}
		if labels[r], err = e.label(role(r), cell); err != nil {
			return err
		}
		if err = e.setAmount(countRole+role(r), vertices, labels[r], row, line); err != nil {
			return err
		}
		if named++; p == 0 { // The row declares this vertex, even if it has no other.
			vertices.index(labels[r])
		}
	}
	switch {
	case named < 2 && p != 0:
		return errors.New("an edge needs both an arrival and an offline vertex")
	case named < 2:
		return e.graph.checkSize()
	case line > e.firstLine:
		e.rest.include(labels[0].number, labels[1].number)
		e.restUnsorted, e.lastArrival = e.restUnsorted || labels[0].number < e.lastArrival, labels[0].number
	}
	return e.graph.add(labels[0], labels[1], p, line)
}

func (e *edgeRows) checkShape(row []string) error {
	filled := len(trimCells(row))
	switch {
	case e.rows.keys != nil:
		return nil
	case e.headings == nil && filled != len(e.firstRow) && (!e.anyChosen() || len(row) != e.width()):
		return fmt.Errorf("%d columns here but %d on line %d; is the file cut off, or that line a title or a size?",
			filled, len(e.firstRow), e.firstLine)
	case len(row) <= e.lastUsed, e.rows.separator == blanks && filled < len(e.headings):
		return fmt.Errorf("the row has only %d of %d cells; is it cut off?", len(row), e.width())
	case e.headings == nil:
		return nil
	}
	// A first column without a heading holds row numbers, as R and pandas write them.
	for i := 1; i < filled; i++ {
		if row[i] != "" && e.heading(i) == "" && (i >= len(e.headings) || !e.anyChosen()) {
			return fmt.Errorf("%.40q is in column %d, which has no heading; quote a cell that holds %q",
				row[i], i+1, e.rows.separator)
		}
	}
	arrival, offline := e.column[arrivalRole], e.column[offlineRole]
	switch {
	case !e.placeholders && row[arrival] == e.heading(arrival) && row[offline] == e.heading(offline) &&
		!isID(row[offline]):
		return errors.New("the header is repeated")
	case strings.HasPrefix(row[0], "# "):
		return errors.New("a table has no comments below its header; remove the row, or its #")
	case isTotal(row[arrival]) && (isTotal(row[offline]) || isOneOf(row[offline], "all", "-", "--")):
		return errTotals
	}
	for _, i := range e.unknown {
		if i >= filled {
			break
		}
		if isNumber(row[i]) {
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

func (e *edgeRows) doubtUnknown(column int, cell string) error {
	var ways []way
	for _, r := range []role{weightRole, countRole} {
		if e.isOpen(r) {
			ways = append(ways, e.waysFor(r, []int{column})...)
		}
	}
	arrival := e.flagFor(e.column[arrivalRole]) // To name any column is to ignore the unknown ones.
	ways = append(ways, wayColumn(arrivalRole, arrival, "%s plays no part", e.nameOf(column)))
	return doubtf(ways, "unknown column %s holds the number %.40q", e.nameOf(column), cell)
}

func (e *edgeRows) readP(row []string, line int) (float64, error) {
	cell := cellAt(row, e.column[pRole])
	optional := e.options.P > 0 && (e.rows.keys != nil || e.zeroInDoubt && e.layout == LayoutTable)
	switch {
	case e.column[pRole] < 0, cell == "" && optional:
		return e.options.P, nil
	case cell == "" && e.rows.keys != nil:
		return 0, doubtf([]way{wayOneP}, "the edge has no %s", e.nameOf(e.column[pRole]))
	case cell == "":
		return 0, errors.New("p is empty; write 0 for no edge")
	}
	p, value, err := e.probability(cell, e.percent)
	if err == nil && value == 0 && e.zeroInDoubt && e.layout == LayoutTable {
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
func (e *edgeRows) label(r role, cell string) (label, error) {
	style := &e.ends[r]
	if e.layout == LayoutTable && r == offlineRole {
		return label{name: unguardName(cell)}, nil
	}
	if e.layout == LayoutTable || style.named && !e.graph.symmetric {
		return label{name: cell}, nil
	}
	id, ok := parseID(cell)
	if ok {
		padded := strings.HasSuffix(cell, ".000") && grouped.MatchString(cell)
		style.numbered, style.padded = !style.named, style.padded || padded
		if style.plain = style.plain || strings.IndexByte(cell, '.') < 0; style.plain && style.padded {
			return label{}, fmt.Errorf("%.40q is not a vertex number in the style of those above it; "+
				"does a point separate thousands?", cell)
		}
		return label{number: id}, nil
	}
	if _, isDecimal := parseValue(cell); isDecimal && !style.named || isMissing(cell) && style.numbered {
		return label{}, fmt.Errorf("%.40q is not a vertex number", cell)
	}
	if style.numbered && e.options.Layout == "" && e.rows.keys == nil {
		names := way{condition: "it is a name like any other", layout: LayoutEdges}
		return label{}, doubtf([]way{names}, "%.40q is not a vertex number, as those above it are", cell)
	}
	style.named = !style.numbered
	return label{name: cell}, nil
}

// checkSizes refuses an edge list that is shorter than it says, or whose first edge may be its size.
func (e *edgeRows) checkSizes() error {
	if declared := e.network.declared; declared != nil {
		if e.numRows < declared.entries && !e.partial {
			return declared.mismatch(extent{entries: e.numRows})
		}
		return nil
	}
	n := wholeNumbers(e.firstRow)
	if e.options.Layout != "" || e.network.kind != "" || e.headings != nil || e.rest.entries == 0 ||
		!e.ends[0].numbered || !e.ends[1].numbered || len(n) < 2 {
		return nil
	}
	sides := extent{rows: n[0], columns: n[1]}
	tight := n[0]-e.rest.rows <= 1 && n[0]-e.rest.rows == n[1]-e.rest.columns
	bothSides := sides.covers(e.rest) && e.rest.entries > 1 && (tight || !e.restUnsorted)
	remove := way{condition: "the first line gives the size", edit: "put a # before it"}
	switch {
	case len(n) == 2 && (bothSides || extent{n[0], n[0], n[1]}.describes(e.rest)):
		return doubtf([]way{remove, wayEdges}, "line %d is ambiguous: %s is an edge, or the size of the graph",
			e.firstLine, quoteAll(e.firstRow))
	case len(n) == 3 && extent{n[0], n[1], n[2]}.describes(e.rest):
		return doubtf([]way{remove, wayEdges}, "line %d is ambiguous: %s is an edge, or a matrix's size line",
			e.firstLine, quoteAll(e.firstRow))
	}
	return nil
}

// settleZeros decides, once all values are known, whether a 0 is an edge.
func (e *edgeRows) settleZeros() error {
	switch {
	case e.zeroLine == 0 || e.chosen[pRole] != "":
	case e.network.hasRatings() && e.options.P > 0:
		// Our own edge lists are marked as weighted too.
		ours := e.network.kind == "bip" && e.network.declared != nil && e.width() == 3 && !e.improbable
		if ours && e.graph.zerosArePadding() {
			e.remarks = append(e.remarks,
				"a line with 0 only declares its vertices (if it is an edge, add --columns p=none)")
		} else {
			e.graph.fillZeros(e.options.P)
			e.remarks = append(e.remarks, "a rating of 0 is an edge")
		}
	case e.zeroInDoubt && e.improbable:
		return fmt.Errorf("line %d: %w", e.zeroLine, e.doubtZero())
	case e.rows.separator == "," && e.headings == nil && e.width() == maxEdgeColumns && !e.graded:
		comma := way{condition: "the comma is decimal", edit: "separate the columns with tabs"}
		return doubtf([]way{comma, wayColumn(pRole, "3", "column 4 is a time")},
			"line %d is ambiguous: it ends in a 0 and a time, or in a decimal comma", e.zeroLine)
	}
	return nil
}

// remarkOnIDs warns of a graph that may not be bipartite.
func (e *edgeRows) remarkOnIDs() {
	shared := 0
	for _, l := range e.graph.offline.labels {
		if _, both := e.graph.arrivals.find(l); both {
			shared++
		}
	}
	if e.graph.symmetric {
		e.remarks = append(e.remarks, mirroredRemark)
	}
	if shared > 0 && e.network.kind != "bip" {
		e.remarks = append(e.remarks, fmt.Sprintf("the two columns share %s, each read as both an arrival and an "+
			"offline vertex", counted(float64(shared), "id", "ids")))
	}
}
