package examples

import (
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/search"
)

func TestOwnAlgorithmsJoinTheWholeCommand(t *testing.T) {
	dir := t.TempDir()
	program := filepath.Join(dir, "own.exe")
	build := exec.CommandContext(t.Context(), "go", "build", "-o", program, ".")
	build.Dir, build.Env = "own-algorithm", append(build.Environ(), "GOFLAGS=", "GOWORK=")
	if output, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	for _, step := range []struct{ command, want string }{
		// With p = 1, ties go to each arrival's own vertex.
		{"gen triangular --n 3 --p 1 -o three.json", ""},
		{"eval three.json", `\nleast-seen +1\.0+ ± .*\nnoisy-balance `},
		{"search --algo noisy-balance --max-offline 4 --generations 2 --out score", `ratio +0\.[56]`},
		{"search --algo least-seen --max-offline 4 --generations 1 --out run", `least-seen against matching`},
		{"search --resume run --generations 2", `2 generations`},
		{"report run -o -", `least-seen`},
		{"suite --algo least-seen --effort 0.001 -o old.txt", ""},
		{"suite --algo least-seen --effort 0.001 --seed 2 -o new.txt", ""},
		{"compare old.txt new.txt", `^0 worse, 0 better, [1-9]\d within`},
	} {
		cmd := exec.CommandContext(t.Context(), program, strings.Fields(step.command)...)
		cmd.Dir = dir
		if output, err := cmd.CombinedOutput(); err != nil || !regexp.MustCompile(step.want).Match(output) {
			t.Errorf("%s: got %v and %.900s, want %s", step.command, err, output, step.want)
		}
	}
}

// brittle passes the checks on a fresh vertex, and panics in mid-trial.
type brittle struct{}

func (brittle) Name() string { return "brittle" }

func (brittle) Score(c algos.Candidate) float64 {
	if c.Rank > 0.99 {
		panic("boom")
	}
	return -c.Load
}

func TestAPanicInScoreEndsASearchWithAnError(t *testing.T) {
	_, err := search.Run(t.Context(), search.Settings{
		Algorithm: brittle{}, Benchmark: lpbound.Matching, Generations: 2, MaxOffline: 4,
	})
	if err == nil || !strings.Contains(err.Error(), "boom") {
		t.Errorf("got %v, want the panic as an error", err)
	}
}
