package lpbound

import (
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/benchmark"
)

type (
	edges = struct{ Equal, Unequal int }
	sizes = benchmark.Sizes
	late  = benchmark.LateSize
)

// methods has one row for each benchmark, in the order in which they are listed.
var methods = []method{
	{Matching, tightGap, admitMatching, solveMatching, benchmark.Traits{
		Slowness: 1, QuickEdges: edges{instance.MaxEdges, 200_000},
		Search: benchmark.SearchLimits{
			Plain:   sizes{Quick: []int{32, 100, 300, 1000}, Late: []late{{N: 3000, Opens: 3000, Period: 100}}},
			General: sizes{Quick: []int{16, 50, 150}},
		},
	}},
	{Config, tightGap, admitConfig, solveConfig, benchmark.Traits{
		Under: []string{string(Matching)}, EqualsIfDivisible: string(Matching),
		Slowness: 4, QuickEdges: edges{2_000_000, 200_000},
		Search: benchmark.SearchLimits{Plain: sizes{Quick: []int{8, 16}}, General: sizes{Quick: []int{6, 10}}},
	}},
	{Opt, tightGap, admitConfig, solveOpt, benchmark.Traits{
		Under: []string{string(Config)}, EqualsIfDivisible: string(Matching),
		Slowness: 6, QuickEdges: edges{2_000_000, 200_000},
		Search: benchmark.SearchLimits{Plain: sizes{Quick: []int{6, 10}}, General: sizes{Quick: []int{6}}},
	}},
	{Reduced, reducedGap, admitReduced, solveReduced, benchmark.Traits{
		Under:    []string{string(Matching)},
		Slowness: 2, QuickEdges: edges{50_000, 50_000},
		Search: benchmark.SearchLimits{
			Plain: sizes{Quick: []int{8, 20, 50}}, General: sizes{Quick: []int{6, 12, 30}},
			// Finite champions too get the gap of vanishing ones.
			MeasuringGap: 1e-4,
		},
	}},
	{Stochastic, tightGap, admitStochastic, solveStochastic, benchmark.Traits{
		Under: []string{string(Reduced)}, FiniteOnly: true,
		Slowness: 3, QuickEdges: edges{instance.MaxEdges, instance.MaxEdges},
		// The LP is exponential in the edges of single arrivals.
		Search: benchmark.SearchLimits{Plain: sizes{Quick: []int{3}}, General: sizes{Quick: []int{3}}, ArrivalEdges: 9},
	}},
	{SOpt, tightGap, admitAny, solveSOpt, benchmark.Traits{
		Under: []string{string(Stochastic)}, Simulated: true,
		Slowness: 5, QuickEdges: edges{1_000_000, 200_000},
		Search: benchmark.SearchLimits{
			Plain: sizes{Quick: []int{24, 60, 200, 600}, Late: []late{{N: 2400, Opens: 2000, Period: 400}}},
			General: sizes{
				Quick: []int{16, 50, 150},
				Late:  []late{{N: 400, Opens: 500, Period: 60}, {N: 1200, Opens: 2000, Period: 400}},
			},
		},
	}},
}

func init() {
	for _, m := range methods {
		benchmark.Register(m.benchmark, m.traits)
	}
}
