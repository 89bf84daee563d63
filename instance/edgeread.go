package instance

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

var (
	// snapSize is the comment in which SNAP gives a graph's size.
	snapSize = regexp.MustCompile(`^nodes:\s*(\d+)\s+edges:\s*(\d+)`)
	// endpointHeadings are the usual headings of a graph's two ends.
	endpointHeadings = regexp.MustCompile(`^(source target|src (dst|tgt)|from to|fromnodeid tonodeid|node_?1 node_?2|id_?1 id_?2|numeric_id_1 numeric_id_2)$`)
)

func hasEndpointHeadings(fields [][]byte) bool {
	return len(fields) >= 2 && endpointHeadings.Match(bytes.ToLower(bytes.Join(fields[:2], []byte(" "))))
}

func looksLikeEdgeList(head []byte) bool {
	comments, first := preamble(head)
	if first == nil { // Long comments fill the head.
		return len(comments) > 0 && len(head) == headSize && !looksLikeTable(head)
	}
	fields := splitFields(nil, first, separatorOf(first))
	if len(fields) < 2 {
		return false
	}
	if _, _, err := parseIDs(fields); err != nil && !hasEndpointHeadings(fields) {
		return false
	}
	h := findHeader(head)
	return h == nil || h.onlyLabelsEdgeList()
}

// onlyLabelsEdgeList reports whether the header is a comment such as
// "# user,item,rating", which says nothing that an edge list's reading would miss.
func (h *header) onlyLabelsEdgeList() bool {
	if !isComment([]byte(h.cells[0])) {
		return false
	}
	for i, cell := range h.cells {
		if r, ok := roleOf(cell); ok && r != weightRole && (r > offlineRole || int(r) != i) {
			return false
		}
	}
	return true
}

// An edgeListReader reads lines of two vertex numbers, perhaps a value, and
// perhaps a time, which it ignores.
type edgeListReader struct {
	numberedGraph
	fields [][]byte
	// separator and width are those of the first line of data, firstLine.
	separator        byte
	width, firstLine int
	// kind is KONECT's sym, asym or bip. In an unweighted file a third column is filler.
	kind       string
	unweighted bool
	// declared is the size that a comment gives.
	declared *sizeLine
	// labels are the words of the last comment that heads the columns, on labelLine.
	labels    []string
	labelLine int
	// first is the first edge, if it could be a size line, and rest the edges after it.
	first    *extent
	rest     extent
	numLines uint64
	// zeroLine is the first line whose value is 0; graded means that some value is neither 0 nor 1.
	zeroLine int
	graded   bool
}

func readEdgeList(text *bufio.Reader, options ReadOptions) (*Instance, error) {
	e := edgeListReader{numberedGraph: numberedGraph{options: options}}
	if err := scanLines(text, e.readComment, e.readData); err != nil {
		return nil, err
	}
	mayHaveSizeLine := e.declared == nil && e.first != nil && e.rest.entries > 0 && e.first.describes(e.rest)
	switch {
	case e.declared != nil && e.numLines < e.declared.entries:
		return nil, e.declared.mismatch(extent{entries: e.numLines})
	case e.numLines == 0:
		return nil, errors.New("the file has no edges")
	case mayHaveSizeLine && e.width == 2:
		return nil, fmt.Errorf("line %d is ambiguous: it is an edge, or the numbers of vertices and edges; put a # before it, or move the edge down", e.firstLine)
	case mayHaveSizeLine:
		return nil, fmt.Errorf("line %d is ambiguous: it is an edge, or a matrix's size line; add the %%%%MatrixMarket banner, or move the edge down", e.firstLine)
	case e.separator == ',' && e.width == 4 && e.zeroLine > 0 && !e.graded:
		return nil, fmt.Errorf("line %d is ambiguous: it ends in a 0 and a time, or in a decimal comma; separate the columns with tabs", e.zeroLine)
	}
	return e.finish(0, 0)
}

func (e *edgeListReader) readComment(comment string, line int) error {
	words := strings.Fields(comment)
	switch {
	case isBanner(comment):
		return errors.New("a Matrix Market banner belongs on the first line")
	case e.width > 0 || len(words) == 0:
	case len(words) <= 2 && slices.Contains([]string{"sym", "asym", "bip"}, words[0]):
		e.kind, e.symmetric, e.unweighted = words[0], words[0] == "sym", slices.Contains(words, "unweighted")
		if slices.Contains(words, "dynamic") {
			return errors.New("a dynamic network adds and removes edges; list those of one moment")
		}
	case strings.HasPrefix(comment, "undirected graph"):
		e.symmetric = true
	case e.kind != "" && e.declared == nil && len(wholeNumbers(words)) > 0:
		n := wholeNumbers(words)
		return e.declare(n[0], n[1:], line)
	case snapSize.MatchString(comment):
		n := wholeNumbers(snapSize.FindStringSubmatch(comment)[1:])
		return e.declare(n[1], n[:1], line)
	case namesBothEnds(words):
		e.labels, e.labelLine = words, line
	}
	return nil
}

