package instance

import (
	"bufio"
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

// A tableReader gathers the rows of a CSV or TSV file.
type tableReader struct {
	*header
	options           ReadOptions
	numbers           numberStyle
	percent           [numRoles]bool
	arrivals, offline side
	// rows holds each arrival's edges as written, those of value 0 too.
	rows    [][]tableEdge
	numRows int
}

type tableEdge struct {
	to   int32
	line uint32
	p    float64
}

// A side holds the arrivals or the offline vertices in order of first appearance.
type side struct {
	indexOf map[string]int
	members []member
	// amount is the role of the number that a member carries.
	amount  role
	check   func(float64) error
	limit   int
	tooMany error
}

type member struct {
	name string
	// amount is the count or weight, or 0 if not given, and line is where it was.
	amount float64
	line   int
}

func readTable(text *bufio.Reader, options ReadOptions) (*Instance, error) {
	head, _ := text.Peek(headSize)
	h := findHeader(head)
	if h == nil {
		return nil, errors.New("line 1: no header; the table must start with a line such as arrival,offline,p, or an edge list with two vertex numbers")
	}
	if err := h.assignColumns(options); err != nil {
		return nil, fmt.Errorf("line %d: %w", h.line(), err)
	}
	if err := h.checkTitle(); err != nil {
		return nil, err
	}
	if _, err := text.Discard(h.end); err != nil {
		return nil, err
	}
	checkWeight := func(w float64) error { return checkMagnitude("weight", w) }
	t := tableReader{
		header: h, options: options,
		arrivals: side{indexOf: map[string]int{}, amount: countRole, check: checkCount, limit: maxArrivals, tooMany: errTooManyArrivals},
		offline:  side{indexOf: map[string]int{}, amount: weightRole, check: checkWeight, limit: MaxOffline, tooMany: errTooManyOffline},
	}
	t.percent[pRole] = isPercentHeading(h.cell(h.cells, pRole))
	t.percent[weightRole] = isPercentHeading(h.cell(h.cells, weightRole))
	if err := t.readRows(text); err != nil {
		return nil, err
	}
	if err := t.numbers.checkDoubts(h.delimiter); err != nil {
		return nil, err
	}
	return t.finish()
}

func (t *tableReader) readRows(text io.Reader) error {
	capped := &cappedReader{source: text, excess: errLongLine}
	rows := newCSVReader(capped, t.delimiter)
	for line := t.line(); ; {
		capped.left = maxLine
		row, err := rows.Read()
		if errors.Is(err, errLongLine) {
			return fmt.Errorf("the row after line %d is %w; is a quote missing?", line, err)
		}
		if err != nil {
			if malformed, ok := errors.AsType[*csv.ParseError](err); ok {
				return fmt.Errorf("line %d: %w", t.line()+malformed.StartLine, malformed.Err)
			}
			if errors.Is(err, io.EOF) {
				return nil
			}
			return err
		}
		if !slices.ContainsFunc(row, func(cell string) bool { return cleanCell(cell) != "" }) {
			continue
		}
		line, _ = rows.FieldPos(0)
		line += t.line()
		if err = t.checkShape(row); err == nil {
			err = t.addRow(row, line)
		}
		if err != nil {
			return fmt.Errorf("line %d: %w", line, err)
		}
	}
}

func (t *tableReader) checkShape(row []string) error {
	if len(row) <= slices.Max(t.column[:]) {
		return fmt.Errorf("the row has %d cells and the header %d; is it cut off?", len(row), len(t.cells))
	}
	// A first column without a heading holds row numbers, as R and pandas write them.
	for i := 1; i < len(row); i++ {
		if (i >= len(t.cells) || t.cells[i] == "") && cleanCell(row[i]) != "" {
			return fmt.Errorf("%.40q is in column %d, which has no heading; quote a cell that holds %q", row[i], i+1, t.delimiter)
		}
	}
	if t.cell(row, arrivalRole) == t.cell(t.cells, arrivalRole) && t.cell(row, offlineRole) == t.cell(t.cells, offlineRole) {
		return errors.New("the header is repeated")
	}
	if strings.HasPrefix(row[0], "# ") {
		return errors.New("a table has no comments below its header; remove the row, or its #")
	}
	if isTotal(t.cell(row, arrivalRole), t.cell(row, offlineRole)) {
		return errors.New("this looks like a row of totals; remove it")
	}
	return t.checkUnknownColumns(row)
}

// isTotal knows the labels that reports put in both name cells of a row of totals.
func isTotal(arrival, offline string) bool {
	isOneOf := func(name string, labels ...string) bool {
		return slices.ContainsFunc(labels, func(label string) bool { return strings.EqualFold(name, label) })
	}
	return isOneOf(arrival, "total", "totals", "grand total") &&
		isOneOf(offline, "total", "totals", "grand total", "all", "-", "--")
}

func (t *tableReader) addRow(row []string, line int) error {
	p, err := t.probability(row)
	if err != nil {
		return err
	}
	arrival, err := t.enter(&t.arrivals, t.cell(row, arrivalRole), row, line)
	if err != nil {
		return err
	}
	vertex, err := t.enter(&t.offline, unguardName(t.cell(row, offlineRole)), row, line)
	if err != nil {
		return err
	}
	if arrival == len(t.rows) {
		t.rows = append(t.rows, nil)
	}
	switch {
	case (arrival < 0 || vertex < 0) && p != 0:
		return errors.New("an edge needs both an arrival and an offline vertex")
	case arrival < 0 || vertex < 0:
		return nil
	case t.numRows == MaxEdges:
		return errTooManyEdges
	}
	t.numRows++
	t.rows[arrival] = append(t.rows[arrival], tableEdge{int32(vertex), uint32(line), p})
	return nil
}

func (t *tableReader) probability(row []string) (float64, error) {
	if t.column[pRole] < 0 {
		return t.options.P, nil
	}
	cell := t.cell(row, pRole)
	if cell == "" {
		return 0, errors.New("p is empty; write 0 for no edge")
	}
	p, err := t.numbers.parse(cell, t.percent[pRole])
	if err != nil {
		return 0, fmt.Errorf("p: %w", err)
	}
	if p > 1 && t.options.P == 0 {
		return 0, errAboveOne(p)
	}
	return t.options.edgeValue(p)
}

// enter records the named member of a side with the row's count or weight for
// it. It returns its index, or -1 if the name is empty.
func (t *tableReader) enter(s *side, name string, row []string, line int) (int, error) {
	if name == "" {
		return -1, nil
	}
	index, known := s.indexOf[name]
	if !known {
		if index = len(s.members); index == s.limit {
			return 0, s.tooMany
		}
		name = strings.Clone(name) // It would keep its whole row alive.
		s.indexOf[name] = index
		s.members = append(s.members, member{name: name})
	}
	cell := t.cell(row, s.amount)
	if cell == "" {
		return index, nil
	}
	what, m := headings[s.amount][0], &s.members[index]
	amount, err := t.numbers.parse(cell, t.percent[s.amount])
	if err != nil {
		return 0, fmt.Errorf("%s: %w", what, err)
	}
	if err := s.check(amount); err != nil {
		if grouped.MatchString(cell) {
			return 0, fmt.Errorf("%s: write %q without a thousands separator", what, cell)
		}
		return 0, err
	}
	if m.amount == 0 {
		m.amount, m.line = amount, line
		t.numbers.noteDoubt(cell, line, s.amount == countRole)
	} else if m.amount != amount {
		return 0, fmt.Errorf("%.40q has %s %v here but %v on line %d", name, what, amount, m.amount, m.line)
	}
	return index, nil
}

func (t *tableReader) finish() (*Instance, error) {
	if len(t.offline.members) == 0 {
		return nil, fmt.Errorf("line %d: no edges follow the header", t.line())
	}
	in := &Instance{Regime: Finite}
	for _, vertex := range t.offline.members {
		in.Offline = append(in.Offline, Vertex{Name: vertex.name, Weight: cmp.Or(vertex.amount, 1)})
	}
	in.Batches = slices.Grow(in.Batches, len(t.rows))
	for i, arrival := range t.arrivals.members {
		edges, err := mergeEdges(t.rows[i], func(to int32) (string, string) { return arrival.name, in.Offline[to].Name })
		if err != nil {
			return nil, err
		}
		in.Batches = append(in.Batches, Batch{Size: cmp.Or(arrival.amount, 1), Edges: edges})
		t.rows[i] = nil
	}
	return in, nil
}

// mergeEdges sorts an arrival's rows, and drops zeros and exact repeats. ends
// names the two ends of an edge for an error.
func mergeEdges(rows []tableEdge, ends func(to int32) (arrival, offline string)) ([]Edge, error) {
	slices.SortFunc(rows, func(a, b tableEdge) int { return cmp.Or(cmp.Compare(a.to, b.to), cmp.Compare(a.line, b.line)) })
	var edges []Edge
	for i, row := range rows {
		if i > 0 && rows[i-1].to == row.to {
			if earlier := rows[i-1]; earlier.p != row.p {
				arrival, offline := ends(row.to)
				return nil, fmt.Errorf("line %d: the edge from %.40q to %.40q has p %v here but %v on line %d", row.line,
					arrival, offline, row.p, earlier.p, earlier.line)
			}
		} else if row.p != 0 {
			edges = append(slices.Grow(edges, len(rows)-i), Edge{To: int(row.to), P: row.p})
		}
	}
	return edges, nil
}
