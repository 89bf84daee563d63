package bench

import (
	"slices"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/graph"
)

// A variant changes a generated instance. Its zero value changes nothing.
type variant struct {
	// suffix is added to the family's name.
	suffix string
	apply  func(*instance.Instance)
}

// An algorithm that these lists do not name is simulated on every instance, so a new one needs no entry.
var (
	loadBased = []algos.Algorithm{
		algos.Balance, algos.BalanceGeneral, algos.BalanceClosedForm, algos.BalanceExp, algos.HuangZhang,
		algos.GoyalUdwani,
	}
	// exactAtAnySize have an exact method on every instance that they take, in its given order.
	exactAtAnySize = []algos.Algorithm{algos.NonAdaptive, algos.SemiAdaptive}
	// exactIfSmall have an exact method on any small finite instance.
	exactIfSmall = append([]algos.Algorithm{algos.Ranking, algos.Greedy, algos.Random}, loadBased...)
	// exactIfEqual have one if the instance is also equal and unweighted.
	exactIfEqual = append([]algos.Algorithm{algos.PerturbedGreedy}, exactIfSmall...)
)

// suiteFamilies are the fixed instances. Stored outputs are compared by name, so add a line rather than change one.
// No two share a family and n, so that those keys are enough for a table in benchstat.
var suiteFamilies = []suiteCase{
	// These reach the exact methods and the simulator in both regimes, on
	// ranges and scattered neighbourhoods, in batches and one by one.
	{family: "triangular", params: generators.Params{N: 4, P: 0.5}, exact: exactIfEqual, trials: 50_000},
	{family: "complete", exact: loadBased, trials: 300_000, params: generators.Params{
		N: 4, P: 0.15, Probabilities: generators.Independent, Weighted: true, MaxWeight: 2, Seed: 5}},
	{family: "nested", params: generators.Params{N: 30, K: 10}, trials: 200_000,
		exact: []algos.Algorithm{algos.Balance}},
	{family: "pool", params: generators.Params{N: 30}, trials: 200_000},
	{family: "triangular", params: generators.Params{N: 20, P: 0.05}, trials: 300_000},
	{family: "regular", params: generators.Params{N: 20, Degree: 4, P: 0.25, Seed: 1}, trials: 300_000},
	{family: "regular", trials: 500_000, params: generators.Params{
		N: 12, Degree: 5, P: 0.3, Probabilities: generators.Independent, Seed: 2}},
	{family: "triangular", trials: 300_000, params: generators.Params{
		N: 10, P: 0.1, Probabilities: generators.Product, Weighted: true, Seed: 3}},
	{family: "thick-z", trials: 200_000, params: generators.Params{
		N: 8, Probabilities: generators.Independent, Weighted: true, Seed: 4}},

	// Above, the first listed vertex is the right choice, which flatters Greedy. Here it is the wrong one.
	{family: "triangular", params: generators.Params{N: 4, P: 0.5}, variant: reversed,
		exact: exactIfEqual, trials: 50_000},
	{family: "triangular", params: generators.Params{N: 20, P: 0.05}, variant: reversed, trials: 20_000},
	{family: "triangular", params: generators.Params{N: 12}, variant: reversed, trials: 20_000},

	// In a thick Z the shared vertices draw nearly every random choice, while ranks and loads steer away from them.
	{family: "thick-z", params: generators.Params{N: 40, P: 1}, trials: 20_000},
	{family: "thick-z", params: generators.Params{N: 100, P: 0.1}, trials: 5_000},
	{family: "thick-z", params: generators.Params{N: 200}, trials: 5_000},

	// Shared vertices that pay a little more mislead Greedy whichever way its ties go.
	{family: "thick-z", params: generators.Params{N: 4, P: 0.5}, variant: weighted(1.05),
		exact: exactIfSmall, trials: 50_000},
	{family: "thick-z", params: generators.Params{N: 6, P: 0.5}, variant: unequal(1.05),
		exact: exactIfSmall, trials: 50_000},
	{family: "thick-z", params: generators.Params{N: 10}, variant: weighted(1.05), trials: 20_000},
	{family: "thick-z", params: generators.Params{N: 12}, variant: unequal(1.05), trials: 20_000},
	// Where they pay much more, a rank must discount them steeply to spare them.
	{family: "thick-z", params: generators.Params{N: 24}, variant: unequal(1.5), trials: 10_000},
	{family: "thick-z", params: generators.Params{N: 2, P: 1}, variant: weighted(2),
		exact: exactIfSmall, trials: 50_000},

	// One batch chooses between good vertices and poor ones, which are listed first. Only w, or only p, tells which.
	{family: "complete", params: generators.Params{N: 2, Arrivals: 1, P: 0.5}, variant: weighted(0.1),
		exact: exactIfSmall, trials: 50_000},
	{family: "complete", params: generators.Params{N: 4, Arrivals: 1, P: 0.5}, variant: unequal(0.1),
		exact: exactIfSmall, trials: 50_000},
	{family: "complete", params: generators.Params{N: 6, Arrivals: 1}, variant: weighted(0.1), trials: 20_000},
	{family: "complete", params: generators.Params{N: 8, Arrivals: 1}, variant: unequal(0.1), trials: 20_000},
}

// reversed lists the offline vertices backwards, so that every tie goes the other way.
var reversed = variant{"-reversed", func(in *instance.Instance) {
	slices.Reverse(in.Offline)
	graph.MapEdges(in, func(edge *instance.Edge) { edge.To = len(in.Offline) - 1 - edge.To })
}}

// weighted multiplies the weights of the first half of the offline vertices.
func weighted(factor float64) variant {
	return variant{"-weighted", func(in *instance.Instance) {
		for u := range len(in.Offline) / 2 {
			in.Offline[u].Weight *= factor
		}
	}}
}

// unequal multiplies the probabilities or rates of the first half of the offline vertices.
func unequal(factor float64) variant {
	return variant{"-unequal", func(in *instance.Instance) {
		graph.MapEdges(in, func(edge *instance.Edge) {
			if edge.To < len(in.Offline)/2 {
				edge.P *= factor
			}
		})
	}}
}
