package cluster

import (
	"context"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/stochmatch/stochmatch/internal/badinput"
)

// warningSeconds is the least time that a task gets to save before its limit.
const warningSeconds = 90

var (
	// plainWord matches a value that needs no quotes on an #SBATCH line.
	plainWord = regexp.MustCompile(`^[\w./=+:,@%-]+$`)
	// plainPath matches a path in which sbatch finds no pattern.
	plainPath = regexp.MustCompile(`^[^%\\\r\n]*$`)
	// optionParts splits "--name=value", "--name value" and "-n value".
	optionParts = regexp.MustCompile(`^(--[A-Za-z][\w-]*|-[A-Za-z])(?:(=| +|)(.+))?$`)
	// reservedOptions would change the islands' numbers, or what sbatch does and answers.
	reservedOptions = []string{"-a", "--array", "-W", "--wait", "--wrap", "--test-only", "-Q", "--quiet"}
)

// Script checks the job and returns its batch script. It creates nothing.
func (j Job) Script(ctx context.Context) (string, error) {
	if err := checkVacant(j.Dir); err != nil {
		return "", err
	}
	if _, err := j.plan(ctx); err != nil {
		return "", err
	}
	script, _, err := j.script()
	return script, err
}

// script returns the batch script and sbatch's arguments. These repeat the script's options, because the command
// line outranks variables such as SBATCH_ACCOUNT, and a script does not.
func (j Job) script() (script string, arguments []string, err error) {
	dir, err := filepath.Abs(j.Dir)
	if err != nil {
		return "", nil, err
	}
	logs := filepath.Join(dir, logsDir)
	script, arguments = "#!/bin/sh\n", []string{"--parsable"}
	for _, option := range j.options(logs) {
		parts := optionParts.FindStringSubmatch(option)
		if parts == nil || strings.ContainsAny(option, "\r\x00") {
			return "", nil, badinput.Errorf("%q is not an sbatch option on one line, such as --mem=2G", option)
		}
		name, value := parts[1], parts[3]
		if slices.Contains(reservedOptions, name) && slices.Contains(j.Options, option) {
			hint := ""
			if strings.Contains(option, "%") {
				hint = "; --throttle limits how many run at once"
			}
			return "", nil, badinput.Errorf("the sbatch option %s cannot be used with islands%s", name, hint)
		}
		directive, argument := spell(name, value)
		script, arguments = script+"#SBATCH "+directive+"\n", append(arguments, argument)
	}
	// Without exec, Slurm's signals would stop at the shell.
	script += fmt.Sprintf("exec %s cluster task %s \"$SLURM_ARRAY_TASK_ID\" >>%s/\"$SLURM_ARRAY_TASK_ID\".log 2>&1\n",
		shellQuote(j.Program), shellQuote(dir), shellQuote(logs))
	return script, arguments, nil
}

// options returns all the options for sbatch. The user's come last, where they override ours.
func (j Job) options(logs string) []string {
	// The task's own output is redirected by the script; this is for Slurm's remarks.
	output := "/dev/null"
	if plainPath.MatchString(logs) {
		output = logs + "/%a.log"
	}
	array := fmt.Sprintf("--array=0-%d", j.Islands-1)
	if j.Throttle > 0 {
		array += fmt.Sprintf("%%%d", j.Throttle)
	}
	options := []string{
		"--job-name=stochmatch", array, "--nodes=1", "--ntasks=1", "--requeue",
		fmt.Sprintf("--signal=B:TERM@%d", warningSeconds), "--output=" + output, "--open-mode=append",
	}
	if j.Search.Time > 0 {
		options = append(options, fmt.Sprintf("--time=%.0f", limitMinutes(j.Search.Time)))
	}
	if j.CPUs > 0 {
		options = append(options, fmt.Sprintf("--cpus-per-task=%d", j.CPUs))
	}
	if j.Partition != "" {
		options = append(options, "--partition="+j.Partition)
	}
	if j.Account != "" {
		options = append(options, "--account="+j.Account)
	}
	return append(options, j.Options...)
}

// spell writes an option for an #SBATCH line, which has quotes and backslashes but expands nothing, and as one
// argument of the command line.
func spell(name, value string) (directive, argument string) {
	quoted := value
	if !plainWord.MatchString(value) {
		quoted = `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(value) + `"`
	}
	switch {
	case value == "":
		return name, name
	case strings.HasPrefix(name, "--"):
		return name + "=" + quoted, name + "=" + value
	}
	return name + " " + quoted, name + value
}

// shellQuote makes any text one word of a POSIX shell.
func shellQuote(word string) string { return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'" }
