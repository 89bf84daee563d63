package cluster

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"regexp"
	"time"

	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/interrupt"
	"github.com/stochmatch/stochmatch/internal/safefile"
	"github.com/stochmatch/stochmatch/internal/stored"
)

var (
	// jobAnswer matches the answer of sbatch --parsable, among any banners.
	jobAnswer = regexp.MustCompile(`(?m)^(?:Submitted batch job )?(\d+)(?:;(\S+))?$`)
	// lostAnswer matches sbatch's messages about a request that the controller may have got.
	lostAnswer = regexp.MustCompile(`(?i)timed out|zero bytes|(send|receive|shutdown) failure|` +
		`connection reset|broken pipe|unexpected message|insane message`)

	// errUnconfirmed marks a failure after which the job may exist, so that its folder must stay.
	errUnconfirmed = errors.New("a job may have been submitted")
)

// Submit makes the job's folder, hands the job to sbatch, and returns its id.
// It refuses a folder that is not empty. If sbatch refuses the job, nothing is
// left behind; if it gives no clear answer, the folder stays, as a job may need it.
func (j Job) Submit(ctx context.Context) (string, error) {
	if err := checkVacant(j.Dir); err != nil {
		return "", err
	}
	if err := safefile.CheckFolder(j.Dir); err != nil {
		return "", err
	}
	p, err := j.plan(ctx)
	if err != nil {
		return "", err
	}
	script, arguments, err := j.script()
	if err != nil {
		return "", err
	}
	if _, err := exec.LookPath("sbatch"); err != nil {
		return "", errors.New("sbatch was not found, so there is no Slurm cluster to submit to; " +
			"'stochmatch search' searches on this machine")
	}
	f := folder{j.Dir, p}
	undo, err := f.claim()
	if err != nil {
		return "", err
	}
	sent, err := f.submit(ctx, script, arguments)
	if errors.Is(err, errUnconfirmed) {
		return "", fmt.Errorf("%w, so %s is kept: look in squeue before you submit again or remove it", err, j.Dir)
	} else if err != nil {
		undo()
		if refusedTime.MatchString(err.Error()) {
			err = fmt.Errorf("%w; %s", err, lowerLimitAdvice)
		}
		return "", err
	}
	if err := stored.WriteJSON(f.path(jobFile), sent); err != nil {
		return "", fmt.Errorf("job %s was submitted, but: %w", sent.Job, err)
	}
	if j.Warn != nil {
		if warning := (slurm{cluster: sent.Cluster}).checkLimit(ctx, sent.Job); warning != "" {
			j.Warn(warning)
		}
	}
	return sent.Job, nil
}

// checkVacant fails unless dir is missing or empty.
func checkVacant(dir string) error {
	entries, err := os.ReadDir(dir)
	switch {
	case dir == "":
		return badinput.Errorf("a cluster run needs a folder")
	case len(entries) > 0:
		return badinput.Errorf("%s is not empty, and may hold a run; choose another folder", dir)
	case errors.Is(err, fs.ErrNotExist):
		return nil
	}
	return badinput.Mark(err)
}

// claim makes the run's folder, and returns a function that removes all that a submission puts there.
func (f folder) claim() (undo func(), err error) {
	if err := checkVacant(f.dir); err != nil {
		return nil, err
	}
	existed := safefile.Exists(f.dir)
	if err := os.MkdirAll(f.dir, 0o777); err != nil {
		return nil, badinput.Mark(err)
	}
	// Mkdir is atomic, so of two simultaneous submissions only one gets past this.
	if err := os.Mkdir(f.path(islandsDir), 0o777); err != nil {
		return nil, badinput.Mark(err)
	}
	return func() {
		for _, name := range []string{planFile, scriptFile, elitesDir, statusDir, logsDir, islandsDir} {
			_ = os.Remove(f.path(name))
		}
		if !existed {
			_ = os.Remove(f.dir)
		}
	}, nil
}

// submit fills the claimed folder, and calls sbatch.
func (f folder) submit(ctx context.Context, script string, arguments []string) (submission, error) {
	for _, name := range []string{elitesDir, statusDir, logsDir} {
		if err := os.Mkdir(f.path(name), 0o777); err != nil {
			return submission{}, err
		}
	}
	err := errors.Join(ctx.Err(), stored.WriteJSON(f.path(planFile), f.plan), writeFile(f.path(scriptFile), script))
	if err != nil {
		return submission{}, err
	}
	// Cut short, sbatch could leave a job whose id nobody knows.
	ctx, stop := interrupt.Outlast(ctx, grace)
	defer stop()
	answer, err := slurm{cluster: os.Getenv(clustersVariable), input: script}.run(ctx, "sbatch", arguments...)
	switch {
	case err == nil:
	case ctx.Err() != nil:
		return submission{}, fmt.Errorf("interrupted before sbatch answered; %w", errUnconfirmed)
	case refused(err):
		return submission{}, err
	default:
		return submission{}, fmt.Errorf("%w; %w", err, errUnconfirmed)
	}
	parts := jobAnswer.FindStringSubmatch(answer)
	if parts == nil {
		return submission{}, fmt.Errorf("sbatch named no job; it said %q; %w", answer, errUnconfirmed)
	}
	return submission{stored.ClusterFolder.Newest, parts[1], parts[2]}, nil
}

// refused reports whether sbatch could not be started, or itself said no.
func refused(err error) bool {
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		// A wrapping shell reports a signal as a status from 129 on.
		return exit.Exited() && exit.ExitCode() <= 128 && !lostAnswer.MatchString(err.Error())
	}
	_, unstarted := errors.AsType[*fs.PathError](err)
	return unstarted
}

// Cancel stops the islands of the run in dir for good. Those that are running
// save first, and what they found can still be collected.
func Cancel(ctx context.Context, dir string) error {
	f, err := open(dir)
	if err != nil {
		return err
	}
	// This comes first, or an island might requeue itself. A full disk must not keep the job running.
	markErr := stored.WriteJSON(f.path(cancelFile), cancellation{stored.ClusterFolder.Newest, time.Now().UTC()})
	sent, err := f.submission()
	if err != nil {
		return errors.Join(markErr, err)
	}
	if jobs := jobsOf(f.reports(ctx), sent); len(jobs) > 0 {
		_, err = slurm{cluster: sent.Cluster}.run(ctx, "scancel", jobs...)
	}
	if err != nil && ctx.Err() != nil {
		err = errors.New("interrupted before scancel answered")
	}
	if err != nil && !jobIsGone(err) {
		return errors.Join(markErr, fmt.Errorf("%w; running islands still stop at their next exchange", err))
	}
	return markErr
}

// submission returns what sbatch answered. It has no job if the id was never stored; the islands' reports then tell
// it.
func (f folder) submission() (submission, error) {
	var sent submission
	err := stored.ReadJSON(f.path(jobFile), stored.ClusterFolder, &sent)
	if errors.Is(err, fs.ErrNotExist) {
		sent.Cluster, err = os.Getenv(clustersVariable), nil
	}
	return sent, err
}