func namesBothEnds(words []string) bool {
	if len(words) < 2 {
		return false
	}
	first, firstKnown := roleOf(words[0])
	second, secondKnown := roleOf(words[1])
	return firstKnown && secondKnown && first != second && max(first, second) == offlineRole ||
		endpointHeadings.MatchString(words[0]+" "+words[1])
}

// checkLabels refuses headings that reading the columns by position would contradict.
func (e *edgeListReader) checkLabels() error {
	if len(e.labels) != e.width { // Then the comment is prose.
		return nil
	}
	for i, label := range e.labels {
		r, known := roleOf(label)
		isValue := i == int(pRole) && (r == pRole || r == weightRole)
		misplaced := known && !isValue && (int(r) != i || r == countRole)
		if misplaced || i == int(pRole) && isPercentHeading(label) && e.options.P == 0 {
			return fmt.Errorf("an edge list's columns are arrival, offline vertex, probability and time, so column %d cannot be %.40q as on line %d; use CSV with a header such as arrival,offline,p,count", i+1, label, e.labelLine)
		}
	}
	return nil
}

// declare takes a comment's count of edges, and of the vertices of one or both sides.
func (e *edgeListReader) declare(edges uint64, vertices []uint64, line int) error {
	e.declared = &sizeLine{extent{entries: edges}, line}
	// Of a directed graph's vertices, any number may be in either column.
	if len(vertices) > 0 && (e.symmetric || e.kind == "bip") {
		e.declared.rows, e.declared.columns = vertices[0], vertices[len(vertices)-1]
	}
	return e.declared.check()
}

func (e *edgeListReader) readData(text []byte, line int) error {
	if e.width == 0 {
		e.separator, e.firstLine = separatorOf(text), line
	}
	e.fields = splitFields(e.fields[:0], text, e.separator)
	if e.width == 0 {
		e.width = len(e.fields)
		if err := e.checkColumns(); err != nil || hasEndpointHeadings(e.fields) {
			return err
		}
	}
	if len(e.fields) != e.width {
		return fmt.Errorf("%d columns here but %d on line %d; is the file cut off, or that line a matrix's size?", len(e.fields), e.width, e.firstLine)
	}
	row, column, err := parseIDs(e.fields)
	x := 1.0
	if err == nil && e.width > 2 && !e.unweighted {
		x, err = parseValue(e.fields[2])
	}
	if err != nil {
		return err
	}
	e.observe(row, column, x, line)
	return e.add(row, column, x, line)
}

func (e *edgeListReader) checkColumns() error {
	if e.width < 2 || e.width > 4 {
		return fmt.Errorf("an edge list has 2 to 4 columns (arrival, offline vertex, value, time), not %d", e.width)
	}
	if e.width > 2 && hasEndpointHeadings(e.fields) {
		e.labels, e.labelLine = nil, e.firstLine
		for _, field := range e.fields {
			e.labels = append(e.labels, strings.ToLower(string(field)))
		}
		heading := e.labels[pRole]
		r, known := roleOf(heading)
		isValue := known && (r == pRole || r == weightRole) || heading == "value" || heading == "rating"
		e.unweighted = !isValue
	}
	if err := e.checkLabels(); err != nil {
		return err
	}
	if (e.width == 2 || e.unweighted) && e.options.P == 0 {
		return errNoValues
	}
	return nil
}

// observe keeps the evidence that the file may be something else than it seems.
func (e *edgeListReader) observe(row, column uint64, x float64, line int) {
	e.numLines++
	if line > e.firstLine {
		e.rest.include(row, column)
	} else if n := wholeNumbers(e.fields); len(n) == 3 && e.kind == "" {
		e.first = &extent{n[0], n[1], n[2]}
	} else if len(n) == 2 && e.kind == "" {
		e.first = &extent{n[0], n[0], n[1]}
	}
	if x == 0 && e.zeroLine == 0 {
		e.zeroLine = line
	}
	e.graded = e.graded || x != 0 && x != 1
}
