package instance

import (
	"bufio"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
)

const banner = "matrixmarket"

const mirroredRemark = "each edge is mirrored"

var errNoBanner = errors.New("no banner; the file must start with a line such as " +
	"%%MatrixMarket matrix coordinate real general")

func looksLikeMarket(head []byte) bool {
	return slices.ContainsFunc(preamble(string(head)), func(l textLine) bool { return isBanner(commentWords(l.text)) })
}

func isBanner(words []string) bool {
	return len(words) > 1 && words[0] == banner && slices.Contains([]string{"matrix", "vector", "graph"}, words[1])
}

// A marketReader reads the Matrix Market exchange format (Boisvert, Pozo and
// Remington, NISTIR 5935), and files whose size line has become a comment.
type marketReader struct {
	builder
	options                   ReadOptions
	hasBanner, array, pattern bool
	started                   bool
	fields                    []string
	// size is the first line of data, if that can be a size line, and commented
	// the last comment above it that can. found is what the other lines hold.
	size, commented *sizeLine
	found           extent
	// row and column are those of an array's next value, from 0.
	row, column uint64
}

type sizeLine struct {
	extent
	line int
}

// unknownSize stands for the rows and columns that a comment does not give.
const unknownSize = math.MaxUint64

func readMarket(text *bufio.Reader, options ReadOptions) (*Instance, string, error) {
	if options.Layout != "" && options.Layout != LayoutMatrix || options.Columns != "" {
		return nil, "", errors.New("--as and --columns do not apply to Matrix Market, whose banner gives the layout")
	}
	m, rows := marketReader{options: options}, rowReader{source: text, separator: blanks}
	if err := rows.each(m.readComment, m.readData); err != nil {
		return nil, "", err
	}
	size, err := m.settleSize()
	if err != nil {
		return nil, "", err
	}
	how := "Matrix Market; arrival = row, offline = column"
	if m.symmetric {
		how += "; " + mirroredRemark
	}
	in, err := m.finish(size)
	return in, how, err
}

// addValue records an entry whose value is written as x.
func (m *marketReader) addValue(row, column uint64, x float64, line int) error {
	if m.options.P == 0 && (x < 0 || x > 1) {
		return errAboveOne(x)
	}
	p, err := m.options.edgeValue(x)
	if err != nil {
		return err
	}
	return m.add(label{number: row}, label{number: column}, p, line)
}

func (m *marketReader) readComment(comment string, line int) error {
	words := commentWords(comment)
	switch {
	case isBanner(words) && m.started:
		return errors.New("a second matrix starts here; a file holds one")
	case isBanner(words) && !m.hasBanner:
		m.hasBanner = true
		return m.readBanner(words[1:])
	case m.started || m.array:
		return nil
	}
	switch n := wholeNumbers(words); len(n) {
	case 2: // The entries and the vertices, as copies of the Network Data Repository have them.
		m.commented = &sizeLine{extent{unknownSize, unknownSize, n[0]}, line}
	case 3:
		m.commented = &sizeLine{extent{n[0], n[1], n[2]}, line}
	}
	return nil
}

func (m *marketReader) readBanner(words []string) error {
	supported := [][]string{
		{"matrix"}, {"coordinate", "array"},
		{"real", "double", "integer", "unsigned-integer", "pattern"}, {"general", "symmetric"},
	}
	if len(words) != len(supported) {
		return errors.New("the banner needs four words, such as: matrix coordinate real general")
	}
	for i, word := range words {
		if !slices.Contains(supported[i], word) {
			return fmt.Errorf("a Matrix Market file that is %.40q holds no instance; it must be %s", word, strings.Join(supported[i], " or "))
		}
	}
	m.array, m.pattern, m.symmetric = words[1] == "array", words[2] == "pattern", words[3] == "symmetric"
	switch {
	case m.array && m.pattern:
		return errors.New("an array cannot be a pattern")
	case m.pattern && m.options.P == 0:
		return errors.New("no probability is given; give one for all edges with --p")
	}
	return nil
}

func (m *marketReader) readData(cells []string, line int) error {
	m.fields = cells
	first := !m.started
	m.started = true
	switch {
	case !m.hasBanner:
		return errNoBanner
	case m.array && first:
		return m.readArraySize(line)
	case m.array:
		return m.readArrayValue(line)
	case !first:
		return m.readEntry(line)
	}
	if n := wholeNumbers(m.fields); len(n) == 3 {
		m.size = &sizeLine{extent{n[0], n[1], n[2]}, line}
		if m.pattern || m.commented == nil {
			m.commented = nil
			return m.checkDeclared(m.size.extent)
		}
		return nil
	}
	if m.commented != nil {
		if err := m.checkDeclared(m.commented.extent); err != nil {
			return fmt.Errorf("the comment on line %d: %w", m.commented.line, err)
		}
	}
	return m.readEntry(line)
}

