package bench

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/graph"
	"github.com/stochmatch/stochmatch/internal/rng"
)

// inGo is a user's algorithm in Go, of which the simulator knows nothing.
type inGo struct{}

func (inGo) Name() string                    { return "go" }
func (inGo) Score(c algos.Candidate) float64 { return c.Weight * c.P / (1 + c.Load) }

// ruleKinds has one rule of each kind, under a name that is safe in a benchmark's.
var ruleKinds = []struct{ label, name string }{
	{"ranking", ""}, {"perturbed-greedy", ""}, {"balance", ""}, {"balance-exp", ""}, {"balance-general", ""},
	{"huang-zhang", ""}, {"greedy", ""}, {"random", ""},
	{"of-load", "score:w*p/(1+load)"},
	{"of-load-2", "score:sqrt(w*p)*exp(-load^2-load)"},
	{"of-rank", "score:w*p*(1-rank)"},
	{"of-both", "score:-load-rank/2"},
	{"tangled", "score:w*p/(1+load+p*rank)"},
	{"go", ""},
}

// A workKind is a named instance.
type workKind struct {
	name string
	*instance.Instance
}

func workKinds(b *testing.B) []workKind {
	generate := func(family string, params generators.Params) *instance.Instance {
		return workload{family: family, params: params}.generate(b)
	}
	const independent = generators.Independent
	// Rates and weights that depend on a vertex's third, as those of a blueprint's classes do.
	fewValues := generate("nested", generators.Params{N: 200})
	graph.MapEdges(fewValues, func(e *instance.Edge) { e.P = 1 - 0.3*float64(3*e.To/200) })
	for u := range fewValues.Offline {
		fewValues.Offline[u].Weight = 1 + 0.25*float64(3*u/200)
	}
	return []workKind{
		{"clicks", clickLog(generate("regular", generators.Params{
			N: 34, Arrivals: 64, Degree: 12, P: 0.025, PMin: 0.001, Probabilities: independent}))},
		{"skewed", skewed()},
		{"sparse", generate("regular", generators.Params{
			N: 3000, Arrivals: 6000, Degree: 4, P: 0.6, Probabilities: independent, Weighted: true})},
		{"single", unbatched.generate(b)},
		{"rare", generate("regular", generators.Params{
			N: 100, Arrivals: 2000, Degree: 10, P: 1e-5, Probabilities: independent})},
		{"batched", batched.generate(b)},
		{"batched-unequal", generate("triangular", generators.Params{N: 50, P: 0.02, Probabilities: independent})},
		{"vanishing-equal", generate("nested", generators.Params{N: 200})},
		{"vanishing-few", fewValues},
		{"vanishing-weighted", generate("nested", generators.Params{N: 200, Weighted: true})},
		{"vanishing-sparse", generate("regular", generators.Params{N: 300, Probabilities: independent})},
		{"vanishing-unequal", generate("nested", generators.Params{N: 200, Probabilities: independent})},
	}
}

// clickLog stands in for a click log: 3,500 single arrivals, each from one of a few segments.
func clickLog(segments *instance.Instance) *instance.Instance {
	in, random := &instance.Instance{Regime: instance.Finite, Offline: segments.Offline}, rng.New(1)
	for range 3500 {
		in.Batches = append(in.Batches, segments.Batches[random.IntN(len(segments.Batches))])
	}
	return in
}

// skewed stands in for a real network at p = 0.8: 500 vertices a side, with degrees from 1 to 500.
func skewed() *instance.Instance {
	const n = 500
	in, random := &instance.Instance{Regime: instance.Finite}, rng.New(1)
	for u := range n {
		in.Offline = append(in.Offline, instance.Vertex{Name: strconv.Itoa(u), Weight: 1})
		batch, density := instance.Batch{Size: 1}, math.Pow(n, -random.Float64())
		for v := range n {
			if v == u || random.Float64() < density {
				batch.Edges = append(batch.Edges, instance.Edge{To: v, P: 0.8})
			}
		}
		in.Batches = append(in.Batches, batch)
	}
	return in
}

// A stopwatch finds the speed of one simulation on one core, as the best of several runs.
type stopwatch struct {
	simulate  simulator
	in        *instance.Instance
	algorithm algos.Algorithm
	trials    int
	perSecond float64
	// least is the shortest run that counts.
	least time.Duration
}

// A run lasts leastRun, and ten times the first run of two trials, so that getting ready is a small part of it.
const leastRun = 40 * time.Millisecond

func (r *stopwatch) run(b *testing.B) {
	for r.trials = max(r.trials, 2); ; r.trials *= 2 {
		start := time.Now()
		options := eval.Options{Method: eval.Simulate, Trials: r.trials, Seed: 1, Workers: 1}
		if _, err := r.simulate(b.Context(), r.in, r.algorithm, options); err != nil {
			b.Fatal(err)
		}
		took := time.Since(start)
		if r.least == 0 {
			r.least = max(leastRun, 10*took)
		}
		if took >= r.least {
			r.perSecond = max(r.perSecond, float64(r.trials)/took.Seconds())
			return
		}
	}
}

// BenchmarkMatrix runs every kind of rule on every kind of work, in turns with a baseline, and reports the factor
// over that. The baseline of a finite instance is the plain simulator with the same rule. A vanishing instance has no
// plain simulator, so its baseline is Balance. Run it with -benchtime 3x.
func BenchmarkMatrix(b *testing.B) { runMatrix(b, workKinds(b)) }

func runMatrix(b *testing.B, works []workKind, without ...string) {
	for _, work := range works {
		for _, kind := range ruleKinds {
			if slices.Contains(without, kind.label) {
				continue
			}
			var rule algos.Algorithm = inGo{}
			if kind.label != rule.Name() {
				var err error
				if rule, err = algos.ByName(cmp.Or(kind.name, kind.label)); err != nil {
					b.Fatal(err)
				}
			}
			b.Run("work="+work.name+"/rule="+kind.label, func(b *testing.B) {
				tuned := stopwatch{simulate: eval.Evaluate, in: work.Instance, algorithm: rule}
				baseline, unit := tuned, "x-plain"
				baseline.simulate = eval.SimulatePlain
				if work.Regime == instance.Vanishing {
					baseline.simulate, baseline.algorithm, unit = eval.Evaluate, algos.Balance, "x-balance"
				}
				for b.Loop() {
					tuned.run(b)
					baseline.run(b)
				}
				b.ReportMetric(0, "ns/op")
				b.ReportMetric(tuned.perSecond, "trials/s")
				b.ReportMetric(tuned.perSecond/baseline.perSecond, unit)
			})
		}
	}
}
