// Package tablefile writes a table as CSV, Markdown or LaTeX. Cells hold the names and formulas of users, so each
// format escapes them: a cell stays text, and never becomes markup or a spreadsheet's formula.
//
// CSV is UTF-8. In LaTeX, names outside the Latin alphabet need XeLaTeX or LuaLaTeX.
package tablefile

import (
	"io"
	"strings"
	"unicode"

	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/display"
)

// A Format is a way to write a table.
type Format struct {
	// Extension has no dot.
	Extension string
	render    func(*strings.Builder, display.Table)
}

// FormatByName returns the format "csv", "markdown" or "latex".
func FormatByName(name string) (Format, error) {
	switch name {
	case "csv":
		return Format{"csv", renderCSV}, nil
	case "markdown":
		return Format{"md", renderMarkdown}, nil
	case "latex":
		return Format{"tex", renderLaTeX}, nil
	}
	return Format{}, badinput.Errorf("unknown table format %q; choose from csv, markdown, latex", name)
}

// Write writes the table without its title. Control characters become spaces.
func (f Format) Write(w io.Writer, t display.Table) error {
	var text strings.Builder
	f.render(&text, t)
	_, err := io.WriteString(w, text.String())
	return err
}

// join escapes the cells of a row, and puts the separator between them.
func join(cells []string, escape func(string) string, separator string) string {
	escaped := make([]string, len(cells))
	for i, cell := range cells {
		escaped[i] = escape(strings.Map(blankControl, cell))
	}
	return strings.Join(escaped, separator)
}

func blankControl(r rune) rune {
	if unicode.IsControl(r) {
		return ' '
	}
	return r
}

func renderCSV(out *strings.Builder, t display.Table) {
	for _, row := range t.Lines() {
		out.WriteString(join(row, escapeCSV, ",") + "\n")
	}
}

// escapeCSV puts an apostrophe before what would start a formula. Unlike
// encoding/csv it also quotes semicolons, at which many spreadsheets split.
func escapeCSV(cell string) string {
	if cell != "-" && strings.IndexAny(strings.TrimSpace(cell), "=+-@＝＋－＠") == 0 {
		cell = "'" + cell
	}
	if strings.ContainsAny(cell, `,;" `) {
		return `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
	}
	return cell
}

func renderMarkdown(out *strings.Builder, t display.Table) {
	for i, row := range t.Lines() {
		out.WriteString("| " + join(row, markdownEscapes.Replace, " | ") + " |\n")
		if i == 0 {
			out.WriteString(strings.Repeat("| --- ", len(row)) + "|\n")
		}
	}
}

var markdownEscapes = strings.NewReplacer(
	`\`, `\\`, "`", "\\`", "*", `\*`, "_", `\_`, "[", `\[`, "]", `\]`, "|", `\|`, "~", `\~`, "$", `\$`,
	"<", "&lt;", ">", "&gt;", "&", "&amp;", ":", `\:`, "@", `\@`, "www.", `www\.`,
)