func (m *marketReader) checkDeclared(size extent) error {
	switch {
	case m.commented != nil && size == m.commented.extent && size.rows == unknownSize && size.columns == unknownSize:
		return checkSize(0, 0, size.entries)
	case m.symmetric && size.rows != size.columns:
		return fmt.Errorf("a symmetric matrix is square, not %d by %d", size.rows, size.columns)
	}
	return size.check()
}

func (m *marketReader) readEntry(line int) error {
	width, x := 3, 1.0
	if m.pattern {
		width = 2
	}
	if len(m.fields) != width {
		return fmt.Errorf("an entry has %d numbers under this banner, not %d; is the file cut off?", width, len(m.fields))
	}
	var ids [2]uint64
	var ok bool
	for i, field := range m.fields {
		if i == len(ids) {
			if x, ok = parseValue(field); !ok {
				return errNotNumber(field)
			}
		} else if ids[i], ok = parseID(field); !ok {
			return fmt.Errorf("%.40q is not a vertex number", field)
		}
	}
	return m.addEntry(ids[0], ids[1], x, line)
}

func (m *marketReader) addEntry(row, column uint64, x float64, line int) error {
	if row == 0 || column == 0 {
		return errors.New("rows and columns count from 1 in Matrix Market")
	}
	m.found.include(row, column)
	if m.size != nil && m.commented == nil && !m.size.covers(m.found) {
		return fmt.Errorf("entry (%d, %d) is outside the %d by %d of the size line, line %d", row, column, m.size.rows, m.size.columns, m.size.line)
	}
	return m.addValue(row, column, x, line)
}

func (m *marketReader) readArraySize(line int) error {
	n := wholeNumbers(m.fields)
	if len(n) != 2 {
		return errors.New("an array starts with a size line: its rows and columns")
	}
	m.size = &sizeLine{extent{rows: n[0], columns: n[1]}, line}
	if err := m.checkDeclared(m.size.extent); err != nil {
		return err
	}
	if m.size.entries = n[0] * n[1]; m.symmetric {
		m.size.entries = n[0] * (n[0] + 1) / 2
	}
	if m.size.entries > maxBytes/uint64(len("0\n")) {
		return errTooManyBytes
	}
	return nil
}

// readArrayValue goes down the columns, from the diagonal if the array is symmetric.
func (m *marketReader) readArrayValue(line int) error {
	if len(m.fields) != 1 {
		return fmt.Errorf("an array has one value on a line, not %d", len(m.fields))
	}
	if m.found.entries++; m.found.entries > m.size.entries {
		return fmt.Errorf("more than the %d values that line %d declares", m.size.entries, m.size.line)
	}
	var err error
	if x, ok := parseValue(m.fields[0]); !ok {
		err = errNotNumber(m.fields[0])
	} else if x != 0 {
		err = m.addValue(m.row+1, m.column+1, x, line)
	}
	if m.row++; m.row == m.size.rows {
		if m.row, m.column = 0, m.column+1; m.symmetric {
			m.row = m.column
		}
	}
	return err
}

// settleSize decides, by the count and the range of the entries, whether the
// first line of data is the size line or an entry. It returns the declared
// size, or zeros if there is none.
func (m *marketReader) settleSize() (extent, error) {
	size, commented, all := m.size, m.commented, m.found
	if size != nil {
		all.include(size.rows, size.columns)
	}
	bySize := size != nil && size.describes(m.found)
	byComment := commented != nil && commented.describes(all)
	// A size line that repeats the comment, above one entry too few, fits byComment too.
	cutOff := byComment && size != nil && size.covers(m.found) && size.entries == commented.entries
	switch {
	case !m.started:
		return extent{}, errCutOff
	case bySize && byComment || cutOff:
		return extent{}, fmt.Errorf("line %d is ambiguous: it is the size line, or an entry if the comment on line %d is the size; remove or uncomment that comment", size.line, commented.line)
	case bySize:
		return size.extent, m.checkDeclared(size.extent)
	case byComment:
		return m.useCommentedSize()
	case size != nil && (commented == nil || size.covers(m.found)):
		return extent{}, size.mismatch(m.found)
	case commented != nil:
		return extent{}, commented.mismatch(all)
	}
	return extent{}, nil
}

func (m *marketReader) useCommentedSize() (extent, error) {
	if first := m.size; first != nil {
		if err := m.addEntry(first.rows, first.columns, float64(first.entries), first.line); err != nil {
			return extent{}, fmt.Errorf("line %d: %w", first.line, err)
		}
	}
	if m.commented.rows == unknownSize {
		return extent{}, nil
	}
	return m.commented.extent, m.checkDeclared(m.commented.extent)
}

func (s *sizeLine) mismatch(found extent) error {
	switch {
	case found.entries < s.entries:
		return fmt.Errorf("line %d declares %d entries, but there are %d; is the file cut off?", s.line, s.entries, found.entries)
	case found.entries > s.entries:
		return fmt.Errorf("line %d declares %d entries, but there are %d; is the size line wrong or missing?", s.line, s.entries, found.entries)
	}
	return fmt.Errorf("line %d declares %d by %d, but the entries reach %d by %d", s.line, s.rows, s.columns, found.rows, found.columns)
}
