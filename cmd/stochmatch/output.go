package main

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/lpbound"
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
		benchmark := string(r.Bound) + " " + formatAnswer(bracketOf(r))
		rows = append(rows, []string{r.Algo, formatRatio(r), formatEstimate(r.Value, r.StdErr), benchmark, formatFloor(r), trials})
	}
	return printTable(w, rows)
}

func formatFloor(r results.Ratio) string {
	if r.Floor == nil {
		return "-"
	}
	text := fmt.Sprint(r.Floor.RoundedDown())
	if r.BelowFloor {
		text += " BROKEN"
	}
	return text
}

func bracketOf(r results.Ratio) lpbound.Bracket {
	return lpbound.Bracket{Lower: r.Lower, Upper: r.Upper, Closed: r.Closed, CutShort: r.CutShort, Simulated: r.Simulated}
}

// formatAnswer gives a bracket with all that limits it.
func formatAnswer(b lpbound.Bracket) string {
	text := formatBracket(b.Lower, b.Upper, b.Closed)
	if b.CutShort {
		text += ", cut short"
	}
	if b.Simulated {
		text += ", lower end simulated"
	}
	return text
}

// formatRatio gives "0.583953 exact" or "0.57472 ± 0.00013". Where the
// benchmark's bracket is wide enough to show, it gives both ends of the ratio.
func formatRatio(r results.Ratio) string {
	if r.Ratio == nil {
		return "undefined"
	}
	decimals, suffix := 6, " exact"
	if r.Method != eval.Exact {
		decimals = decimalsFor(r.RatioStdErr)
		suffix = fmt.Sprintf(" ± %.*f", decimals, r.RatioStdErr)
	}
	least := r.Value / r.Upper
	if *r.Ratio-least < math.Pow10(-decimals)/10 {
		return fmt.Sprintf("%.*f%s", decimals, *r.Ratio, suffix)
	}
	return formatRange(least, *r.Ratio, decimals) + strings.TrimSuffix(suffix, " exact")
}

// formatEstimate gives a value to the second digit of its standard error, or
// to seven digits if it has none.
func formatEstimate(value, stdErr float64) string {
	if stdErr == 0 {
		return strconv.FormatFloat(value, 'g', 7, 64)
	}
	decimals := decimalsFor(stdErr)
	if decimals > 12 || value > 1e15 {
		digits := max(1, int(math.Log10(value/stdErr))+2)
		return fmt.Sprintf("%.*g ± %.2g", min(digits, 15), value, stdErr)
	}
	return fmt.Sprintf("%.*f ± %.*f", decimals, value, decimals, stdErr)
}

// formatBracket gives one number if both ends agree to seven digits.
func formatBracket(lower, upper float64, closed bool) string {
	text := formatEstimate(lower, 0)
	if upper-lower > 1e-8*upper && text != formatEstimate(upper, 0) {
		text = formatRange(lower, upper, decimalsFor(upper-lower))
	}
	if !closed {
		text += " not closed"
	}
	return text
}

// formatRange rounds outwards, so that what it shows still holds the value.
func formatRange(low, high float64, decimals int) string {
	scale := math.Pow10(decimals)
	return fmt.Sprintf("[%.*f, %.*f]", decimals, math.Floor(low*scale)/scale, decimals, math.Ceil(high*scale)/scale)
}

// decimalsFor returns the decimals that show two digits of an uncertainty.
func decimalsFor(uncertainty float64) int {
	if uncertainty <= 0 {
		return 6
	}
	return max(0, 1-int(math.Floor(math.Log10(uncertainty))))
}

func joinNames[T ~string](names []T) string {
	texts := make([]string, len(names))
	for i, name := range names {
		texts[i] = string(name)
	}
	return strings.Join(texts, ", ")
}
