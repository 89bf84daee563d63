// Package market parses the Matrix Market exchange format (Boisvert, Pozo and Remington, NISTIR 5935). A row is an
// arrival, and a column is an offline vertex.
//
// Some collections turn the size line into a comment, and then the first entry can look like a size line. So that
// line is held back, and the reading that fits the other entries is taken. If both fit, or neither, the file is
// refused.
package market

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/stochmatch/stochmatch/instance/internal/builder"
	"github.com/stochmatch/stochmatch/instance/internal/grid"
	"github.com/stochmatch/stochmatch/instance/internal/limit"
	"github.com/stochmatch/stochmatch/instance/internal/number"
)

// Recognises reports whether the start of a file has a banner.
func Recognises(head string) bool {
	comments, _ := grid.FirstLines(head, 1)
	return slices.ContainsFunc(comments, func(l grid.Line) bool { return IsBanner(l.Text) })
}

// IsBanner reports whether a comment is the one that opens a Matrix Market file.
func IsBanner(comment string) bool {
	words := grid.CommentWords(comment)
	return len(words) > 1 && words[0] == "matrixmarket" &&
		slices.Contains([]string{"matrix", "vector", "graph"}, words[1])
}

type parser struct {
	builder.Graph
	options                   builder.Options
	hasBanner, array, pattern bool
	// started means that a line of data has been read.
	started bool
	// size is the first line of data, if that can be a size line, and commented is the last comment above it that
	// can. A comment may give only the entries. found is what the other lines hold.
	size, commented *builder.SizeLine
	found           builder.Extent
	// row and column are those of an array's next value, from 0.
	row, column uint64
}

// Parse returns the finished graph of a file.
func Parse(text io.Reader, options builder.Options) (*builder.Graph, error) {
	if options.Layout != "" && options.Layout != "matrix" || options.Columns != "" {
		return nil, errors.New("--as and --columns do not apply to Matrix Market, whose banner gives the layout")
	}
	m := parser{options: options}
	if err := grid.NewReader(text).Each(m.readComment, m.readData); err != nil {
		return nil, err
	}
	size, err := m.settleSize()
	if err = cmp.Or(err, m.checkDeclared(size)); err != nil {
		return nil, err
	}
	m.Note("Matrix Market; arrival = row, offline = column")
	return &m.Graph, m.Finish(size)
}

func (m *parser) readComment(comment string, line int) error {
	words := grid.CommentWords(comment)
	switch n := number.Wholes(words); {
	case IsBanner(comment) && m.started:
		return errors.New("a second matrix starts here; a file holds one")
	case IsBanner(comment) && !m.hasBanner:
		return m.readBanner(words[1:])
	case m.started || m.array:
	case len(n) == 2: // These are the entries and the vertices, as copies of the Network Data Repository have them.
		m.commented = builder.Declare(0, 0, n[0], line)
	case len(n) == 3:
		m.commented = builder.Declare(n[0], n[1], n[2], line)
	}
	return nil
}

func (m *parser) readBanner(words grid.Row) error {
	supported := [][]string{
		{"matrix"}, {"coordinate", "array"},
		{"real", "double", "integer", "unsigned-integer", "pattern"}, {"general", "symmetric"},
	}
	if len(words) != len(supported) {
		return errors.New("the banner needs four words, such as: matrix coordinate real general")
	}
	for i, word := range words {
		if !slices.Contains(supported[i], word) {
			return fmt.Errorf("a Matrix Market file that is %.40q holds no instance; it must be %s",
				word, strings.Join(supported[i], " or "))
		}
	}
	m.hasBanner, m.array = true, words[1] == "array"
	m.pattern, m.Symmetric = words[2] == "pattern", words[3] == "symmetric"
	if m.array && m.pattern {
		return errors.New("an array cannot be a pattern")
	} else if m.pattern && m.options.P == 0 {
		return errors.New("no probability is given; give one for all edges with --p")
	}
	return nil
}

func (m *parser) readData(cells grid.Row, line int) error {
	switch {
	case !m.hasBanner:
		return errors.New("no banner; the file must start with a line such as " +
			"%%MatrixMarket matrix coordinate real general")
	case m.started && m.array:
		return m.readArrayValue(cells, line)
	case m.started:
		return m.readEntry(cells, line)
	}
	m.started = true
	switch n := number.Wholes(cells); {
	case m.array:
		return m.readArraySize(n, line)
	case len(n) == 3:
		// An entry of a pattern has two numbers, so there the line is surely the size.
		if m.size = builder.Declare(n[0], n[1], n[2], line); m.pattern || m.commented == nil {
			m.commented = nil
			return m.checkDeclared(m.size.Extent)
		}
		return nil
	}
	return m.readEntry(cells, line)
}

