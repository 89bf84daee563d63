package display

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/stochmatch/stochmatch/internal/digits"
	"github.com/stochmatch/stochmatch/results/records"
)

// ByComputer marks a bound that package proofs has shown.
const ByComputer = "proved by computer"

// Records lists records beside what is known of their classes.
func Records(entries []records.Entry) Table {
	t := Table{Name: "records", Title: "Records"}
	t.Header = []string{"record", "n", "ratio", "floor", "published", "note"}
	for _, e := range entries {
		// The floor is that of the record's class, not of its one instance.
		ratio := e.Measured.Ratio
		ratio.Floor = e.Known.Floor
		t.Add(e.Name, strconv.Itoa(e.Genome.N), Ratio(ratio), Floor(ratio), published(e.Known.Published), recordNote(e))
	}
	return t
}

// recordNote says what the record's name and ratio leave unsaid, or "-".
func recordNote(e records.Entry) string {
	var notes []string
	if !strings.HasPrefix(e.Name, e.Algo) {
		notes = append(notes, e.Algo)
	}
	if e.CapsAll {
		notes = append(notes, "tree: caps every online algorithm")
	}
	if p := e.Proved; p != nil {
		notes = append(notes, "≤ "+p.Claim+" "+ByComputer)
	}
	if l := e.Limit; l != nil {
		notes = append(notes, "as n → ∞, "+digits.Estimate(l.Ratio, l.StdErr))
	}
	if m := e.Measured; !m.Closed || m.Simulated {
		notes = append(notes, string(m.Bound)+" "+Answer(BracketOf(m.Ratio)))
	}
	return cmp.Or(strings.Join(notes, "; "), "-")
}
