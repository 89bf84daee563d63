// Package output lays out what the commands print: aligned tables, JSON, and messages of one line.
package output

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
)

// JSON prints a value, indented.
func JSON[T any](w io.Writer, value T) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}

// Results prints {"results": entries}, the form that scripts expect of --json.
func Results[T any](w io.Writer, entries []T) error {
	return JSON(w, map[string][]T{"results": entries})
}

// Table aligns the cells of the rows in columns. A row of one cell is a plain line, after which new columns begin.
func Table(rows [][]string) string {
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		fmt.Fprintln(table, strings.Join(row, "\t"))
	}
	_ = table.Flush() // Writing to memory cannot fail.
	return text.String()
}

// List joins names with commas.
func List[T ~string](names []T) string {
	texts := make([]string, len(names))
	for i, name := range names {
		texts[i] = string(name)
	}
	return strings.Join(texts, ", ")
}

// OneLine puts spaces in the place of line breaks and tabs.
func OneLine(message string) string {
	lines := strings.FieldsFunc(message, func(r rune) bool { return r == '\n' || r == '\r' || r == '\t' })
	return strings.Join(lines, " ")
}
