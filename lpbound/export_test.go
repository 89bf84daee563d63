package lpbound

import (
	"bytes"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"testing"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/vectors"
)

// glpsolOptimum matches the status line of a solution that is primal and dual feasible.
var glpsolOptimum = regexp.MustCompile(`(?m)^s bas \d+ \d+ f f (\S+)`)

func glpsolValue(t *testing.T, program []byte) float64 {
	t.Helper()
	dir := t.TempDir()
	model, solution := filepath.Join(dir, "model.lp"), filepath.Join(dir, "solution")
	if err := os.WriteFile(model, program, 0o600); err != nil {
		t.Fatal(err)
	}
	log, err := exec.CommandContext(t.Context(), "glpsol", "--lp", model, "--write", solution).CombinedOutput()
	text, _ := os.ReadFile(solution)
	match := glpsolOptimum.FindSubmatch(text)
	if err != nil || match == nil {
		t.Fatalf("glpsol found no optimum: %v\n%s", err, log)
	}
	value, err := strconv.ParseFloat(string(match[1]), 64)
	if err != nil {
		t.Fatal(err)
	}
	return value
}

func TestGlpsolGetsOurValueFromTheExport(t *testing.T) {
	if _, err := exec.LookPath("glpsol"); err != nil {
		if os.Getenv("CI") != "" {
			t.Fatal(err)
		}
		t.Skip("glpsol is not installed (Debian: glpk-utils)")
	}
	cases := append(vectors.Load(t),
		vectors.Case{Name: "no edges", Instance: &instance.Instance{Regime: instance.Finite, Offline: []instance.Vertex{{Name: "u", Weight: 1}}}},
		vectors.Case{Name: "long batches", Instance: reducedPair(instance.Finite, 3e6, 1e-6)})
	for _, c := range cases {
		if c.Instance.NumEdges() > 400 {
			continue
		}
		for _, benchmark := range []Benchmark{Matching, Reduced} {
			var program bytes.Buffer
			want, err := Solve(t.Context(), c.Instance, benchmark, Options{})
			if err = errors.Join(err, Export(&program, c.Instance, benchmark)); err != nil {
				t.Fatalf("%s, %s: %v", c.Name, benchmark, err)
			}
			if got := glpsolValue(t, program.Bytes()); got < want.Lower*(1-1e-7) || got > want.Upper*(1+1e-7) {
				t.Errorf("%s, %s: glpsol gets %v, and we %+v", c.Name, benchmark, got, want)
			}
			relaxed := benchmark == Reduced && (c.Instance.Regime == instance.Vanishing || c.Name == "long batches")
			if bytes.Contains(program.Bytes(), []byte("relaxation")) != relaxed {
				t.Errorf("%s, %s: the comment misnames the program", c.Name, benchmark)
			}
			for line := range bytes.Lines(program.Bytes()) {
				if len(line) > 255 {
					t.Fatalf("%s, %s: a line has %d characters", c.Name, benchmark, len(line))
				}
			}
		}
	}
}

func TestExportFailures(t *testing.T) {
	good := reducedPair(instance.Finite, 3, 0.5)
	var out bytes.Buffer
	for _, benchmark := range []Benchmark{Config, Opt, Stochastic, SOpt, "other"} {
		if err := Export(&out, good, benchmark); !badinput.Is(err) || out.Len() > 0 {
			t.Errorf("%s: got %v and %q", benchmark, err, &out)
		}
	}
	if err := Export(&out, nil, Matching); !badinput.Is(err) {
		t.Errorf("no instance: got %v", err)
	}
	reader, writer := io.Pipe()
	if err := errors.Join(reader.Close(), Export(writer, good, Reduced)); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("a failed write: got %v", err)
	}
}
