package lpbound

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"testing"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/testneeds"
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
	testneeds.Program(t, "glpk-utils", "glpsol")
	cases := append(vectors.Load(t),
		vectors.Case{Name: "no edges",
			Instance: &instance.Instance{Regime: instance.Finite, Offline: []instance.Vertex{{Name: "u", Weight: 1}}}},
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

// atScale is a small random instance whose edges are near p, whose batches have a load near load,
// and whose weights are near weight.
func atScale(random *rand.Rand, regime instance.Regime, p, load, weight float64) *instance.Instance {
	near := func(x float64) float64 { return x * (0.2 + 0.8*random.Float64()) }
	in := &instance.Instance{Regime: regime}
	for u := range 3 {
		in.Offline = append(in.Offline, instance.Vertex{Name: strconv.Itoa(u), Weight: near(weight)})
	}
	for b := range 3 {
		batch := instance.Batch{Size: near(load / p)}
		if regime == instance.Finite {
			batch.Size = math.Ceil(batch.Size)
		}
		for u := b; u < 3; u++ {
			batch.Edges = append(batch.Edges, instance.Edge{To: u, P: near(p)})
		}
		in.Batches = append(in.Batches, batch)
	}
	return in
}

func TestGlpsolGetsOurValueAtEveryScale(t *testing.T) {
	testneeds.Program(t, "glpk-utils", "glpsol")
	random := rand.New(rand.NewPCG(1, 2))
	shift := regexp.MustCompile(`the value times (1e-?\d+)`)
	for _, weight := range []float64{1e-15, 1e-7, 1e-3, 1, 1e9, 1e25} {
		for _, c := range []struct {
			regime    instance.Regime
			benchmark Benchmark
			p, load   float64
		}{
			{instance.Finite, Matching, 1e-4, 2}, {instance.Finite, Matching, 1e-9, 2},
			{instance.Finite, Matching, 1e-8, 1e-7},
			{instance.Finite, Reduced, 1e-2, 1}, {instance.Finite, Reduced, 1e-7, 1e-6},
			{instance.Finite, Reduced, 1e-8, 2},
			{instance.Vanishing, Matching, 1e8, 2}, {instance.Vanishing, Matching, 1, 1e9},
			{instance.Vanishing, Reduced, 1e-9, 2}, {instance.Vanishing, Reduced, 1e8, 2},
		} {
			in, warning := atScale(random, c.regime, c.p, c.load, weight), ""
			var program bytes.Buffer
			want, err := Solve(t.Context(), in, c.benchmark, Options{})
			_, _, exportErr := Export(t.Context(), &program, in, c.benchmark, Options{Warn: func(w string) {
				warning = w
			}})
			if err = errors.Join(err, exportErr); err != nil {
				t.Fatalf("weight %v, %+v: %v", weight, c, err)
			}
			got := glpsolValue(t, program.Bytes())
			if match := shift.FindStringSubmatch(warning); match != nil {
				factor, _ := strconv.ParseFloat(match[1], 64)
				got /= factor
				if 1e-5 < want.Lower && want.Lower < 1e15 || !bytes.Contains(program.Bytes(), []byte(warning)) {
					t.Errorf("weight %v, %+v: the warning %q is needless, or not in the file", weight, c, warning)
				}
			}
			if got < want.Lower*(1-1e-6) || got > want.Upper*(1+1e-6) {
				t.Errorf("weight %v, %+v: glpsol gets %v, and we %+v", weight, c, got, want)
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
	if _, _, err := Export(ctx, &program, in, Reduced, Options{}); !errors.Is(err, context.Canceled) ||
		program.Len() > 0 {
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
