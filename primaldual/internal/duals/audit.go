package duals

import (
	"cmp"
	"context"
	"math"
	"sync"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
)

// A Constraint is a family of dual constraints, by its number in the paper.
type Constraint int

// The duals of the Configuration LP, and of its reduced and full stochastic forms.
const (
	Config     Constraint = 3
	Reduced    Constraint = 6
	Stochastic Constraint = 9
)

// Options has no defaults, so every field but Progress must be set. The constraint Stochastic is for Balance only.
type Options struct {
	Rule       Rule
	Constraint Constraint
	// Trials is the size of each sample, at least Blocks.
	Trials, Workers int
	Seed            uint64
	Progress        func(done, total int)
}

// Blocks is the number of independent parts of a sample. Standard errors come
// from the spread of their means.
const Blocks = 64

// An Estimate is a mean with its standard error.
type Estimate struct{ Mean, StdErr float64 }

// A Finding is the tightest constraint found.
type Finding struct {
	Vertex int
	Set    []Span
	// Budgets are those at which constraint (9) was taken.
	Budgets []float64
	// Examined is the number of vertices, or for (9) of draws of a vertex and budgets.
	Examined int
	// Chosen is the ratio on the sample that chose the constraint.
	Chosen float64
	// Gamma is (Alpha + Beta)/Target, on a fresh sample.
	Gamma, Alpha, Beta Estimate
	Target             float64
	// Value is the sum of all the duals.
	Value Estimate
}

// Labels of the random streams.
const (
	dualsStream = iota
	budgetsStream
	verticesStream
	freshStream
)

// A problem is an audit in progress. The workers share it, and write only to the count of trials.
type problem struct {
	Options
	in *instance.Instance
	// incident holds each vertex's batches, in order.
	incident [][]incidence
	// constrained lists the vertices that have an edge.
	constrained []int
	newEngine   func() engine

	// mutex guards the counts of trials that Progress is told.
	mutex       sync.Mutex
	done, total int
}

// An incidence is an edge, seen from its offline vertex.
type incidence struct {
	batch int
	p     float64
}

// lastBatch returns the last batch with an edge to u, or −1. A trial can stop there if only u's constraint matters.
func (pr *problem) lastBatch(u int) int {
	if len(pr.incident[u]) == 0 {
		return -1
	}
	return pr.incident[u][len(pr.incident[u])-1].batch
}

func newProblem(in *instance.Instance, options Options) *problem {
	pr := &problem{Options: options, in: in, incident: make([][]incidence, len(in.Offline)), total: 2 * options.Trials}
	for b, batch := range in.Batches {
		for _, edge := range batch.Edges {
			pr.incident[edge.To] = append(pr.incident[edge.To], incidence{b, edge.P})
		}
	}
	for u := range in.Offline {
		if len(pr.incident[u]) > 0 {
			pr.constrained = append(pr.constrained, u)
		}
	}
	if pr.Rule.Curve != nil {
		a := newArea(pr.Rule.Curve)
		pr.newEngine = func() engine { return newBalanceEngine(pr, a) }
	} else {
		p, _ := in.CommonP()
		g := newGraph(in)
		pr.newEngine = func() engine { return newRankingEngine(pr, p, g) }
	}
	return pr
}

// Audit chooses the tightest constraint on one sample and measures it on
// another. It fails if there is no constraint, and when ctx ends.
func Audit(ctx context.Context, in *instance.Instance, options Options) (Finding, error) {
	pr := newProblem(in, options)
	if len(pr.constrained) == 0 {
		return Finding{}, badinput.Errorf("the instance has nothing to gain, and so no constraint to audit")
	}
	choose := pr.chooseOnAverage
	if pr.Constraint == Stochastic {
		choose = pr.chooseAtBudgets
	}
	found, err := choose(ctx)
	if err != nil {
		return Finding{}, err
	}
	return pr.measure(ctx, found)
}

// advance reports finished trials, and returns ctx's error.
func (pr *problem) advance(ctx context.Context, trials int) error {
	if pr.Progress != nil {
		pr.mutex.Lock()
		defer pr.mutex.Unlock()
		pr.done += trials
		pr.Progress(min(pr.done, pr.total), pr.total)
	}
	return ctx.Err()
}

// repeat runs the trials of one block, and returns their number. The blocks' sizes differ by at most 1.
func (pr *problem) repeat(ctx context.Context, block int, trial func(i, size int)) (size int, err error) {
	size = (pr.Trials + block) / Blocks
	// Small trials are reported together, so that the workers do not queue for the lock.
	stride := min(max(100_000/(len(pr.in.Offline)+len(pr.in.Batches)), 1), 16)
	for start := 0; start < size && err == nil; start += stride {
		end := min(start+stride, size)
		for i := start; i < end && ctx.Err() == nil; i++ {
			trial(i, size)
		}
		err = pr.advance(ctx, end-start)
	}
	return size, err
}

// inOrder runs jobs side by side and merges their results by number, so that
// the outcome does not depend on the workers. It starts no job after ctx ends.
func inOrder[T any](
	ctx context.Context, workers, jobs int, work func(job int) (T, error), merge func(job int, result T),
) error {
	var group errgroup.Group
	group.SetLimit(workers)
	// Each job waits on a channel for the job before it to merge, and passes on the first error.
	turn := make(chan error, 1)
	turn <- nil
	for job := 0; job < jobs && ctx.Err() == nil; job++ {
		mine, next := turn, make(chan error, 1)
		turn = next
		group.Go(func() error {
			result, err := work(job)
			if earlier := <-mine; earlier != nil {
				err = earlier
			}
			if err == nil {
				merge(job, result)
			}
			next <- err
			return err
		})
	}
	return cmp.Or(group.Wait(), ctx.Err())
}

// estimate summarises the means of the blocks, and overwrites them.
func estimate(means []float64) Estimate {
	scale := floats.Max(means)
	if scale <= 0 {
		return Estimate{}
	}
	for i := range means {
		means[i] /= scale // Squares of extreme weights would leave the range.
	}
	mean, deviation := stat.MeanStdDev(means, nil)
	return Estimate{scale * mean, scale * deviation / math.Sqrt(float64(len(means)))}
}
