// Package grid splits text into rows of cells, for every format but JSON. It decides what a comment is, how quotes
// work, and when two spellings are one name. It does not know what any cell means. encoding/csv would not split at
// runs of blanks or at "::", and allocates for every row.
package grid

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/stochmatch/stochmatch/instance/internal/limit"
)

// BlockSize is how much of a file is read at once, and is searched for its format and its header.
const BlockSize = 64 << 10

// Blanks is the separator that stands for any run of spaces and tabs.
const Blanks = " "

// These are the faults in quoting.
var (
	ErrOpenQuote  = errors.New("a quote is not closed")
	errAfterQuote = errors.New(`text follows a closing quote; write a quote within quotes as ""`)
)

// A Reader gives the rows of a text. It holds a block of lines in hand, which a parser may look at first.
type Reader struct {
	// source is nil once it is used up.
	source *bufio.Reader
	// Text holds the whole lines that are read but not yet taken.
	Text string
	// Line is the number of the last line taken.
	Line      int
	Separator string
	// Keys, if not nil, means that a line ends in a dictionary, and gives each key's column.
	Keys  map[string]int
	cells Row
}

// NewReader returns a Reader whose separator is Blanks.
func NewReader(text io.Reader) *Reader {
	return &Reader{source: bufio.NewReaderSize(text, BlockSize), Separator: Blanks}
}

// ReadAhead takes a few lines of data in hand, though long comments or long rows fill the first block. It reports
// whether the file may have more lines.
func (r *Reader) ReadAhead() (more bool, err error) {
	const wanted = 3
	for err == nil && r.source != nil && len(r.Text) < (wanted+1)*limit.Line {
		if _, data := FirstLines(r.Text, wanted); len(data) == wanted {
			break
		}
		err = r.fill()
	}
	return r.source != nil, err
}

