package cli

import (
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/internal/digits"
	"github.com/stochmatch/stochmatch/internal/display"
	"github.com/stochmatch/stochmatch/results"
)

// printJSON prints {"results": entries}.
func printJSON[T any](w io.Writer, entries []T) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(struct {
		Results []T `json:"results"`
	}{entries})
}

func printTable(w io.Writer, rows [][]string) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		if _, err := fmt.Fprintln(table, strings.Join(row, "\t")); err != nil {
			return err
		}
	}
	return table.Flush()
}

func printRatios(w io.Writer, ratios []results.Ratio) error {
	rows := [][]string{{"algorithm", "ratio", "value", "benchmark", "floor", "trials"}}
	for _, r := range ratios {
		trials := "-"
		if r.Method == eval.Simulate {
			trials = strconv.Itoa(r.Trials)
		}
		benchmark := string(r.Bound) + " " + display.Answer(display.BracketOf(r))
		rows = append(rows, []string{r.Algo, display.Ratio(r), digits.Estimate(r.Value, r.StdErr), benchmark, display.Floor(r), trials})
	}
	return printTable(w, rows)
}

func joinNames[T ~string](names []T) string {
	texts := make([]string, len(names))
	for i, name := range names {
		texts[i] = string(name)
	}
	return strings.Join(texts, ", ")
}
