//go:build unix

package main

import (
	"os"
	"os/exec"
	"strings"
	"testing"
)

func TestOutputsAreCheckedBeforeTheInputIsRead(t *testing.T) {
	readOnly, err := os.Open(os.DevNull)
	if err != nil {
		t.Fatal(err)
	}
	defer readOnly.Close()
	for _, command := range []string{
		"gen absent", "convert absent", "eval absent", "bound absent", "audit absent --algo ranking",
		"gen absent -o .", "convert absent . --to csv", "bound absent --certificate .", "bound absent --export .",
	} {
		cmd := exec.CommandContext(t.Context(), "stochmatch", strings.Fields(command)...)
		var stderr strings.Builder
		cmd.Stdout, cmd.Stderr = readOnly, &stderr
		if err := cmd.Run(); err == nil || !strings.HasPrefix(stderr.String(), "stochmatch: writ") {
			t.Errorf("%s: got %v and %q", command, err, &stderr)
		}
	}
}

func TestClosedPipeIsQuiet(t *testing.T) {
	script := `(stochmatch gen triangular --n 400; echo $? >&2) | head -c 1 >/dev/null`
	if output, err := exec.CommandContext(t.Context(), "sh", "-c", script).CombinedOutput(); string(output) != "141\n" {
		t.Errorf("got %v and %q", err, output)
	}
}
