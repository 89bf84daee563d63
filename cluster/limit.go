package cluster

import (
	"context"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

const (
	// limitMargin is part of the time that a task gets for starting and measuring.
	limitMargin = 10 * time.Minute
	// limitTimeout bounds the questions that follow a submission, which has succeeded without them.
	limitTimeout = 10 * time.Second

	lowerLimitAdvice = "Slurm's limit is by default a tenth and 10 minutes more than --time; " +
		"with a lower one, such as --sbatch=--time=4:00:00, the islands requeue themselves until --time is used up"
)

var (
	// overLimit matches squeue's reasons for a time limit above that of the partition, the QOS or the account.
	overLimit = regexp.MustCompile(`PartitionTimeLimit|MaxWallDuration`)
	// refusedTime matches sbatch's message where Slurm is set to refuse such a job.
	refusedTime = regexp.MustCompile(`Requested time limit is invalid|MaxWallDuration`)
	// slurmTime matches a time as Slurm prints it: [[days-]hours:]minutes:seconds.
	slurmTime = regexp.MustCompile(`^(?:(?:(\d+)-)?(\d+):)?(\d+):(\d+)$`)
)

// limitMinutes returns Slurm's time limit for a task that searches for so long: a tenth more, plus limitMargin.
func limitMinutes(searching time.Duration) float64 {
	minutes := searching.Minutes()
	return math.Ceil(minutes + minutes/10 + limitMargin.Minutes())
}

// seconds reads a time limit of Slurm's. It is infinite unless text is a time.
func seconds(text string) float64 {
	parts := slurmTime.FindStringSubmatch(text)
	if parts == nil {
		return math.Inf(1)
	}
	total := 0.0
	for i, unit := range []time.Duration{24 * time.Hour, time.Hour, time.Minute, time.Second} {
		count, _ := strconv.Atoi(parts[i+1])
		total += float64(count) * unit.Seconds()
	}
	return total
}

// adviceOn says what to do about a task that is pending for a reason that will not pass.
func adviceOn(reason, task string) string {
	if !overLimit.MatchString(reason) {
		return ""
	}
	array, _, _ := strings.Cut(task, "_")
	return "the job's time limit is above what Slurm allows, so " + remedy(array, "LIMIT")
}

// remedy tells the user how to lower the time limit of a job that is already in the queue.
func remedy(job, limit string) string {
	return fmt.Sprintf("it will not start until you run 'scontrol update JobId=%s TimeLimit=%s'; "+
		"the islands then requeue themselves until --time is used up", job, limit)
}

// checkLimit returns a warning if Slurm says that a new job asks for more time than it can get.
//
// It asks for the job's limit and partitions, since defaults, variables and the site's plugins all have a say in
// them. Slurm's reason alone would not do: a new job gets its own only when the scheduler has looked at it.
func (s slurm) checkLimit(ctx context.Context, job string) string {
	ctx, cancel := context.WithTimeout(ctx, limitTimeout)
	defer cancel()
	answer, _ := s.squeue(ctx, "%T %l %P %r", taskID(job, 0))
	for line := range strings.Lines(answer) {
		fields := strings.Fields(line)
		if len(fields) < 4 || fields[0] != "PENDING" {
			continue
		}
		asked, partitions, reason := fields[1], fields[2], fields[3]
		allowed := s.longestLimit(ctx, partitions)
		if slurmTime.MatchString(asked) && seconds(asked) > seconds(allowed) {
			return fmt.Sprintf("job %s has the time limit %s, and partition %s allows %s, so %s",
				job, asked, partitions, allowed, remedy(job, allowed))
		}
		return adviceOn(reason, job)
	}
	return ""
}

// longestLimit returns the longest time limit in a list of partitions, or "" if Slurm does not tell.
func (s slurm) longestLimit(ctx context.Context, partitions string) string {
	answer, _ := s.run(ctx, "sinfo", "--noheader", "--format=%l", "--partition="+partitions)
	longest := ""
	for line := range strings.Lines(answer) {
		// A line of two words is the heading of a named cluster.
		if words := strings.Fields(line); len(words) == 1 && (longest == "" || seconds(words[0]) > seconds(longest)) {
			longest = words[0]
		}
	}
	return longest
}