func (m *parser) checkDeclared(size builder.Extent) error {
	if m.Symmetric && size.Rows != size.Columns {
		return fmt.Errorf("a symmetric matrix is square, not %d by %d", size.Rows, size.Columns)
	}
	return size.Check()
}

func (m *parser) readEntry(cells grid.Row, line int) error {
	width, value := 3, cells.At(2)
	if m.pattern {
		width, value = 2, "1"
	}
	if len(cells) != width {
		return fmt.Errorf("an entry has %d numbers under this banner, not %d; is the file cut off?", width, len(cells))
	}
	var ids [2]uint64
	for i, cell := range cells[:2] {
		var ok bool
		if ids[i], ok = number.ParseID(cell); !ok {
			return fmt.Errorf("%.40q is not a vertex number", cell)
		} else if ids[i] == 0 {
			return errors.New("rows and columns count from 1 in Matrix Market")
		}
	}
	if m.found.Include(ids[0], ids[1]); m.size != nil && m.commented == nil && !m.size.Covers(m.found) {
		return fmt.Errorf("entry (%d, %d) is outside the %d by %d of the size line, line %d",
			ids[0], ids[1], m.size.Rows, m.size.Columns, m.size.Line)
	}
	return m.add(ids[0], ids[1], value, line)
}

func (m *parser) add(row, column uint64, value string, line int) error {
	x, ok := number.ParseValue(value)
	p, err := m.options.EdgeValue(x)
	switch {
	case !ok:
		return number.Invalid(value)
	case m.options.P == 0 && (x < 0 || x > 1):
		return builder.NoProbability(x)
	case err != nil || m.array && x == 0:
		return err
	}
	return m.Add(builder.Label{Number: row}, builder.Label{Number: column}, p, line)
}

func (m *parser) readArraySize(n []uint64, line int) error {
	if len(n) != 2 {
		return errors.New("an array starts with a size line: its rows and columns")
	}
	m.size = builder.Declare(n[0], n[1], 0, line)
	if err := m.checkDeclared(m.size.Extent); err != nil {
		return err
	}
	if m.size.Entries = n[0] * n[1]; m.Symmetric {
		m.size.Entries = n[0] * (n[0] + 1) / 2
	}
	if m.size.Entries > limit.Bytes/uint64(len("0\n")) {
		return limit.ErrBytes
	}
	return nil
}

// readArrayValue goes down the columns, from the diagonal if the array is symmetric.
func (m *parser) readArrayValue(cells grid.Row, line int) error {
	if len(cells) != 1 {
		return fmt.Errorf("an array has one value on a line, not %d", len(cells))
	}
	if m.found.Entries++; m.found.Entries > m.size.Entries {
		return fmt.Errorf("more than the %d values that line %d declares", m.size.Entries, m.size.Line)
	}
	err := m.add(m.row+1, m.column+1, cells[0], line)
	if m.row++; m.row == m.size.Rows {
		if m.row, m.column = 0, m.column+1; m.Symmetric {
			m.row = m.column
		}
	}
	return err
}

// settleSize decides, by the count and the range of the entries, whether the first line of data is the size line or
// an entry. It returns the declared size, or zeros if there is none.
func (m *parser) settleSize() (declared builder.Extent, err error) {
	size, commented, all := m.size, m.commented, m.found
	if size != nil {
		all.Include(size.Rows, size.Columns)
	}
	covered := size != nil && size.Covers(m.found)
	bySize := covered && size.Entries == m.found.Entries
	byComment := commented != nil && commented.Entries == all.Entries &&
		(commented.Rows == 0 && commented.Columns == 0 || commented.Covers(all))
	switch {
	case !m.started:
		err = errors.New("the file ends too early; is it cut off?")
	// A size line that repeats the comment, above one entry too few, fits the comment too.
	case byComment && (bySize || covered && size.Entries == commented.Entries):
		err = fmt.Errorf("line %d is ambiguous: it is the size line, or an entry if the comment on line %d is "+
			"the size; remove or uncomment that comment", size.Line, commented.Line)
	case bySize:
		return size.Extent, nil
	case byComment && size != nil:
		entry := strings.Fields(fmt.Sprint(size.Rows, size.Columns, size.Entries))
		return commented.Extent, grid.AtLine(size.Line, m.readEntry(entry, size.Line))
	case byComment:
		return commented.Extent, nil
	case covered || size != nil && commented == nil:
		err = size.Mismatch(m.found)
	case commented != nil:
		err = cmp.Or(commented.Check(), commented.Mismatch(all))
	}
	return declared, err
}
