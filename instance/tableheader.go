package instance

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/stochmatch/stochmatch/internal/textdecode"
)

// A role is what a column holds.
type role int

const (
	arrivalRole role = iota
	offlineRole
	pRole
	countRole
	weightRole
	numRoles
)

// headings lists each role's names, its own first, in lower case and without punctuation.
var headings = [numRoles][]string{
	arrivalRole: {"arrival", "online", "query", "queries", "request", "impression", "keyword", "user", "batch", "view"},
	offlineRole: {"offline", "advertiser", "ad", "bidder", "item", "resource", "campaign"},
	pRole:       {"p", "probability", "probabilities", "prob", "ctr", "pctr", "clickthroughrate", "clickprobability", "successprobability"},
	countRole:   {"count", "copies", "multiplicity"},
	weightRole:  {"weight", "w", "reward"},
}

// maxTitleLines is how many lines may stand above the header.
const maxTitleLines = 100

func roleOf(heading string) (role, bool) {
	letters := strings.Map(func(c rune) rune {
		// With its digit, item7 is no heading, nor is a CTR per thousand.
		if unicode.IsLetter(c) || unicode.IsDigit(c) || c == '‰' {
			return unicode.ToLower(c)
		}
		return -1
	}, heading)
	for _, suffix := range []string{"", "s", "id", "name", "vertex", "percent", "pct"} {
		stem, ok := strings.CutSuffix(letters, suffix)
		for r, names := range headings {
			if ok && slices.Contains(names, stem) {
				return role(r), true
			}
		}
	}
	return 0, false
}

func isPercentHeading(heading string) bool {
	heading = strings.ToLower(heading)
	return strings.ContainsAny(heading, "%％") || strings.Contains(heading, "percent") || strings.HasSuffix(heading, "pct")
}

// cleanCell trims the spaces, visible or not, that typing and pasting leave,
// and composes accents, so that one name is not taken for two.
func cleanCell(cell string) string {
	if !strings.ContainsFunc(cell, func(c rune) bool { return c <= ' ' || c > '~' }) {
		return cell
	}
	return strings.TrimFunc(norm.NFC.String(textdecode.String(cell)), func(c rune) bool {
		return unicode.IsSpace(c) || c == '\uFEFF' || c == '\u200B'
	})
}

func newCSVReader(text io.Reader, delimiter rune) *csv.Reader {
	rows := csv.NewReader(text)
	rows.Comma, rows.FieldsPerRecord, rows.ReuseRecord = delimiter, -1, true
	rows.TrimLeadingSpace = delimiter != '\t'
	return rows
}

// splitLine returns the clean cells of one line, or nil if it is malformed.
func splitLine(line []byte, delimiter rune) []string {
	cells, err := newCSVReader(bytes.NewReader(line), delimiter).Read()
	if err != nil {
		return nil
	}
	for i, cell := range cells {
		cells[i] = cleanCell(cell)
	}
	return cells
}

// A header is the first line that names the columns.
type header struct {
	cells     []string
	delimiter rune
	// title holds the lines above it, and end is the offset of the line below.
	title [][]byte
	end   int
	// column is each role's index, or -1, and unknown lists the columns with
	// other headings. Both are set by assignColumns.
	column  [numRoles]int
	unknown []int
}

func (h *header) line() int { return len(h.title) + 1 }

func looksLikeTable(head []byte) bool { return findHeader(head) != nil }

// findHeader returns the first line that names both sides, or else the first
// that names two roles, so that an error can say what it lacks, or else nil.
func findHeader(head []byte) *header {
	var partial *header
	var title [][]byte
	end := 0
	for line := range bytes.Lines(head) {
		end += len(line)
		for _, delimiter := range ",;\t|" {
			h := &header{cells: splitLine(line, delimiter), delimiter: delimiter, title: title, end: end}
			named := map[role]bool{}
			for _, cell := range h.cells {
				if r, ok := roleOf(cell); ok {
					named[r] = true
				}
			}
			if named[arrivalRole] && named[offlineRole] {
				return h
			}
			if len(named) >= 2 && partial == nil {
				partial = h
			}
		}
		if title = append(title, line); len(title) > maxTitleLines {
			break
		}
	}
	return partial
}

func (h *header) assignColumns(options ReadOptions) error {
	for r := range h.column {
		h.column[r] = -1
	}
	for i, cell := range h.cells {
		r, known := roleOf(cell)
		switch {
		case cell == "":
		case !known:
			h.unknown = append(h.unknown, i)
		case h.column[r] >= 0:
			return fmt.Errorf("the columns %.40q and %.40q both mean %s", h.cells[h.column[r]], cell, headings[r][0])
		default:
			h.column[r] = i
		}
	}
	switch {
	case h.column[arrivalRole] < 0:
		return errors.New("the header has no column arrival")
	case h.column[offlineRole] < 0:
		return errors.New("the header has no column offline")
	case h.column[pRole] < 0 && options.P == 0:
		return errors.New("the header has no column p; add one, or give a probability for all edges with --p")
	}
	return nil
}

// checkTitle refuses to skip an edge, such as sorting a sheet moves above its header.
func (h *header) checkTitle() error {
	for i, line := range h.title {
		cells := splitLine(line, h.delimiter)
		if h.cell(cells, arrivalRole) == "" || h.cell(cells, offlineRole) == "" || line[0] == '#' {
			continue
		}
		if _, err := new(numberStyle).parse(h.cell(cells, pRole), false); err == nil || h.column[pRole] < 0 {
			return fmt.Errorf("line %d: this looks like an edge, but the header is below it, on line %d", i+1, h.line())
		}
	}
	return nil
}

// checkUnknownColumns lets remarks pass, but not numbers: those may be counts
// or weights under a misspelt heading.
func (h *header) checkUnknownColumns(row []string) error {
	for _, i := range h.unknown {
		if i >= len(row) {
			break
		}
		if _, err := new(numberStyle).parse(cleanCell(row[i]), false); err == nil {
			return fmt.Errorf("unknown column %.40q holds a number; rename it to p, count or weight, or remove it", h.cells[i])
		}
	}
	return nil
}

// cell returns a row's clean cell for the role, or "" if it has none.
func (h *header) cell(row []string, r role) string {
	if i := h.column[r]; i >= 0 && i < len(row) {
		return cleanCell(row[i])
	}
	return ""
}
