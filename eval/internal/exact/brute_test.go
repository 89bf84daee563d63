package exact

import (
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/shape"
)

// bruteForce is the tests' reference. It tries every order of ranks, and every
// coin if the instance is finite; if not, it exponentiates the whole generator.
func bruteForce(in *instance.Instance, algorithm algos.Algorithm) float64 {
	n := len(in.Offline)
	orders := [][]int{make([]int, n)}
	if algorithm == algos.Ranking || algorithm == algos.PerturbedGreedy {
		orders = combin.Permutations(n, n)
	}
	total := 0.0
	for _, order := range orders {
		b := brute{in, algorithm, order, make([]float64, n)}
		if in.Regime == instance.Finite {
			total += b.flipCoins(0, 0, 0)
		} else {
			total += b.exponentiate()
		}
	}
	return total / float64(len(orders))
}

type brute struct {
	*instance.Instance
	algorithm algos.Algorithm
	order     []int
	loads     []float64
}

func (b brute) choices(batch instance.Batch, dead int) []instance.Edge {
	var live []instance.Edge
	var scores []float64
	for _, edge := range batch.Edges {
		if u := edge.To; dead>>u&1 == 0 {
			rank := float64(b.order[u]) / float64(len(b.order))
			live = append(live, edge)
			scores = append(scores, b.algorithm.Score(algos.Candidate{Weight: b.Offline[u].Weight, P: edge.P,
				Load: b.loads[u], Rank: rank}))
		}
	}
	if b.algorithm == algos.Random || live == nil {
		return live
	}
	i := slices.IndexFunc(scores, func(score float64) bool { return score >= shape.TieFloor(slices.Max(scores)) })
	return live[i : i+1]
}

func (b brute) flipCoins(t int, served float64, dead int) float64 {
	if t == len(b.Batches) {
		return 0
	}
	choices := b.choices(b.Batches[t], dead)
	if served == b.Batches[t].Size || choices == nil {
		return b.flipCoins(t+1, 0, dead)
	}
	total := 0.0
	for _, edge := range choices {
		load := b.loads[edge.To]
		b.loads[edge.To] += edge.P
		total += edge.P*(b.Offline[edge.To].Weight+b.flipCoins(t, served+1, dead|1<<edge.To)) +
			(1-edge.P)*b.flipCoins(t, served+1, dead)
		b.loads[edge.To] = load
	}
	return total / float64(len(choices))
}

func (b brute) exponentiate() float64 {
	sets := 1 << len(b.Offline)
	prob := mat.NewDense(1, sets, nil)
	prob.Set(0, 0, 1)
	for _, batch := range b.Batches {
		generator := mat.NewDense(sets, sets, nil)
		for dead := range sets {
			choices := b.choices(batch, dead)
			for _, edge := range choices {
				rate := batch.Size * edge.P / float64(len(choices))
				generator.Set(dead, dead|1<<edge.To, rate)
				generator.Set(dead, dead, generator.At(dead, dead)-rate)
			}
		}
		var transition, next mat.Dense
		transition.Exp(generator)
		next.Mul(prob, &transition)
		prob = &next
	}
	total := 0.0
	for dead := range sets {
		for u, vertex := range b.Offline {
			total += prob.At(0, dead) * vertex.Weight * float64(dead>>u&1)
		}
	}
	return total
}

// randomInstance draws from few values, so that ties and twins are common.
func randomInstance(r *rand.Rand, regime instance.Regime, n, batches int) *instance.Instance {
	in := &instance.Instance{Regime: regime}
	values := []float64{0.1, 0.2, 0.3, 1, 0.6}[:1+r.IntN(5)]
	weights := []float64{1, 2, 3}[:1+r.IntN(3)]
	for range n {
		in.Offline = append(in.Offline, instance.Vertex{Weight: weights[r.IntN(len(weights))]})
	}
	for range batches {
		batch := instance.Batch{Size: float64(1 + r.IntN(2))}
		if regime == instance.Vanishing {
			batch.Size = 6 * r.Float64()
		}
		for u := range n {
			if r.IntN(5) < 3 {
				batch.Edges = append(batch.Edges, instance.Edge{To: u, P: values[r.IntN(len(values))]})
			}
		}
		in.Batches = append(in.Batches, batch)
	}
	return in
}

// randomTree has repeated neighbourhoods, siblings served in any order, empty
// batches and idle vertices.
func randomTree(r *rand.Rand, regime instance.Regime, n, batches int) *instance.Instance {
	in := randomInstance(r, regime, n, batches)
	lastBatch := make([]int, n)
	for t := range in.Batches {
		parent, p := lastBatch[r.IntN(n)], 0.05+0.9*r.Float64()
		in.Batches[t].Edges = nil
		for u := range n {
			if lastBatch[u] == parent && r.IntN(4) > 0 {
				in.Batches[t].Edges = append(in.Batches[t].Edges, instance.Edge{To: u, P: p})
				lastBatch[u] = t + 1
			}
		}
	}
	return in
}
