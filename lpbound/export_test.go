package lpbound

import (
	"bytes"
	"context"
	"errors"
	"fmt"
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
			_, _, exportErr := Export(t.Context(), &program, c.Instance, benchmark, Options{})
			if err = errors.Join(err, exportErr); err != nil {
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
		if _, _, err := Export(t.Context(), &out, good, benchmark, Options{}); !badinput.Is(err) || out.Len() > 0 {
			t.Errorf("%s: got %v and %q", benchmark, err, &out)
		}
	}
	if _, _, err := Export(t.Context(), &out, nil, Matching, Options{}); !badinput.Is(err) {
		t.Errorf("no instance: got %v", err)
	}
	reader, writer := io.Pipe()
	if err := reader.Close(); err != nil {
		t.Fatal(err)
	}
	if _, _, err := Export(t.Context(), writer, good, Reduced, Options{}); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("a failed write: got %v", err)
	}
}

func TestExportOfARelaxationCanBeCutShort(t *testing.T) {
	in := laborious()[1]
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	var program bytes.Buffer
	if _, _, err := Export(ctx, &program, in, Reduced, Options{}); !errors.Is(err, context.Canceled) || program.Len() > 0 {
		t.Errorf("cancelled: got %v and %d bytes", err, program.Len())
	}
	answers, certificate, err := Export(ctx, &program, in, Reduced, Options{KeepOnCancel: true})
	if err != nil || certificate == nil || len(answers) != 1 || !answers[0].CutShort {
		t.Fatalf("got %+v, %v", answers, err)
	}
	got := answers[0]
	if !bytes.Contains(program.Bytes(), fmt.Appendf(nil, "[%v, %v]", got.Lower, got.Upper)) {
		t.Errorf("the file does not state %+v", got)
	}
	if _, err := exec.LookPath("glpsol"); err == nil {
		if value := glpsolValue(t, program.Bytes()); value < got.Lower*(1-1e-7) || value > got.Upper*(1+1e-7) {
			t.Errorf("glpsol gets %v, and we %+v", value, got)
		}
	}
}
