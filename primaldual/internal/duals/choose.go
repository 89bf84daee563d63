package duals

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"

	"github.com/stochmatch/stochmatch/internal/rng"
)

// means are the estimated α of each vertex and β of each span.
type means struct{ alpha, beta []float64 }

// average estimates the duals, and their sum, over spans that cover the batches.
func (pr *problem) average(ctx context.Context, spans []Span) (means, Estimate, error) {
	n := len(pr.in.Offline)
	total, values := means{make([]float64, n), make([]float64, len(spans))}, make([]float64, Blocks)
	err := inOrder(ctx, pr.Workers, Blocks, func(block int) (means, error) {
		sum := means{make([]float64, n), make([]float64, len(spans))}
		e, d, stream := pr.newEngine(), newDraw(n), rng.New(pr.Seed, dualsStream, uint64(block))
		size, err := pr.repeat(ctx, block, func(_, _ int) {
			d.fill(&stream)
			play(ctx, e, d, pr.in.Batches, spans, sum.beta)
			for u := range n {
				sum.alpha[u] += e.alpha(u)
			}
		})
		floats.Scale(1/float64(size), sum.alpha)
		floats.Scale(1/float64(size), sum.beta)
		return sum, err
	}, func(block int, mean means) {
		floats.AddScaled(total.alpha, 1.0/Blocks, mean.alpha)
		floats.AddScaled(total.beta, 1.0/Blocks, mean.beta)
		values[block] = floats.Sum(mean.alpha) + floats.Sum(mean.beta)
	})
	return total, estimate(values), err
}

// chooseOnAverage finds the tightest constraint (3) or (6) of the estimated duals.
func (pr *problem) chooseOnAverage(ctx context.Context) (Finding, error) {
	var spans []Span
	first := make([]int, len(pr.in.Batches)+1)
	for b := range pr.in.Batches {
		spans = appendPieces(spans, pr.in, b)
		first[b+1] = len(spans)
	}
	mean, value, err := pr.average(ctx, spans)
	if err != nil {
		return Finding{}, err
	}
	found := Finding{Value: value, Examined: len(pr.constrained)}
	err = inOrder(ctx, pr.Workers, len(pr.constrained), func(job int) (choice, error) {
		u := pr.constrained[job]
		weight, count := pr.in.Offline[u].Weight, 0
		for _, l := range pr.incident[u] {
			count += first[l.batch+1] - first[l.batch]
		}
		m := setProblem{regime: pr.in.Regime, nodes: 1}
		m.pieces, m.costs = make([]piece, 0, count), make([]float64, 0, count)
		for _, l := range pr.incident[u] {
			for i := first[l.batch]; i < first[l.batch+1]; i++ {
				cost := mean.beta[i] / weight / (l.p * (spans[i].To - spans[i].From))
				m.pieces, m.costs = append(m.pieces, piece{spans[i], l.p, cost}), append(m.costs, cost)
			}
		}
		if pr.Constraint == Config {
			return tightestByLoad(m.regime, mean.alpha[u]/weight, m.pieces), nil
		}
		return m.tightestByChance(mean.alpha[u] / weight), nil
	}, func(job int, c choice) { found.consider(pr.constrained[job], c, nil) })
	return found, err
}

// consider keeps the tighter constraint, with adjoining spans joined.
func (f *Finding) consider(u int, c choice, budgets []float64) {
	if len(c.set) == 0 || f.Set != nil && c.ratio >= f.Chosen {
		return
	}
	f.Vertex, f.Chosen, f.Budgets, f.Set = u, c.ratio, budgets, nil
	for _, o := range c.set {
		if last := len(f.Set) - 1; last >= 0 && f.Set[last].Batch == o.Batch && f.Set[last].To == o.From {
			f.Set[last].To = o.To
		} else {
			f.Set = append(f.Set, o.Span)
		}
	}
}

// budgetCells is the number of a vertex's own budgets, below the load that it
// would reach without one, that stand for them all while a set is chosen.
const budgetCells = 15

