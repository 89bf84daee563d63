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
	advice := "choose"
	if guesses := closest(name, choices); len(guesses) > 0 {
		advice = "did you mean " + strings.Join(guesses, " or ") + "? Choose"
	}
	return badinput.Errorf("unknown %s %q; %s from %s", kind, name, advice, strings.Join(choices, ", "))
}

// closest returns the choices that are the fewest edits away from name, if those edits are few for its length. Failing
// that, it returns the choices that contain name or are contained in it.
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

// fold drops the differences of case and punctuation, which should not count as edits.
func fold(name string) string { return separators.Replace(strings.ToLower(name)) }
