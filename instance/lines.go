package instance

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
)

// scanLines gives each line that is not blank, trimmed, to comment or data,
// and adds the line's number to their errors.
func scanLines(text *bufio.Reader, comment func(text string, line int) error, data func(text []byte, line int) error) error {
	lines := bufio.NewReaderSize(text, maxLine)
	for line := 1; ; line++ {
		content, err := lines.ReadSlice('\n')
		atEnd := errors.Is(err, io.EOF)
		switch content = trimLine(content); {
		case errors.Is(err, bufio.ErrBufferFull):
			err = errLongLine
		case err != nil && !atEnd:
		case len(content) == 0:
			err = nil
		case isComment(content):
			err = comment(commentText(content), line)
		default:
			err = data(content, line)
		}
		if err != nil {
			return fmt.Errorf("line %d: %w", line, err)
		}
		if atEnd {
			return nil
		}
	}
}

// trimLine also drops the empty cells that a spreadsheet puts at the end.
func trimLine(line []byte) []byte {
	for len(line) > 0 && (isBlank(line[len(line)-1]) || line[len(line)-1] == ',' || line[len(line)-1] == ';') {
		line = line[:len(line)-1]
	}
	return bytes.TrimSpace(line)
}

func isBlank(c byte) bool { return c == ' ' || c == '\t' || c == '\n' }

// isComment looks inside the quotes that a spreadsheet may have added.
func isComment(line []byte) bool {
	line = bytes.TrimPrefix(line, []byte(`"`))
	return len(line) > 0 && (line[0] == '%' || line[0] == '#')
}

func commentText(line []byte) string {
	text := strings.TrimLeft(string(line), `"%#`)
	return strings.ToLower(strings.Trim(text, "\" \t,;"))
}

// preamble returns the comments at the start of a file and the line after them.
func preamble(head []byte) (comments []string, first []byte) {
	for line := range bytes.Lines(head) {
		if line = trimLine(line); len(line) == 0 {
			continue
		}
		if !isComment(line) {
			return comments, line
		}
		comments = append(comments, commentText(line))
	}
	return comments, nil
}

// separatorOf returns the comma or semicolon that follows the first field, or
// else a space, which stands for any run of blanks. Later commas are decimal.
func separatorOf(line []byte) byte {
	if at := bytes.IndexAny(line, " \t,;"); at >= 0 {
		if rest := bytes.TrimLeft(line[at:], " \t"); len(rest) > 0 && (rest[0] == ',' || rest[0] == ';') {
			return rest[0]
		}
	}
	return ' '
}

// splitFields appends the fields of a trimmed line, without their quotes.
func splitFields(fields [][]byte, line []byte, separator byte) [][]byte {
	for len(line) > 0 {
		end := 0
		for end < len(line) && line[end] != separator && (separator != ' ' || line[end] != '\t') {
			end++
		}
		field := bytes.TrimSpace(line[:end])
		if len(field) >= 2 && field[0] == '"' && field[len(field)-1] == '"' {
			field = field[1 : len(field)-1]
		}
		if len(field) > 0 || separator != ' ' {
			fields = append(fields, field)
		}
		line = line[min(end+1, len(line)):]
	}
	return fields
}

// wholeNumbers returns the fields as numbers, or nil unless all are digits
// alone. One that overflows becomes the largest, which passes every limit.
func wholeNumbers[T string | []byte](fields []T) []uint64 {
	var numbers []uint64
	for _, field := range fields {
		n, err := strconv.ParseUint(string(field), 10, 64)
		if err != nil && n != math.MaxUint64 {
			return nil
		}
		numbers = append(numbers, n)
	}
	return numbers
}

func parseIDs(fields [][]byte) (row, column uint64, err error) {
	var ids [2]uint64
	for i := range ids {
		var ok bool
		if ids[i], ok = parseID(fields[i]); !ok {
			return 0, 0, fmt.Errorf("%.40q is not a vertex number; for names, use CSV with the header arrival,offline,p", fields[i])
		}
	}
	return ids[0], ids[1], nil
}

// parseID also takes 7.0 and 7.0e+00, as NumPy and pandas write them, but not
// 7.000, which may be seven thousand.
func parseID(field []byte) (id uint64, ok bool) {
	if id, err := strconv.ParseUint(string(field), 10, 64); err == nil {
		return id, true
	}
	x, ok := parseDecimal(string(field))
	// With a short mantissa, 1.23E+11 is what a spreadsheet has left of a long number.
	rounded := x >= 1e6 && bytes.ContainsAny(field, "eE") && len(field) < len("1.234567890123456e+11")
	return uint64(x), ok && x >= 0 && x <= maxCount && x == math.Trunc(x) && !rounded && !grouped.Match(field)
}

// parseValue reads a number with either decimal mark.
func parseValue(field []byte) (float64, error) {
	if x, ok := parseDecimal(strings.Replace(string(field), ",", ".", 1)); ok {
		return x, nil
	}
	return 0, errNotNumber(string(field))
}