// fill adds a block of whole lines to the text. Cells are parts of it, so a row allocates nothing.
func (r *Reader) fill() error {
	var block strings.Builder
	part, err := r.source.Peek(BlockSize)
	block.Grow(len(r.Text) + len(part) + 256)
	block.WriteString(r.Text)
	block.Write(part)
	_, _ = r.source.Discard(len(part))
	for more := err == nil; more; {
		part, err = r.source.ReadSlice('\n')
		block.Write(part)
		if more = errors.Is(err, bufio.ErrBufferFull); more && block.Len() > len(r.Text)+BlockSize+limit.Line {
			more, err = false, io.EOF // NextLine refuses this line, and knows its number.
		}
	}
	if r.Text = block.String(); err != nil {
		r.source = nil
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

// NextLine returns io.EOF after the last line.
func (r *Reader) NextLine() (line string, err error) {
	if r.Text == "" && r.source != nil {
		err = r.fill()
	}
	if err == nil && r.Text == "" {
		return "", io.EOF
	}
	r.Line++
	if line, r.Text, _ = strings.Cut(r.Text, "\n"); err == nil && len(line) >= limit.Line {
		err = limit.ErrLine
	}
	return line, err
}

// Ahead returns a reader of the lines that are in hand, which leaves r where it is.
func (r *Reader) Ahead() *Reader {
	return &Reader{Text: r.Text, Line: r.Line, Separator: r.Separator, Keys: r.Keys}
}

// Each gives every row that is not blank to data, and every comment to comment, with the number of its line. If
// comment is nil there are no comments. It adds the line's number to their errors. The cells last for one call.
func (r *Reader) Each(comment func(string, int) error, data func(Row, int) error) error {
	for {
		text, err := r.NextLine()
		line := r.Line
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
		case comment != nil && IsComment(text):
			err = comment(text, line)
		default:
			if err = r.split(text); err == nil && len(r.cells.Trim()) > 0 {
				err = data(r.cells, line)
			}
		}
		if err != nil {
			return AtLine(line, err)
		}
	}
}

// AtLine adds the number of a line to an error. It returns nil for nil.
func AtLine(line int, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("line %d: %w", line, err)
}

// split sets the cells of the row that starts with this line. A quoted cell may go on in the next ones.
func (r *Reader) split(line string) (err error) {
	if r.Keys != nil {
		return r.splitWithDictionary(line)
	}
	if r.cells, err = AppendCells(r.cells[:0], line, r.Separator); !errors.Is(err, ErrOpenQuote) {
		return err
	}
	row := []byte(line)
	for quotes := 1; quotes%2 == 1; quotes += strings.Count(line, `"`) {
		if line, err = r.NextLine(); errors.Is(err, io.EOF) {
			return ErrOpenQuote
		} else if err != nil {
			return err
		}
		if row = append(append(row, '\n'), line...); len(row) > limit.Line {
			return fmt.Errorf("the row is %w; is a quote missing?", limit.ErrLine)
		}
	}
	r.cells, err = AppendCells(r.cells[:0], string(row), r.Separator)
	return err
}

// AppendCells appends the clean cells of a row, without their quotes.
func AppendCells(cells Row, row, separator string) (Row, error) {
	if separator == Blanks {
		// A spreadsheet may have put empty cells at the end.
		for row != "" && (IsBlank(row[len(row)-1]) || row[len(row)-1] == ',' || row[len(row)-1] == ';') {
			row = row[:len(row)-1]
		}
	}
	for more := true; more; {
		for row != "" && (row[0] == ' ' || row[0] == '\t' && separator != "\t") {
			row = row[1:]
		}
		var cell string
		if !strings.HasPrefix(row, `"`) {
			cell, row, more = cutCell(row, separator)
			cells = append(cells, Clean(cell))
			continue
		}
		end := closingQuote(row)
		if end < 0 {
			return cells, ErrOpenQuote
		}
		cells = append(cells, Clean(strings.ReplaceAll(row[1:end], `""`, `"`)))
		if cell, row, more = cutCell(row[end+1:], separator); Clean(cell) != "" {
			return cells, errAfterQuote
		}
	}
	return cells, nil
}

func cutCell(row, separator string) (cell, rest string, more bool) {
	if separator != Blanks {
		return strings.Cut(row, separator)
	}
	for i := range len(row) {
		if IsBlank(row[i]) {
			return row[:i], row[i+1:], true
		}
	}
	return row, "", false
}

// closingQuote returns the index of the quote that ends the one at the start, or -1.
func closingQuote(row string) int {
	for i := 1; i < len(row); i++ {
		if row[i] == '"' {
			if i++; i == len(row) || row[i] != '"' {
				return i - 1
			}
		}
	}
	return -1
}

// IsBlank reports whether c is a space or a tab.
func IsBlank(c byte) bool { return c == ' ' || c == '\t' }

// A Row is the cells of a line.
type Row []string

// Trim drops the empty cells at the end.
func (r Row) Trim() Row {
	for len(r) > 0 && r[len(r)-1] == "" {
		r = r[:len(r)-1]
	}
	return r
}

// At returns the cell in a column, or "" for a column that the row does not have, such as -1.
func (r Row) At(column int) string {
	if column < 0 || column >= len(r) {
		return ""
	}
	return r[column]
}

// String quotes the cells for a message.
func (r Row) String() string {
	return List(r, func(cell string) string { return fmt.Sprintf("%.40q", cell) })
}

// Cells returns the cells of one line up to the last that is not empty, or nil if it is malformed.
func Cells(line, separator string) Row {
	if cells, err := AppendCells(nil, line, separator); err == nil {
		return cells.Trim()
	}
	return nil
}

// IsComment reports whether a line starts with % or #, even inside the quotes that a spreadsheet may have added.
func IsComment(line string) bool {
	line = strings.TrimPrefix(strings.TrimSpace(line), `"`)
	return line != "" && (line[0] == '%' || line[0] == '#')
}

// CommentWords returns the words of a comment, in lower case.
func CommentWords(line string) Row {
	return strings.Fields(strings.ToLower(strings.Trim(strings.TrimLeft(line, "\"%# \t"), "\" \t,;")))
}

// A Line is a line of a file, and its number from 1.
type Line struct {
	Text   string
	Number int
}

// FirstLines returns the comments at the start of a text, and at most so many lines of data. It skips the lines that
// hold nothing but separators.
func FirstLines(text string, most int) (comments, data []Line) {
	number := 0
	for line := range strings.SplitSeq(text, "\n") {
		switch number++; {
		case len(data) == most:
			return comments, data
		case Clean(strings.Trim(line, "\" \t,;")) == "":
		case !IsComment(line):
			data = append(data, Line{line, number})
		case data == nil:
			comments = append(comments, Line{line, number})
		}
	}
	return comments, data
}

// List names the items for a message, or the first few of many.
func List[T any](items []T, name func(T) string) string {
	const most = 8
	var names []string
	for _, item := range items[:min(len(items), most)] {
		names = append(names, name(item))
	}
	if len(items) > most {
		names = append(names, fmt.Sprintf("and %d more", len(items)-most))
	}
	return strings.Join(names, ", ")
}
