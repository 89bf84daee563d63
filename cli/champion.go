package cli

import (
	"errors"
	"fmt"
	"path/filepath"

	"github.com/stochmatch/stochmatch/cli/internal/output"
	"github.com/stochmatch/stochmatch/internal/display"
	"github.com/stochmatch/stochmatch/primaldual"
	"github.com/stochmatch/stochmatch/results"
	"github.com/stochmatch/stochmatch/search"
)

// showChampion prints a search's result, and returns the alarm if it is below a floor.
func showChampion(c *call, result search.Result, resumable bool) error {
	rows := championRows(result, resumable)
	err := show(c, []results.Ratio{result.Ratio}, rows)
	if c.asJSON {
		// Standard output is for the JSON alone.
		fmt.Fprint(c.stderr(), output.Table(rows))
	}
	return errors.Join(err, floorAlarm(result.Ratio))
}

func championRows(result search.Result, resumable bool) [][]string {
	in, ratio := result.Instance, result.Ratio
	method := "computed anew"
	if ratio.Trials > 0 {
		method = fmt.Sprintf("%d trials on a fresh seed", ratio.Trials)
	}
	published, family := display.Hardest(result.Settings)
	rows := [][]string{
		{"search", fmt.Sprintf("%s against %s; %s", ratio.Algo, ratio.Bound, display.Searched(result.Settings))},
		{"ratio", fmt.Sprintf("%s (%s)", display.Ratio(ratio), method)},
		{"benchmark", display.Answer(display.BracketOf(ratio))},
		{"proved floor", formatFloors(result.Known.Floor, ratio.Floor)},
		{"best published", published},
		{"best known family", family},
		{"instance", fmt.Sprintf("%d offline vertices, %d batches, %d edges",
			len(in.Offline), len(in.Batches), in.NumEdges())},
		{"effort", fmt.Sprintf("%d generations, %d genomes, seed %d",
			result.Generations, result.Evaluated, result.Settings.Seed)},
	}
	// The time is left to result.json and the report, so that a repeated search prints the same.
	if gain := result.LastGain; gain != nil {
		rows = append(rows, []string{"last gain", fmt.Sprintf("generation %d", gain.Generation)})
	}
	if result.Dir != "" {
		rows = append(rows, []string{"saved", filepath.Join(result.Dir, results.BestFile)})
		if ratio.RandomOrder {
			rows = append(rows, []string{"note", orderAdvice})
		}
		if resumable {
			rows = append(rows, []string{"interrupted", "--resume goes on from here"})
		}
	}
	return rows
}

// formatFloors gives the searched class's floor, and the instance's if its narrower class has a higher one.
func formatFloors(class, own *primaldual.Figure) string {
	if own == nil || class != nil && own.Ratio <= class.Ratio {
		return display.Proved(class)
	}
	return display.Proved(class) + "; on this instance " + display.Proved(own)
}
