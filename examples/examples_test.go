package examples

import (
	"fmt"
	"os/exec"
	"strings"
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/search"
)

func TestOwnAlgorithm(t *testing.T) {
	cmd := exec.CommandContext(t.Context(), "go", "run", ".", "-generations", "3", "-max-offline", "4")
	cmd.Dir = "own-algorithm"
	cmd.Env = append(cmd.Environ(), "GOFLAGS=", "GOWORK=")
	output, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	var ratio float64
	if _, err := fmt.Sscanf(string(output), "noisy-balance-0.5: ratio %f", &ratio); err != nil || ratio < 0.5 ||
		ratio > 0.64 {
		t.Errorf("got %q, want a ratio from 0.5 to 0.64", output)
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
