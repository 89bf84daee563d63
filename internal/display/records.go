package display

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/stochmatch/stochmatch/internal/table"
	"github.com/stochmatch/stochmatch/primaldual"
	"github.com/stochmatch/stochmatch/results/records"
)

// Records lists records beside what is known of their classes.
func Records(entries []records.Entry) table.Table {
	t := table.Table{Name: "records", Title: "Records", Header: []string{"record", "n", "ratio", "floor", "published", "note"}}
	for _, e := range entries {
		t.Add(e.Name, strconv.Itoa(e.Genome.N), Ratio(e.Measured.Ratio), RecordFloor(e), Published(e.Known.Published), recordNote(e))
	}
	return t
}

// RecordFloor gives the floor of the record's class, not of its one instance.
func RecordFloor(e records.Entry) string {
	ratio := e.Measured.Ratio
	ratio.Floor = e.Known.Floor
	return Floor(ratio)
}

// Published gives a published ratio with its own digits, or "-".
func Published(figure *primaldual.Figure) string {
	if figure == nil {
		return "-"
	}
	return strconv.FormatFloat(figure.Ratio, 'g', 6, 64)
}

func recordNote(e records.Entry) string {
	var notes []string
	if !strings.HasPrefix(e.Name, e.Algo) {
		notes = append(notes, e.Algo)
	}
	if e.CapsAll {
		notes = append(notes, "tree: caps every online algorithm")
	}
	if m := e.Measured; !m.Closed || m.Simulated {
		notes = append(notes, string(m.Bound)+" "+Answer(BracketOf(m.Ratio)))
	}
	return cmp.Or(strings.Join(notes, "; "), "-")
}
