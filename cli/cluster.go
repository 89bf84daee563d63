package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strconv"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/stochmatch/stochmatch/cluster"
	"github.com/stochmatch/stochmatch/internal/badinput"
)

type clusterFlags struct {
	searchFlags
	job          cluster.Job
	wait, dryRun bool
}

func newClusterCommand() *cobra.Command {
	f := clusterFlags{job: cluster.Job{Exchange: time.Minute}}
	cmd := &cobra.Command{
		Use:   "cluster (--algo A | --score EXPR) --islands N --time D --out DIR",
		Short: "Run a search on a Slurm cluster",
		Long: `Cluster submits a search as a Slurm job array, with one island per task. The
islands trade their best genomes through DIR, which every node must see, as it must
this program. A task that is preempted or requeued goes on from its checkpoint.

The flags of search hold for each island. Unlike a local search, the run is not
reproducible step for step.`,
		Example: `  stochmatch cluster --algo balance --islands 100 --time 8h --out big --wait
  stochmatch cluster --algo ranking --islands 8 --time 1h --out try --cpus 4 --sbatch=--mem=2G --dry-run`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	f.addSettings(cmd)
	flags := cmd.Flags()
	flags.Lookup("workers").Usage = "cores for each island to use, 0 for all that Slurm gives it"
	flags.Var(atLeast(1, &f.job.Islands), "islands", "the number of islands, each a task of the job array")
	flags.Var(atLeast(1, &f.job.Throttle), "throttle", "the most islands that run at once; the others wait their turn")
	flags.Var(fileName{&f.job.Dir}, "out", "the folder to make, on a file system that the nodes share")
	flags.Var(timeLimit{&f.job.Exchange}, "exchange", "how often an island publishes its elites and takes in others")
	flags.StringVar(&f.job.Partition, "partition", "", "the Slurm partition")
	flags.StringVar(&f.job.Account, "account", "", "the Slurm account")
	flags.Var(atLeast(1, &f.job.CPUs), "cpus", "CPUs for each island")
	flags.StringArrayVar(&f.job.Options, "sbatch", nil, "a further option of sbatch, such as --sbatch=--mem=2G; may be repeated")
	flags.BoolVar(&f.wait, "wait", false, "wait for the islands, and then collect")
	flags.BoolVar(&f.dryRun, "dry-run", false, "print the batch script, and create nothing")
	addJSONFlag(cmd, &f.asJSON)
	cmd.MarkFlagsOneRequired("algo", "score")
	// These fail only for a flag that is absent.
	_, _ = cmd.MarkFlagRequired("islands"), cmd.MarkFlagRequired("out")
	cmd.AddCommand(newClusterStatusCommand(), newClusterCancelCommand(), newClusterCollectCommand(), newClusterTaskCommand())
	return cmd
}

func (f *clusterFlags) run(cmd *cobra.Command) (err error) {
	if err := f.resolve(cmd); err != nil {
		return err
	}
	f.job.Search, f.job.Warn = f.settings, newProgress(cmd.ErrOrStderr()).warn
	if f.job.Program, err = os.Executable(); err != nil {
		return err
	}
	if f.dryRun {
		script, err := f.job.Script(cmd.Context())
		if err == nil {
			_, err = io.WriteString(cmd.OutOrStdout(), script)
		}
		return err
	}
	id, err := f.job.Submit(cmd.Context())
	if err != nil {
		return err
	}
	submitted := fmt.Sprintf("submitted job %s, with islands 0 to %d in %s\n", id, f.job.Islands-1, f.job.Dir)
	switch {
	case f.wait:
		fmt.Fprint(cmd.ErrOrStderr(), submitted)
		return waitAndCollect(cmd, f.job.Dir, id, f.settings.Workers, f.asJSON)
	case f.asJSON:
		fmt.Fprint(cmd.ErrOrStderr(), submitted)
		return showClusterStatus(cmd, f.job.Dir, true)
	}
	_, err = io.WriteString(cmd.OutOrStdout(), submitted)
	return err
}

func waitAndCollect(cmd *cobra.Command, dir, job string, workers int, asJSON bool) error {
	meter := newProgress(cmd.ErrOrStderr())
	advised := false
	err := cluster.Wait(cmd.Context(), dir, func(islands []cluster.Island) {
		done := 0.0
		for _, island := range islands {
			done += island.Done
			if island.Advice != "" && !advised {
				meter.warn(pendingNote(island))
				advised = true
			}
		}
		meter.update(done/float64(len(islands)), countStates(islands))
	})
	meter.clear()
	if errors.Is(err, context.Canceled) {
		return fmt.Errorf("stopped waiting, but job %s is still running; use 'stochmatch cluster' status, collect or cancel on %s", job, dir)
	} else if err != nil {
		return err
	}
	return collectCluster(cmd, dir, workers, asJSON)
}

func newClusterTaskCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "task DIR ISLAND",
		Short:   "Run one island, as the batch script does",
		Example: "  stochmatch cluster task big 17",
		Hidden:  true,
		Args:    cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			island, err := strconv.Atoi(args[1])
			if err != nil {
				return badinput.Errorf("%q is not the number of an island", args[1])
			}
			// Slurm may follow its warning with a second signal, which must not cut the saving short.
			signal.Notify(make(chan os.Signal, 1), syscall.SIGTERM)
			return cluster.RunIsland(cmd.Context(), args[0], island, newProgress(cmd.ErrOrStderr()).warn)
		},
	}
}
