package cli

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/stochmatch/stochmatch/cli/internal/output"
	"github.com/stochmatch/stochmatch/cluster"
	"github.com/stochmatch/stochmatch/internal/display"
)

// newClusterFolderCommands returns the commands whose one argument is the folder of a cluster run.
func newClusterFolderCommands() []*cobra.Command {
	command := func(name, short string, run func(*call) error) *cobra.Command {
		return &cobra.Command{
			Use:               name + " DIR",
			Short:             short,
			Example:           "  stochmatch cluster " + name + " big",
			Args:              oneArgument("the folder of a cluster run"),
			ValidArgsFunction: completeFolder,
			RunE:              runs(run),
		}
	}
	var workers int
	status := command("status", "Show each island's state and best ratio",
		func(c *call) error { return showClusterStatus(c, c.args[0]) })
	collect := command("collect", "Measure the islands' champions anew, and leave the best in DIR/best.json",
		func(c *call) error { return collectCluster(c, c.args[0], workers) })
	addWorkersFlag(collect, &workers)
	addJSONFlag(status)
	addJSONFlag(collect)
	cancel := command("cancel", "Stop the islands, which save what they have", cancelCluster)
	return []*cobra.Command{status, collect, cancel}
}

func cancelCluster(c *call) error {
	if err := cluster.Cancel(c.ctx, c.args[0]); err != nil {
		return err
	}
	return c.print("cancelled; running islands save first, and 'stochmatch cluster collect' takes what they found\n")
}

func collectCluster(c *call, dir string, workers int) error {
	result, err := cluster.Collect(c.ctx, dir, cluster.CollectOptions{
		Workers: workers, Warn: c.meter.Warn,
		Progress: func(done float64) { c.meter.Update(done, "measuring the champions") },
	})
	if result.Instance == nil {
		return err
	}
	if !result.Finished {
		c.meter.Warn("not every island has finished; see 'stochmatch cluster status'")
	}
	return errors.Join(err, showChampion(c, result, false))
}

// showClusterStatus prints the islands that were read even if it is interrupted.
func showClusterStatus(c *call, dir string) error {
	islands, err := cluster.Status(c.ctx, dir)
	if len(islands) == 0 {
		return err
	}
	return errors.Join(err, show(c, islands, islandRows(islands)))
}

// islandRows has a row for each island, and then lines on their errors, their waiting and their states.
func islandRows(islands []cluster.Island) [][]string {
	rows := [][]string{
		{"island", "job", "state", "generation", "starts", "admitted", "measured ratio", "estimate (too low)"},
	}
	var notes [][]string
	for _, island := range islands {
		measured, estimate := "-", "-"
		if island.Measured != nil {
			measured = display.Ratio(*island.Measured)
		}
		if island.Estimate != nil {
			estimate = fmt.Sprintf("roughly %.4f", *island.Estimate)
		}
		if island.Error != "" {
			notes = append(notes, []string{fmt.Sprintf("island %d: %s", island.Island, output.OneLine(island.Error))})
		}
		rows = append(rows, []string{
			strconv.Itoa(island.Island), island.Job, string(island.State), strconv.Itoa(island.Generation),
			strconv.Itoa(island.Starts), strconv.Itoa(island.Admitted), measured, estimate,
		})
	}
	return slices.Concat(rows, notes, pendingNotes(islands), [][]string{{countStates(islands)}})
}

// pendingNotes has a line for each reason that Slurm gives why islands wait.
func pendingNotes(islands []cluster.Island) (notes [][]string) {
	waiting := map[string][]cluster.Island{}
	for _, island := range islands {
		if island.Reason != "" {
			waiting[island.Reason] = append(waiting[island.Reason], island)
		}
	}
	for _, reason := range slices.Sorted(maps.Keys(waiting)) {
		alike := waiting[reason]
		who := fmt.Sprintf("island %d", alike[0].Island)
		if len(alike) > 1 {
			who += fmt.Sprintf(" and %d more", len(alike)-1)
		}
		notes = append(notes, []string{who + ": " + pendingNote(alike[0])})
	}
	return notes
}

func pendingNote(island cluster.Island) string {
	return strings.TrimSuffix(fmt.Sprintf("pending because of %s; %s", island.Reason, island.Advice), "; ")
}

// countStates gives a summary such as "2 pending, 6 running".
func countStates(islands []cluster.Island) string {
	counts := map[cluster.State]int{}
	for _, island := range islands {
		counts[island.State]++
	}
	var parts []string
	for _, state := range slices.Sorted(maps.Keys(counts)) {
		parts = append(parts, fmt.Sprintf("%d %s", counts[state], state))
	}
	return strings.Join(parts, ", ")
}
