package primaldual

import (
	"cmp"
	"context"
	"runtime"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/primaldual/internal/duals"
)

// AuditOptions adjusts an audit. The zero value is ready to use.
type AuditOptions struct {
	// Benchmark is, if empty, Config for Ranking and SOpt for the others.
	Benchmark lpbound.Benchmark
	// Trials is the size of each sample, at least 64; 0 fits it to the instance.
	Trials int
	// Seed fixes the result, for any number of workers.
	Seed uint64
	// Workers is the number of goroutines; 0 means one for each core.
	Workers int
	// Progress, if set, is told of finished trials, by one goroutine at a time.
	Progress func(done, total int)
}

// A Tightest is the dual constraint that an audit found closest to failing.
// Each StdErr is one standard error.
type Tightest struct {
	Algo  string            `json:"algo"`
	Bound lpbound.Benchmark `json:"bound"`
	// Constraint is the number of the paper's equation: 3, 6 or 9.
	Constraint int `json:"constraint"`
	// Vertex and Set are the constraint's u and S.
	Vertex string `json:"vertex"`
	Set    []Part `json:"set"`
	// Budgets are those at which constraint (9) was taken, in the order of the
	// offline vertices, with 0 for Vertex itself.
	Budgets []float64 `json:"budgets,omitempty"`
	// Gamma is (Alpha + Beta)/Target, measured on trials that had no part in
	// the choice. Noise in the choice can leave it above the least ratio, and
	// GammaStdErr leaves that noise out: another seed may choose another constraint.
	Gamma       float64 `json:"gamma"`
	GammaStdErr float64 `json:"gamma_stderr"`
	// ChosenAt is the ratio on the trials that made the choice, and tends to be too low.
	ChosenAt float64 `json:"chosen_at"`
	// Alpha is the vertex's dual, Beta what the set adds to the constraint's
	// left side, and Target its right side.
	Alpha       float64 `json:"alpha"`
	AlphaStdErr float64 `json:"alpha_stderr"`
	Beta        float64 `json:"beta"`
	BetaStdErr  float64 `json:"beta_stderr"`
	Target      float64 `json:"target"`
	// Value is the sum of all the duals, which is the algorithm's value.
	Value       float64 `json:"value"`
	ValueStdErr float64 `json:"value_stderr"`
	Trials      int     `json:"trials"`
	// Examined counts the vertices, or for (9) the draws of a vertex and budgets.
	Examined int `json:"examined"`
	// Proved is the Γ that the paper proves for this gain splitting, or nil if
	// its analysis does not cover the instance.
	Proved *Figure `json:"proved"`
}

// A Part is the arrivals of a batch after the first From and up to To, by
// count or by mass. Batches are numbered from 1.
type Part struct {
	Batch int     `json:"batch"`
	From  float64 `json:"from"`
	To    float64 `json:"to"`
}

// Audit runs an algorithm with the paper's gain splitting (§4.1, §A.1), and
// returns the offline vertex and set of arrivals whose dual constraint is
// tightest. It costs two samples of trials, and three for constraint (9).
//
// Ranking and PerturbedGreedy need equal probabilities, and the Balance rules
// a vanishing instance. Audit fails on other algorithms and instances, in random
// order, on a benchmark that the constraints do not bound, and when ctx ends.
func Audit(
	ctx context.Context, in *instance.Instance, algorithm algos.Algorithm, options AuditOptions,
) (Tightest, error) {
	if err := in.Validate(); err != nil {
		return Tightest{}, err
	}
	row, bound, err := analysisFor(algorithm, options.Benchmark)
	if err != nil {
		return Tightest{}, err
	}
	plan := duals.Options{Rule: row.rule(), Constraint: row.number}
	if err := row.admits(in, plan.Rule); err != nil {
		return Tightest{}, err
	}
	plan.Seed, plan.Progress = options.Seed, options.Progress
	plan.Trials = cmp.Or(options.Trials, auditTrials(in, plan.Rule))
	plan.Workers = cmp.Or(options.Workers, runtime.GOMAXPROCS(0))
	switch {
	case plan.Trials < duals.Blocks || plan.Trials > 1e9:
		return Tightest{}, badinput.Errorf("the number of trials is %d, and must be from %d to 1e9",
			plan.Trials, duals.Blocks)
	case plan.Workers < 0:
		return Tightest{}, badinput.Errorf("the number of workers is %d, and must not be negative", plan.Workers)
	}
	found, err := duals.Audit(ctx, in, plan)
	if err != nil {
		return Tightest{}, err
	}
	tightest := Tightest{
		Algo: algorithm.Name(), Bound: bound, Constraint: int(plan.Constraint),
		Vertex: in.Offline[found.Vertex].Name, Budgets: found.Budgets,
		Gamma: found.Gamma.Mean, GammaStdErr: found.Gamma.StdErr, ChosenAt: found.Chosen,
		Alpha: found.Alpha.Mean, AlphaStdErr: found.Alpha.StdErr,
		Beta: found.Beta.Mean, BetaStdErr: found.Beta.StdErr, Target: found.Target,
		Value: found.Value.Mean, ValueStdErr: found.Value.StdErr,
		Trials: plan.Trials, Examined: found.Examined,
	}
	if row.provedFor != nil {
		tightest.Proved = Lookup(SettingOf(in, row.provedFor, row.provedAgainst)).Floor
	}
	for _, span := range found.Set {
		tightest.Set = append(tightest.Set, Part{span.Batch + 1, span.From, span.To})
	}
	return tightest, nil
}

// auditTrials returns a number of trials that takes some seconds, until the least number is reached; from there the
// time grows with the instance. A trial of Balance works on every edge, and one of Ranking mostly on the vertices and
// batches. The audit has its own engines, so eval's cost model does not apply.
func auditTrials(in *instance.Instance, rule duals.Rule) int {
	nodes := len(in.Offline) + len(in.Batches)
	if rule.Curve != nil {
		// Vertices and batches without edges take time too.
		return min(max(20_000_000/(max(in.NumEdges(), nodes/2)+1), 256), 20_000)
	}
	return min(max(100_000_000/(nodes+1), 1000), 100_000)
}
