// Package suggest guesses which name a mistyped one was meant to be.
package suggest

import (
	"strings"

	"github.com/hbollon/go-edlib"

	"github.com/stochmatch/stochmatch/internal/badinput"
)

// Unknown returns the bad-input error for a name that is not among the
// choices. Kind says what it should have named, such as "algorithm".
func Unknown(kind, name string, choices []string) error {
	all := strings.Join(choices, ", ")
	if guesses := closest(name, choices); len(guesses) > 0 {
		return badinput.Errorf("unknown %s %q; did you mean %s? Choose from %s", kind, name, strings.Join(guesses, " or "), all)
	}
	return badinput.Errorf("unknown %s %q; choose from %s", kind, name, all)
}

// closest returns the choices that are fewest edits from name, if that is few
// for its length, or else those that hold it or that it holds.
func closest(name string, choices []string) []string {
	name = fold(name)
	var nearest, overlapping []string
	// Two edits would turn a very short name into any other.
	fewest := min(len(name)/2, max(2, len(name)/4))
	for _, choice := range choices {
		folded := fold(choice)
		switch edits := edlib.OSADamerauLevenshteinDistance(name, folded); {
		case edits < fewest:
			fewest, nearest = edits, []string{choice}
		case edits == fewest:
			nearest = append(nearest, choice)
		}
		if len(name) >= 3 && (strings.Contains(folded, name) || strings.Contains(name, folded)) {
			overlapping = append(overlapping, choice)
		}
	}
	if len(nearest) > 0 {
		return nearest
	}
	return overlapping
}

var separators = strings.NewReplacer("-", "", "_", "", " ", "")

func fold(name string) string { return separators.Replace(strings.ToLower(name)) }
