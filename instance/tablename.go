package instance

import (
	"regexp"
	"strings"
)

// A spreadsheet runs a cell that starts with one of =+-@, and in many countries
// starts a cell at every semicolon. An apostrophe keeps it text. Names that have
// apostrophes there already get one more, so that reading can always drop one.
var (
	formulaStart = regexp.MustCompile(`(^|;)([ "]*)('*[=+\-@])`)
	guardedStart = regexp.MustCompile(`(^|;)([ "]*)'('*[=+\-@])`)
)

func guardName(name string) string {
	if !strings.ContainsAny(name, "=+-@") {
		return name
	}
	return formulaStart.ReplaceAllString(name, "$1$2'$3")
}

func unguardName(cell string) string {
	if !strings.Contains(cell, "'") {
		return cell
	}
	return guardedStart.ReplaceAllString(cell, "$1$2$3")
}
