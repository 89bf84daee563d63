package display

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/internal/table"
	"github.com/stochmatch/stochmatch/primaldual"
	"github.com/stochmatch/stochmatch/results"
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

// Known returns what is known of a run's class among instances of at most
// maxOffline offline vertices; 0 is no limit.
func Known(run results.RunSettings, maxOffline int) primaldual.Known {
	// An algorithm that is written in Go stays nil.
	algorithm, _ := algos.ByName(run.Algo)
	return records.Category{Bound: run.Bound, Class: run.Class, P: run.P, MaxOffline: maxOffline}.Known(algorithm)
}

// Hardest gives the best published figure and the best known family of a run's
// class. If the run's limit on the size shuts one out, it adds the best that fits.
func Hardest(run results.RunSettings) (published, family string) {
	describe := func(atAnySize, fitting *primaldual.Figure) string {
		if Figure(atAnySize) == Figure(fitting) {
			return Figure(atAnySize)
		}
		return fmt.Sprintf("%s; for n ≤ %d, %s", Figure(atAnySize), run.MaxOffline, Figure(fitting))
	}
	atAnySize, fitting := Known(run, 0), Known(run, run.MaxOffline)
	return describe(atAnySize.Published, fitting.Published), describe(atAnySize.Computed, fitting.Computed)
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
