package bench

import (
	"bytes"
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/testneeds"
	"github.com/stochmatch/stochmatch/lpbound"
)

const (
	// instanceVariable names a file to take the place of the generated instance.
	instanceVariable = "STOCHMATCH_BENCH_INSTANCE"
	glpsolPatience   = 5 * time.Minute
)

// clicks has few advertisers, many views and small unequal probabilities.
var clicks = workload{"regular", "clicks", generators.Params{
	N: 34, Arrivals: 3500, Degree: 12, P: 0.01, PMin: 0.001, Probabilities: generators.Independent,
}}

// BenchmarkAgainstGlpsol times our solver to its default gap, and glpsol on the
// export. A glpsol that had to be stopped reports stopped=1: its time is then a lower bound.
func BenchmarkAgainstGlpsol(b *testing.B) {
	in, path := clicks.generate(b), os.Getenv(instanceVariable)
	if path != "" {
		var err error
		if in, err = instance.ReadFile(path, instance.ReadOptions{}); err != nil {
			b.Fatal(err)
		}
	}
	for _, benchmark := range []lpbound.Benchmark{lpbound.Matching, lpbound.Reduced} {
		b.Run("bound="+string(benchmark)+"/solver=stochmatch", func(b *testing.B) {
			for b.Loop() {
				if got, err := lpbound.Solve(b.Context(), in, benchmark, lpbound.Options{}); err != nil || !got.Closed {
					b.Fatalf("got %+v, %v", got, err)
				}
			}
		})
		b.Run("bound="+string(benchmark)+"/solver=glpsol", func(b *testing.B) {
			if benchmark == lpbound.Reduced && path == "" {
				b.Skip("takes minutes, so it runs only if " + instanceVariable + " is set")
			}
			timeGlpsol(b, in, benchmark)
		})
	}
}

func timeGlpsol(b *testing.B, in *instance.Instance, benchmark lpbound.Benchmark) {
	testneeds.Program(b, "glpk-utils", "glpsol")
	var program bytes.Buffer
	if _, _, err := lpbound.Export(b.Context(), &program, in, benchmark, lpbound.Options{}); err != nil {
		b.Fatal(err)
	}
	model := filepath.Join(b.TempDir(), "model.lp")
	if err := os.WriteFile(model, program.Bytes(), 0o600); err != nil {
		b.Fatal(err)
	}
	stopped := 0.0
	for b.Loop() {
		ctx, cancel := context.WithTimeout(b.Context(), glpsolPatience)
		log, err := exec.CommandContext(ctx, "glpsol", "--lp", model).CombinedOutput()
		if ctx.Err() != nil {
			stopped = 1
		} else if err != nil || !bytes.Contains(log, []byte("OPTIMAL")) {
			b.Errorf("glpsol found no optimum: %v\n%s", err, log)
		}
		cancel()
	}
	b.ReportMetric(stopped, "stopped")
}
