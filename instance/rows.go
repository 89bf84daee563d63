package instance

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"iter"
	"strings"
)

// blanks is the separator that stands for any run of spaces and tabs.
const blanks = " "

var (
	errOpenQuote  = errors.New("a quote is not closed")
	errAfterQuote = errors.New(`text follows a closing quote; write a quote within quotes as ""`)
)

// A rowReader splits text into rows of cells, for every format but JSON.
// encoding/csv would not split at runs of blanks or at "::".
type rowReader struct {
	// source is nil once it is used up.
	source *bufio.Reader
	// text holds the whole lines that are read but not yet taken.
	text string
	// line is the number of the last line taken.
	line      int
	separator string
	// keys, if not nil, means that a line ends in a dictionary, and gives each key's column.
	keys  map[string]int
	cells []string
}

// fill adds a block of whole lines to the text. Cells are parts of it, so a row allocates nothing.
func (r *rowReader) fill() error {
	var block strings.Builder
	part, err := r.source.Peek(headSize)
	block.Grow(len(r.text) + len(part) + 256)
	block.WriteString(r.text)
	block.Write(part)
	_, _ = r.source.Discard(len(part))
	for more := err == nil; more; {
		part, err = r.source.ReadSlice('\n')
		block.Write(part)
		if more = errors.Is(err, bufio.ErrBufferFull); more && block.Len() > len(r.text)+headSize+maxLine {
			more, err = false, io.EOF // nextLine refuses this line, and knows its number.
		}
	}
	if r.text = block.String(); err != nil {
		r.source = nil
	}
	return exceptEOF(err)
}

// nextLine returns io.EOF after the last line.
func (r *rowReader) nextLine() (line string, err error) {
	if r.text == "" && r.source != nil {
		err = r.fill()
	}
	if err == nil && r.text == "" {
		return "", io.EOF
	}
	r.line++
	if line, r.text, _ = strings.Cut(r.text, "\n"); err == nil && len(line) >= maxLine {
		err = errLongLine
	}
	return line, err
}

// ahead returns a reader of the lines that are in hand, which leaves r where it is.
func (r *rowReader) ahead() *rowReader {
	return &rowReader{text: r.text, line: r.line, separator: r.separator, keys: r.keys}
}

// each gives every row that is not blank to data, and every comment to comment. If that is nil there
// are no comments. It adds the line's number to their errors. The cells last for one call.
func (r *rowReader) each(comment func(text string, line int) error, data func(cells []string, line int) error) error {
	for {
		text, err := r.nextLine()
		line := r.line
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
		case comment != nil && isComment(text):
			err = comment(text, line)
		default:
			if err = r.split(text); err == nil && len(trimCells(r.cells)) > 0 {
				err = data(r.cells, line)
			}
		}
		if err != nil {
			return fmt.Errorf("line %d: %w", line, err)
		}
	}
}

// split sets the cells of the row that starts with this line. A quoted cell may go on in the next ones.
func (r *rowReader) split(line string) (err error) {
	if r.keys != nil {
		return r.splitWithDictionary(line)
	}
	if r.cells, err = appendCells(r.cells[:0], line, r.separator); !errors.Is(err, errOpenQuote) {
		return err
	}
	row := []byte(line)
	for quotes := 1; quotes%2 == 1; quotes += strings.Count(line, `"`) {
		if line, err = r.nextLine(); errors.Is(err, io.EOF) {
			return errOpenQuote
		} else if err != nil {
			return err
		}
		if row = append(append(row, '\n'), line...); len(row) > maxLine {
			return fmt.Errorf("the row is %w; is a quote missing?", errLongLine)
		}
	}
	r.cells, err = appendCells(r.cells[:0], string(row), r.separator)
	return err
}

// appendCells appends the clean cells of a row, without their quotes.
func appendCells(cells []string, row, separator string) ([]string, error) {
	if separator == blanks {
		// A spreadsheet may have put empty cells at the end.
		for row != "" && (isBlank(row[len(row)-1]) || row[len(row)-1] == ',' || row[len(row)-1] == ';') {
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
			cells = append(cells, cleanCell(cell))
			continue
		}
		end := closingQuote(row)
		if end < 0 {
			return cells, errOpenQuote
		}
		cells = append(cells, cleanCell(strings.ReplaceAll(row[1:end], `""`, `"`)))
		if cell, row, more = cutCell(row[end+1:], separator); cleanCell(cell) != "" {
			return cells, errAfterQuote
		}
	}
	return cells, nil
}

func cutCell(row, separator string) (cell, rest string, more bool) {
	if separator != blanks {
		return strings.Cut(row, separator)
	}
	for i := range len(row) {
		if isBlank(row[i]) {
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

func isBlank(c byte) bool { return c == ' ' || c == '\t' }

// cellsOf returns the cells of one line up to the last that is not empty, or nil if it is malformed.
func cellsOf(line, separator string) []string {
	cells, err := appendCells(nil, line, separator)
	if err != nil {
		return nil
	}
	return trimCells(cells)
}

func trimCells(cells []string) []string {
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

// cellAt returns "" for a column that the row does not have, such as -1.
func cellAt(cells []string, column int) string {
	if column < 0 || column >= len(cells) {
		return ""
	}
	return cells[column]
}

// isComment looks inside the quotes that a spreadsheet may have added.
func isComment(line string) bool {
	line = strings.TrimPrefix(strings.TrimSpace(line), `"`)
	return line != "" && (line[0] == '%' || line[0] == '#')
}

// commentWords returns the words of a comment, in lower case.
func commentWords(line string) []string {
	return strings.Fields(strings.ToLower(strings.Trim(strings.TrimLeft(line, "\"%# \t"), "\" \t,;")))
}

// filledLines yields the lines of text that hold more than separators, and their numbers.
func filledLines(text string) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		number := 0
		for line := range strings.Lines(text) {
			number++
			if cleanCell(strings.Trim(line, "\" \t\n,;")) != "" && !yield(number, strings.TrimSuffix(line, "\n")) {
				return
			}
		}
	}
}
