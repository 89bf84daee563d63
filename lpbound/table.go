package lpbound

import (
	"slices"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/benchmark"
	"github.com/stochmatch/stochmatch/internal/suggest"
	"github.com/stochmatch/stochmatch/lpbound/internal/config"
	"github.com/stochmatch/stochmatch/lpbound/internal/lpfile"
	"github.com/stochmatch/stochmatch/lpbound/internal/matching"
	"github.com/stochmatch/stochmatch/lpbound/internal/path"
	"github.com/stochmatch/stochmatch/lpbound/internal/reduced"
	"github.com/stochmatch/stochmatch/lpbound/internal/solver"
	"github.com/stochmatch/stochmatch/lpbound/internal/sopt"
	"github.com/stochmatch/stochmatch/lpbound/internal/stochastic"
	"github.com/stochmatch/stochmatch/lpbound/internal/verify"
)

// A row is all that is known of one benchmark. To add a benchmark, write its solver as a package under internal, and
// add its row to the table. TestEveryRowIsComplete says what a row lacks.
type row struct {
	name Benchmark
	// defaultGap is the relative width at which a bracket is closed, unless the caller sets another.
	defaultGap func(*instance.Instance) float64
	// admit refuses, in about linear time, a valid instance that is beyond the solver.
	admit func(in *instance.Instance, gap float64) error
	solve solver.Func
	// verifier, if set, returns an empty part of a proof. The solver's solutions must then be solver.Certifiable.
	verifier func() verify.Part
	// export, if set, writes the linear program of an instance that has edges. It may call prove for a solution.
	export func(file *lpfile.File, in *instance.Instance, prove func() (*verify.Proof, error)) error
	// borrowsUpper lets the upper end fall to that of a benchmark above it that is solved in the same call.
	borrowsUpper bool
	// traits is what other packages ask.
	traits benchmark.Traits
}

func (r row) certifiable() bool { return r.verifier != nil }
func (r row) exportable() bool  { return r.export != nil }

// table has the benchmarks in the order in which they are listed to users.
var table = []row{{
	name: Matching, defaultGap: solver.TightGap, admit: matching.Admit, solve: matching.Solve,
	verifier: verify.New[verify.MatchingProof], export: matching.Export,
	traits: benchmark.Traits{
		Summary: "the Matching LP", IgnoresOrder: true,
		Slowness: 1, QuickEdges: benchmark.Edges{Equal: instance.MaxEdges, Unequal: 200_000},
		Search: benchmark.SearchLimits{
			Estimate: matching.Estimate,
			Plain:    largeSizes, General: largeSizes,
		},
	},
}, {
	name: Config, defaultGap: solver.TightGap, admit: config.Admit, solve: config.Solve,
	verifier: verify.New[verify.ConfigProof],
	traits: benchmark.Traits{
		Summary: "the Configuration LP", IgnoresOrder: true,
		Under: []string{string(Matching)}, EqualsIfDivisible: string(Matching),
		Slowness: 4, QuickEdges: benchmark.Edges{Equal: 2_000_000, Unequal: 200_000},
		Search: benchmark.SearchLimits{Plain: quickSizes(8, 16), General: quickSizes(6, 10)},
	},
}, {
	name: Opt, defaultGap: solver.TightGap, admit: config.Admit, solve: config.SolveOpt,
	traits: benchmark.Traits{
		Summary: "the best assignment of whole arrivals", IgnoresOrder: true,
		Under: []string{string(Config)}, EqualsIfDivisible: string(Matching),
		Slowness: 6, QuickEdges: benchmark.Edges{Equal: 2_000_000, Unequal: 200_000},
		Search: benchmark.SearchLimits{Plain: quickSizes(6, 10), General: quickSizes(6)},
	},
}, {
	name: Reduced, defaultGap: reduced.DefaultGap, admit: reduced.Admit, solve: reduced.Solve,
	verifier: verify.New[verify.ReducedProof], export: reduced.Export,
	traits: benchmark.Traits{
		Summary:  "the Reduced-form Stochastic Configuration LP",
		Under:    []string{string(Matching)},
		Slowness: 2, QuickEdges: benchmark.Edges{Equal: 50_000, Unequal: 50_000},
		// Finite champions are measured to the same gap as vanishing ones.
		Search: benchmark.SearchLimits{Plain: quickSizes(8, 20, 50), General: quickSizes(6, 12, 30),
			MeasuringGap: 1e-4},
	},
}, {
	name: Stochastic, defaultGap: solver.TightGap, admit: stochastic.Admit, solve: stochastic.Solve,
	verifier: verify.New[verify.StochasticProof],
	traits: benchmark.Traits{
		Summary: "the Stochastic Configuration LP, for tiny finite instances",
		Under:   []string{string(Reduced)}, FiniteOnly: true,
		Slowness: 3, QuickEdges: benchmark.Edges{Equal: instance.MaxEdges, Unequal: instance.MaxEdges},
		// The LP is exponential in the edges of single arrivals.
		Search: benchmark.SearchLimits{Plain: quickSizes(3), General: quickSizes(3), ArrivalEdges: 9},
	},
}, {
	name: SOpt, defaultGap: solver.TightGap, admit: admitAny, solve: sopt.Solve, borrowsUpper: true,
	traits: benchmark.Traits{
		Summary: "the best policy that knows the graph and sees outcomes",
		Under:   []string{string(Stochastic), string(Path)}, Simulated: true,
		Slowness: 5, QuickEdges: benchmark.Edges{Equal: 1_000_000, Unequal: 200_000},
		Search: benchmark.SearchLimits{
			Estimate: sopt.Estimate,
			Plain:    largeSizes, General: largeSizes,
		},
	},
}, {
	name: Path, defaultGap: solver.TightGap, admit: path.Admit, solve: path.Solve,
	verifier: verify.New[verify.PathProof], export: path.Export,
	traits: benchmark.Traits{
		Summary: "the Path-based LP, for tiny finite instances", IgnoresOrder: true,
		Under: []string{string(Matching)}, FiniteOnly: true,
		Slowness: 7, QuickEdges: benchmark.Edges{Equal: instance.MaxEdges, Unequal: instance.MaxEdges},
		// The LP is exponential in the edges of single arrivals.
		Search: benchmark.SearchLimits{Plain: quickSizes(3), General: quickSizes(3), ArrivalEdges: 6},
	},
}}

func admitAny(*instance.Instance, float64) error { return nil }

func quickSizes(sizes ...int) benchmark.Sizes { return benchmark.Sizes{Quick: sizes} }

// largeSizes are for a benchmark that has an estimator.
var largeSizes = benchmark.Sizes{Quick: []int{32, 64, 300, 1000}, Late: 3000}

func init() {
	for _, r := range table {
		benchmark.Register(r.name, r.traits)
	}
}

// All returns the benchmarks.
func All() []Benchmark {
	all := make([]Benchmark, len(table))
	for i, r := range table {
		all[i] = r.name
	}
	return all
}

// ByName returns the benchmark with that name, or an error that lists the choices.
func ByName(name string) (Benchmark, error) {
	r, err := rowOf(Benchmark(name))
	return r.name, err
}

func rowOf(name Benchmark) (row, error) {
	if i := slices.IndexFunc(table, func(r row) bool { return r.name == name }); i >= 0 {
		return table[i], nil
	}
	return row{}, suggest.Unknown("benchmark", string(name), namesWhere(func(row) bool { return true }))
}

// namesWhere returns the names of the rows that have a property, for a message.
func namesWhere(has func(row) bool) (names []string) {
	for _, r := range table {
		if has(r) {
			names = append(names, string(r.name))
		}
	}
	return names
}
