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
	var pieces []Span
	first := make([]int, len(pr.in.Batches)+1)
	for b := range pr.in.Batches {
		pieces = appendPieces(pieces, pr.in, b)
		first[b+1] = len(pieces)
	}
	mean, value, err := pr.average(ctx, pieces)
	if err != nil {
		return Finding{}, err
	}
	found := Finding{Value: value, Examined: len(pr.constrained)}
	err = inOrder(ctx, pr.Workers, len(pr.constrained), func(job int) (choice, error) {
		u := pr.constrained[job]
		weight, m := pr.in.Offline[u].Weight, market{regime: pr.in.Regime, nodes: 1}
		for _, l := range pr.links[u] {
			for i := first[l.batch]; i < first[l.batch+1]; i++ {
				price := mean.beta[i] / weight / (l.p * (pieces[i].To - pieces[i].From))
				m.offers, m.prices = append(m.offers, offer{pieces[i], l.p, price}), append(m.prices, price)
			}
		}
		if pr.Constraint == Config {
			return cheapestLoad(m.regime, mean.alpha[u]/weight, m.offers), nil
		}
		return m.cheapestChance(mean.alpha[u] / weight), nil
	}, func(job int, c choice) { found.consider(pr.constrained[job], c, nil) })
	return found, err
}

// consider keeps the tighter constraint, with adjoining pieces joined.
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

// chooseAtBudgets finds the tightest constraint (9) among draws of the
// budgets. The vertices take turns, in a random order.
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
func (pr *problem) tightestAt(ctx context.Context, u int, d draw) choice {
	m := market{regime: pr.in.Regime, nodes: budgetCells + 1}
	var pieces []Span
	for _, l := range pr.links[u] {
		start := len(pieces)
		pieces = appendPieces(pieces, pr.in, l.batch)
		for _, piece := range pieces[start:] {
			m.offers = append(m.offers, offer{Span: piece, p: l.p})
		}
	}
	m.prices = make([]float64, len(pieces)*m.nodes)
	e, beta, above := pr.newEngine().(*filler), make([]float64, len(pieces)), make([]float64, len(pieces))
	// Going down the budgets, above gathers E[β; the budget is past this node].
	survival := 0.0
	add := func(node int, budget, chance float64) {
		d.budgets[u] = budget
		clear(beta)
		play(ctx, e, d, pr.in.Batches[:pr.lastBatch(u)+1], pieces, beta)
		if node == budgetCells {
			chance = math.Exp(-e.loads[u])
		}
		survival += chance
		for i, o := range m.offers {
			above[i] += chance * beta[i]
			m.prices[i*m.nodes+node] = above[i] / survival / pr.in.Offline[u].Weight / (o.p * (o.To - o.From))
		}
	}
	add(budgetCells, endless, 0)
	load := e.loads[u]
	m.reach = -math.Expm1(-load)
	for node := budgetCells - 1; node >= 0; node-- {
		add(node, -math.Log1p(-m.reach*(float64(node)+0.5)/budgetCells), m.reach/budgetCells)
	}
	if ctx.Err() != nil {
		return choice{}
	}
	d.budgets[u] = 0
	// Lemma 14.
	alpha := quad.Fixed(func(z float64) float64 { return math.Exp(-z) * (1 - pr.Rule.Curve.At(z)) }, 0, load, 32, nil, 0)
	return m.cheapestChance(alpha)
}
