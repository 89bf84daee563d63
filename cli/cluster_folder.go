package cli

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/stochmatch/stochmatch/cluster"
	"github.com/stochmatch/stochmatch/internal/display"
)

// clusterFolderCommand makes a command whose one argument is a cluster run's folder.
func clusterFolderCommand(name, short string, run func(cmd *cobra.Command, dir string) error) *cobra.Command {
	return &cobra.Command{
		Use:               name + " DIR",
		Short:             short,
		Example:           "  stochmatch cluster " + name + " big",
		Args:              oneArgument("the folder of a cluster run"),
		ValidArgsFunction: completeFolder,
		RunE:              func(cmd *cobra.Command, args []string) error { return run(cmd, args[0]) },
	}
}

func newClusterStatusCommand() *cobra.Command {
	var asJSON bool
	cmd := clusterFolderCommand("status", "Show each island's state and best ratio", func(cmd *cobra.Command, dir string) error {
		return showClusterStatus(cmd, dir, asJSON)
	})
	addJSONFlag(cmd, &asJSON)
	return cmd
}

func newClusterCancelCommand() *cobra.Command {
	return clusterFolderCommand("cancel", "Stop the islands, which save what they have", func(cmd *cobra.Command, dir string) error {
		if err := cluster.Cancel(cmd.Context(), dir); err != nil {
			return err
		}
		_, err := fmt.Fprintln(cmd.OutOrStdout(), "cancelled; running islands save first, and 'stochmatch cluster collect' takes what they found")
		return err
	})
}

func newClusterCollectCommand() *cobra.Command {
	var workers int
	var asJSON bool
	cmd := clusterFolderCommand("collect", "Measure the islands' champions anew, and leave the best in DIR/best.json", func(cmd *cobra.Command, dir string) error {
		return collectCluster(cmd, dir, workers, asJSON)
	})
	addWorkersFlag(cmd, &workers)
	addJSONFlag(cmd, &asJSON)
	return cmd
}

func collectCluster(cmd *cobra.Command, dir string, workers int, asJSON bool) error {
	meter := newProgress(cmd.ErrOrStderr())
	result, err := cluster.Collect(cmd.Context(), dir, cluster.CollectOptions{
		Workers: workers, Warn: meter.warn, Progress: func(done float64) { meter.update(done, "measuring the champions") },
	})
	meter.clear()
	if result.Instance == nil {
		return err
	}
	if !result.Finished {
		meter.warn("not every island has finished; see 'stochmatch cluster status'")
	}
	return errors.Join(err, showChampion(cmd, result, asJSON, false))
}

// showClusterStatus prints the islands that were read even if it is interrupted.
func showClusterStatus(cmd *cobra.Command, dir string, asJSON bool) error {
	islands, err := cluster.Status(cmd.Context(), dir)
	switch {
	case len(islands) == 0:
		return err
	case asJSON:
		return errors.Join(err, printJSON(cmd.OutOrStdout(), islands))
	}
	return errors.Join(err, printIslands(cmd.OutOrStdout(), islands))
}

func printIslands(out io.Writer, islands []cluster.Island) error {
	rows := [][]string{{"island", "job", "state", "generation", "starts", "admitted", "measured ratio", "estimate (too low)"}}
	var notes strings.Builder
	for _, island := range islands {
		measured, estimate := "-", "-"
		if island.Measured != nil {
			measured = display.Ratio(*island.Measured)
		}
		if island.Estimate != nil {
			estimate = fmt.Sprintf("roughly %.4f", *island.Estimate)
		}
		if island.Error != "" {
			fmt.Fprintf(&notes, "island %d: %s\n", island.Island, oneLine(island.Error))
		}
		rows = append(rows, []string{
			strconv.Itoa(island.Island), island.Job, string(island.State), strconv.Itoa(island.Generation),
			strconv.Itoa(island.Starts), strconv.Itoa(island.Admitted), measured, estimate,
		})
	}
	if err := printTable(out, rows); err != nil {
		return err
	}
	_, err := fmt.Fprintf(out, "%s%s%s\n", &notes, pendingNotes(islands), countStates(islands))
	return err
}

// pendingNotes has a line for each of Slurm's reasons.
func pendingNotes(islands []cluster.Island) string {
	waiting := map[string][]cluster.Island{}
	for _, island := range islands {
		if island.Reason != "" {
			waiting[island.Reason] = append(waiting[island.Reason], island)
		}
	}
	var notes strings.Builder
	for _, reason := range slices.Sorted(maps.Keys(waiting)) {
		alike := waiting[reason]
		fmt.Fprintf(&notes, "island %d", alike[0].Island)
		if len(alike) > 1 {
			fmt.Fprintf(&notes, " and %d more", len(alike)-1)
		}
		fmt.Fprintf(&notes, ": %s\n", pendingNote(alike[0]))
	}
	return notes.String()
}

func pendingNote(island cluster.Island) string {
	return strings.TrimSuffix(fmt.Sprintf("pending because of %s; %s", island.Reason, island.Advice), "; ")
}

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
