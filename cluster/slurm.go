package cluster

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

const (
	// slurmTimeout bounds a call to a controller that does not answer.
	slurmTimeout = 2 * time.Minute
	// clustersVariable routes Slurm's commands through its database, which a node often cannot reach.
	clustersVariable = "SLURM_CLUSTERS"
)

// A task tries to requeue itself for requeueTimeout, with random pauses of up
// to requeuePause, since all islands get their warning at about the same time.
var requeueTimeout, requeuePause = 2 * time.Minute, 8 * time.Second

var (
	// ignoredVariables matches the variables that would hide a job or a partition, keep sbatch
	// waiting, or send a request to another cluster than the one that is meant.
	ignoredVariables = regexp.MustCompile(`^(SQUEUE_|SCANCEL_|SINFO_|SBATCH_WAIT=|` + clustersVariable + `=)`)
	jobID            = regexp.MustCompile(`^\d+$`)
	// endedStates are those from which Slurm will not start a task again.
	endedStates = []string{
		"BOOT_FAIL", "CANCELLED", "COMPLETED", "DEADLINE", "FAILED",
		"NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "TIMEOUT",
	}
	// runningStates are those of a task that Slurm is not ending. It is SIGNALING while its warning is under way.
	runningStates = []string{"RUNNING", "SIGNALING"}
)

// slurm calls Slurm's commands, on a named cluster or the local one, with input as their standard input.
type slurm struct{ cluster, input string }

// run returns what a command prints. Its error holds the command's own message, which callers match against.
func (s slurm) run(ctx context.Context, name string, args ...string) (string, error) {
	ctx, cancel := context.WithTimeout(ctx, slurmTimeout)
	defer cancel()
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.Env = slices.DeleteFunc(cmd.Environ(), ignoredVariables.MatchString)
	if s.cluster != "" {
		cmd.Env = append(cmd.Env, clustersVariable+"="+s.cluster)
	}
	var message strings.Builder
	cmd.Stdin, cmd.Stderr, cmd.WaitDelay = strings.NewReader(s.input), &message, time.Second
	answer, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s failed (%w) %s", name, err, strings.TrimSpace(message.String()))
	}
	return string(answer), nil
}

// taskID returns Slurm's name for a task of a job array, such as "4711_17". It is empty unless array is a job's id.
func taskID(array string, task int) string {
	if !jobID.MatchString(array) {
		return ""
	}
	return fmt.Sprintf("%s_%d", array, task)
}

// jobIsGone recognises the message about a job that ended so long ago that Slurm forgot it.
func jobIsGone(err error) bool { return strings.Contains(err.Error(), "Invalid job id") }

// An entry is a task's line in the queue. It is zero for a task that has left.
type entry struct {
	state string
	// reason is why the task waits, if Slurm gives one.
	reason string
}

// squeue returns a line in the given format for each task of these arrays.
func (s slurm) squeue(ctx context.Context, format string, jobs ...string) (string, error) {
	answer, err := s.run(ctx, "squeue",
		"--noheader", "--array", "--all", "--states=all", "--format="+format, "--jobs="+strings.Join(jobs, ","))
	if err != nil && !jobIsGone(err) {
		return "", err
	}
	return answer, nil
}

// queue returns the entry of each task of these arrays that has not ended.
func (s slurm) queue(ctx context.Context, jobs ...string) (map[int]entry, error) {
	answer, err := s.squeue(ctx, "%K %T %r", jobs...)
	if err != nil {
		return nil, err
	}
	entries := map[int]entry{}
	for line := range strings.Lines(answer) {
		index, rest, _ := strings.Cut(strings.TrimSpace(line), " ")
		state, reason, _ := strings.Cut(rest, " ")
		if reason == "None" {
			reason = ""
		}
		if task, err := strconv.Atoi(index); err == nil && !slices.Contains(endedStates, state) {
			entries[task] = entry{state, reason}
		}
	}
	return entries, nil
}

// requeue puts a task back in the queue, and keeps trying while the controller is busy. It leaves alone a task that
// Slurm is already ending: Slurm requeues a preempted task itself, and a cancelled one should stay cancelled.
func (s slurm) requeue(ctx context.Context, name string, task int) error {
	ctx, cancel := context.WithTimeout(ctx, requeueTimeout)
	defer cancel()
	for {
		err := s.tryRequeue(ctx, name, task)
		if err == nil || errors.Is(err, exec.ErrNotFound) {
			return err
		}
		select {
		case <-ctx.Done():
			return err
		case <-time.After(rand.N(requeuePause)):
		}
	}
}

// tryRequeue asks for the state each time, since a request that timed out may have been carried out.
func (s slurm) tryRequeue(ctx context.Context, name string, task int) error {
	// One call that hangs must leave time for others.
	ctx, cancel := context.WithTimeout(ctx, requeueTimeout/4)
	defer cancel()
	queue, err := s.queue(ctx, name)
	if err == nil && slices.Contains(runningStates, queue[task].state) {
		_, err = s.run(ctx, "scontrol", "requeue", name)
	}
	return err
}

// jobsOf returns the submitted job, and any under which an island was started again.
func jobsOf(reports []report, sent submission) []string {
	jobs := []string{sent.Job}
	for _, r := range reports {
		array, _, _ := strings.Cut(r.Job, "_")
		jobs = append(jobs, array)
	}
	slices.Sort(jobs)
	return slices.DeleteFunc(slices.Compact(jobs), func(job string) bool { return !jobID.MatchString(job) })
}
