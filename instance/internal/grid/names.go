package grid

import (
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/stochmatch/stochmatch/internal/textdecode"
)

// isPlain reports whether text is printable ASCII without spaces, which needs no cleaning.
func isPlain(text string) bool {
	for i := range len(text) {
		if text[i] <= ' ' || text[i] > '~' {
			return false
		}
	}
	return true
}

// Clean trims the spaces, visible or not, that typing and pasting leave,
// and composes accents, so that one name is not taken for two.
func Clean(cell string) string {
	if isPlain(cell) {
		return cell
	}
	return strings.TrimFunc(norm.NFC.String(textdecode.String(cell)), func(c rune) bool {
		return unicode.IsSpace(c) || c == '\uFEFF' || c == '\u200B'
	})
}

// PlainSpaces turns every kind of space, such as a no-break one, into the ordinary kind.
func PlainSpaces(text string) string {
	if isPlain(text) {
		return text
	}
	return strings.Map(func(c rune) rune {
		if unicode.Is(unicode.Zs, c) {
			return ' '
		}
		return c
	}, text)
}

// A spreadsheet runs a cell that starts with one of =+-@, and in many countries
// starts a cell at every semicolon. An apostrophe keeps it text. Names that have
// apostrophes there already get one more, so that reading can always drop one.
var (
	formulaStart = regexp.MustCompile(`(^|;)([ "]*)('*[=+\-@])`)
	guardedStart = regexp.MustCompile(`(^|;)([ "]*)'('*[=+\-@])`)
)

// GuardName returns the cell for a name, which a spreadsheet will not run as a formula.
func GuardName(name string) string {
	if !strings.ContainsAny(name, "=+-@") {
		return name
	}
	return formulaStart.ReplaceAllString(name, "$1$2'$3")
}

// UnguardName undoes GuardName.
func UnguardName(cell string) string {
	if !strings.Contains(cell, "'") {
		return cell
	}
	return guardedStart.ReplaceAllString(cell, "$1$2$3")
}