// chooseAtBudgets finds the tightest constraint (9) among random draws of the budgets. The vertices take turns, in a
// random order. The constraint must hold at all budgets of the other vertices, so one that is tight only at rare
// budgets can be missed, and the result certifies no ratio.
func (pr *problem) chooseAtBudgets(ctx context.Context) (Finding, error) {
	pr.total += pr.Trials
	whole := make([]Span, len(pr.in.Batches))
	for b, batch := range pr.in.Batches {
		whole[b] = Span{b, 0, batch.Size}
	}
	_, value, err := pr.average(ctx, whole)
	if err != nil {
		return Finding{}, err
	}
	turns, stream := slices.Clone(pr.constrained), rng.New(pr.Seed, verticesStream)
	rand.New(&stream).Shuffle(len(turns), func(i, j int) { turns[i], turns[j] = turns[j], turns[i] })
	type candidate struct {
		choice
		budgets []float64
	}
	found := Finding{Value: value, Examined: pr.Trials / (budgetCells + 1)}
	err = inOrder(ctx, pr.Workers, found.Examined, func(job int) (candidate, error) {
		d, stream := newDraw(len(pr.in.Offline)), rng.New(pr.Seed, budgetsStream, uint64(job))
		d.fill(&stream)
		return candidate{pr.tightestAt(ctx, turns[job%len(turns)], d), d.budgets}, pr.advance(ctx, budgetCells+1)
	}, func(job int, c candidate) { found.consider(turns[job%len(turns)], c.choice, c.budgets) })
	return found, err
}

// tightestAt minimises u's constraint (9) at the others' budgets in d, and sets u's to 0.
//
// β depends on u's own budget. So the algorithm is run once with that budget infinite, and then at budgetCells
// quantiles below the load that u reached. Each run gives the pieces' costs at one node of the setProblem.
func (pr *problem) tightestAt(ctx context.Context, u int, d draw) choice {
	m := setProblem{regime: pr.in.Regime, nodes: budgetCells + 1}
	var spans []Span
	for _, l := range pr.incident[u] {
		start := len(spans)
		spans = appendPieces(spans, pr.in, l.batch)
		for _, span := range spans[start:] {
			m.pieces = append(m.pieces, piece{Span: span, p: l.p})
		}
	}
	m.costs = make([]float64, len(spans)*m.nodes)
	e, beta, above := pr.newEngine().(*balanceEngine), make([]float64, len(spans)), make([]float64, len(spans))
	// The runs go from the highest budget down. above sums each piece's β over the budgets so far, weighted by their
	// chances, and survival sums those chances, so their quotient is the mean β given that u lasts to this node.
	survival := 0.0
	add := func(node int, budget, chance float64) {
		d.budgets[u] = budget
		clear(beta)
		play(ctx, e, d, pr.in.Batches[:pr.lastBatch(u)+1], spans, beta)
		if node == budgetCells {
			chance = math.Exp(-e.loads[u])
		}
		survival += chance
		for i, o := range m.pieces {
			above[i] += chance * beta[i]
			m.costs[i*m.nodes+node] = above[i] / survival / pr.in.Offline[u].Weight / (o.p * (o.To - o.From))
		}
	}
	add(budgetCells, infiniteBudget, 0)
	load := e.loads[u]
	m.lastNode = -math.Expm1(-load)
	for node := budgetCells - 1; node >= 0; node-- {
		add(node, -math.Log1p(-m.lastNode*(float64(node)+0.5)/budgetCells), m.lastNode/budgetCells)
	}
	if ctx.Err() != nil {
		return choice{}
	}
	d.budgets[u] = 0
	// By Lemma 14, α over w is the integral of e^−z·g(z) up to the load that u reaches without a budget.
	alpha := quad.Fixed(func(z float64) float64 {
		return math.Exp(-z) * (1 - pr.Rule.Curve.At(z))
	}, 0, load, 32, nil, 0)
	return m.tightestByChance(alpha)
}
