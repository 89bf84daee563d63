package main

import (
	"errors"
	"os/exec"
	"regexp"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"stochmatch": main})
}

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir:  "testdata/script",
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"fails": fails},
	})
}

// fails is the script command "fails STATUS PATTERN ARGS...": stochmatch ARGS
// must exit with that status, and print nothing but one line that matches.
func fails(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) < 2 {
		ts.Fatalf("usage: fails STATUS PATTERN ARGS...")
	}
	err := ts.Exec("stochmatch", args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); !ok || strconv.Itoa(exit.ExitCode()) != args[0] {
		ts.Fatalf("got %v, want exit status %s", err, args[0])
	}
	if ts.ReadFile("stdout") != "" {
		ts.Fatalf("unexpected standard output")
	}
	pattern := `\A(note: .*: read as .*\n)?stochmatch: .*(` + args[1] + `).*\n\z`
	if !regexp.MustCompile(pattern).MatchString(ts.ReadFile("stderr")) {
		ts.Fatalf("standard error does not match %s", pattern)
	}
}
