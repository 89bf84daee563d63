package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"strconv"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/cli/internal/flagvalue"
	"github.com/stochmatch/stochmatch/cluster"
	"github.com/stochmatch/stochmatch/internal/badinput"
)

type clusterFlags struct {
	searchFlags
	job          cluster.Job
	wait, dryRun bool
}

func newClusterCommand() *cobra.Command {
	// An island finds its algorithm by the stored name, so a user's own cannot run here.
	f := clusterFlags{searchFlags: searchFlags{known: algos.BuiltIn()}, job: cluster.Job{Exchange: time.Minute}}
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
		RunE: runs(f.run),
	}
	f.addSettings(cmd)
	flags := cmd.Flags()
	flags.Lookup("workers").Usage = "cores for each island to use, 0 for all that Slurm gives it"
	flags.Var(flagvalue.AtLeast(1, &f.job.Islands), "islands", "the number of islands, each a task of the job array")
	flags.Var(flagvalue.AtLeast(1, &f.job.Throttle), "throttle",
		"the most islands that run at once; the others wait their turn")
	flags.Var(flagvalue.Folder(&f.job.Dir), "out", "the folder to make, on a file system that the nodes share")
	flags.Var(flagvalue.Duration(&f.job.Exchange), "exchange",
		"how often an island publishes its elites and takes in others")
	flags.StringVar(&f.job.Partition, "partition", "", "the Slurm partition")
	flags.StringVar(&f.job.Account, "account", "", "the Slurm account")
	flags.Var(flagvalue.AtLeast(1, &f.job.CPUs), "cpus", "CPUs for each island")
	flags.StringArrayVar(&f.job.Options, "sbatch", nil,
		"a further option of sbatch, such as --sbatch=--mem=2G; may be repeated")
	flags.BoolVar(&f.wait, "wait", false, "wait for the islands, and then collect")
	flags.BoolVar(&f.dryRun, "dry-run", false, "print the batch script, and create nothing")
	addJSONFlag(cmd)
	cmd.MarkFlagsOneRequired("algo", "score")
	// These fail only for a flag that is absent.
	_, _ = cmd.MarkFlagRequired("islands"), cmd.MarkFlagRequired("out")
	cmd.AddCommand(append(newClusterFolderCommands(), newClusterTaskCommand())...)
	return cmd
}

func (f *clusterFlags) run(c *call) (err error) {
	if err := f.resolve(c); err != nil {
		return err
	}
	f.job.Search, f.job.Warn = f.settings, c.meter.Warn
	if f.job.Program, err = os.Executable(); err != nil {
		return err
	}
	if f.dryRun {
		script, err := f.job.Script(c.ctx)
		if err != nil {
			return err
		}
		return c.print(script)
	}
	id, err := f.job.Submit(c.ctx)
	if err != nil {
		return err
	}
	submitted := fmt.Sprintf("submitted job %s, with islands 0 to %d in %s\n", id, f.job.Islands-1, f.job.Dir)
	if !f.wait && !c.asJSON {
		return c.print(submitted)
	}
	// Standard output is for the results that follow.
	fmt.Fprint(c.stderr(), submitted)
	if f.wait {
		return waitAndCollect(c, f.job.Dir, id, f.settings.Workers)
	}
	return showClusterStatus(c, f.job.Dir)
}

// waitAndCollect shows the islands' progress until they end, warns once if one waits for a reason that needs the user,
// and collects.
func waitAndCollect(c *call, dir, job string, workers int) error {
	advised := false
	err := cluster.Wait(c.ctx, dir, func(islands []cluster.Island) {
		done := 0.0
		for _, island := range islands {
			done += island.Done
			if island.Advice != "" && !advised {
				c.meter.Warn(pendingNote(island))
				advised = true
			}
		}
		c.meter.Update(done/float64(len(islands)), countStates(islands))
	})
	if errors.Is(err, context.Canceled) {
		return fmt.Errorf("stopped waiting, but job %s is still running; "+
			"use 'stochmatch cluster' status, collect or cancel on %s", job, dir)
	} else if err != nil {
		return err
	}
	c.restartMeter()
	return collectCluster(c, dir, workers)
}

func newClusterTaskCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "task DIR ISLAND",
		Short:   "Run one island, as the batch script does",
		Example: "  stochmatch cluster task big 17",
		Hidden:  true,
		Args:    cobra.ExactArgs(2),
		RunE: runs(func(c *call) error {
			island, err := strconv.Atoi(c.args[1])
			if err != nil {
				return badinput.Errorf("%q is not the number of an island", c.args[1])
			}
			// Slurm may follow its warning with a second signal, which must not cut the saving short.
			signal.Notify(make(chan os.Signal, 1), syscall.SIGTERM)
			return cluster.RunIsland(c.ctx, c.args[0], island, c.meter.Warn)
		}),
	}
}
