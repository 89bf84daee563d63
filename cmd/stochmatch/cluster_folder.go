package main

import (
	"errors"
	"fmt"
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

func showClusterStatus(cmd *cobra.Command, dir string, asJSON bool) error {
	islands, err := cluster.Status(cmd.Context(), dir)
	if err != nil {
		return err
	}
	if asJSON {
		return printJSON(cmd.OutOrStdout(), islands)
	}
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
	if err := printTable(cmd.OutOrStdout(), rows); err != nil {
		return err
	}
	_, err = fmt.Fprintf(cmd.OutOrStdout(), "%s%s\n", &notes, countStates(islands))
	return err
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
