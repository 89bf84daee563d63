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
	return j.script()
}

func (j Job) script() (string, error) {
	dir, err := filepath.Abs(j.Dir)
	if err != nil {
		return "", err
	}
	logs := filepath.Join(dir, logsDir)
	var script strings.Builder
	script.WriteString("#!/bin/sh\n")
	for _, option := range j.options(logs) {
		line, err := directive(option)
		if err != nil {
			return "", err
		}
		name := optionParts.FindStringSubmatch(option)[1]
		if slices.Contains(reservedOptions, name) && slices.Contains(j.Options, option) {
			hint := ""
			if strings.Contains(option, "%") {
				hint = "; --throttle limits how many run at once"
			}
			return "", badinput.Errorf("the sbatch option %s cannot be used with islands%s", name, hint)
		}
		fmt.Fprintf(&script, "#SBATCH %s\n", line)
	}
	// Without exec, Slurm's signals would stop at the shell.
	fmt.Fprintf(&script, "exec %s cluster task %s \"$SLURM_ARRAY_TASK_ID\" >>%s/\"$SLURM_ARRAY_TASK_ID\".log 2>&1\n",
		shellQuote(j.Program), shellQuote(dir), shellQuote(logs))
	return script.String(), nil
}

// options puts the user's last, where they override ours.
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

// arguments repeats the script's options for sbatch's command line, which,
// unlike the script, outranks SBATCH_ variables. The script must have been made.
func (j Job) arguments() ([]string, error) {
	logs, err := filepath.Abs(filepath.Join(j.Dir, logsDir))
	arguments := []string{"--parsable"}
	for _, option := range j.options(logs) {
		parts := optionParts.FindStringSubmatch(option)
		name, value := parts[1], parts[3]
		if value != "" && strings.HasPrefix(name, "--") {
			name += "="
		}
		arguments = append(arguments, name+value)
	}
	return arguments, err
}

// directive writes an option for an #SBATCH line, which has quotes and
// backslashes but expands nothing, and cannot hold a line break.
func directive(option string) (string, error) {
	parts := optionParts.FindStringSubmatch(option)
	if parts == nil || strings.ContainsAny(option, "\r\x00") {
		return "", badinput.Errorf("%q is not an sbatch option on one line, such as --mem=2G", option)
	}
	name, value := parts[1], parts[3]
	if value == "" {
		return name, nil
	}
	if !plainWord.MatchString(value) {
		value = `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(value) + `"`
	}
	if strings.HasPrefix(name, "--") {
		return name + "=" + value, nil
	}
	return name + " " + value, nil
}

func shellQuote(word string) string { return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'" }
