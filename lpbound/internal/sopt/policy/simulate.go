package policy

import (
	"context"
	"math"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/stat"

	"github.com/stochmatch/stochmatch/internal/rng"
)

// usage is how a policy spent its pieces, summed over trials.
type usage struct {
	trials  float64
	options []use
	idle    []float64
}

type use struct {
	time float64
	// displaced is time, weighted by the score of the next live option.
	displaced float64
}

// trial plays the policy once, and returns two unbiased estimates of its value:
// the weight of the successes, and the weighted load. A piece costs its
// successes and the dead options that it skips, which work counts.
func (p policy) trial(seed uint64, number int, budgets []float64, seen *usage) (successes, load, work float64) {
	stream := rng.New(seed, uint64(number))
	stream.FillExp(budgets)
	skipped := 0
	for j, piece := range p.pieces {
		left, k := piece.size, piece.from
		for ; k < piece.to && left > 0; k++ {
			o := &p.options[k]
			budget := budgets[o.to]
			if budget == 0 {
				continue
			}
			time := budget / o.hazard
			if p.finite {
				time = max(1, math.Ceil(time))
			}
			succeeds := time <= left
			if budgets[o.to] = 0; !succeeds {
				time, budgets[o.to] = left, max(budget-left*o.hazard, math.SmallestNonzeroFloat64)
			}
			gain := p.weights[o.to] * (o.p * time)
			if p.rare[o.to] {
				successes += gain
			} else if succeeds {
				successes += p.weights[o.to]
			}
			load, left = load+gain, left-time
			if seen != nil {
				seen.options[k].time += time
				seen.options[k].displaced += time * firstLiveScore(p.options[k+1:piece.to], budgets)
			}
		}
		if skipped += k - piece.from; seen != nil {
			seen.idle[j] += left
		}
	}
	return successes, load, p.trialWork(skipped)
}

// trialWork is the work of a trial that passes that many options.
func (m *model) trialWork(passed int) float64 {
	return float64(30 + 12*len(m.weights) + 12*len(m.pieces) + passed)
}

func firstLiveScore(options []option, budgets []float64) float64 {
	for i := range options {
		if budgets[options[i].to] > 0 {
			return options[i].score
		}
	}
	return 0
}

// A sample holds both estimates of each trial.
type sample struct{ successes, loads []float64 }

// run plays trials on several workers, of which there must be one if seen is set.
func (p policy) run(ctx context.Context, seed uint64, trials, workers int, seen *usage) (sample, error) {
	s := sample{make([]float64, trials), make([]float64, trials)}
	workers = min(workers, trials)
	var group errgroup.Group
	for w := range workers {
		group.Go(func() error {
			budgets := make([]float64, len(p.weights))
			for t := w * trials / workers; t < (w+1)*trials/workers && ctx.Err() == nil; t++ {
				s.successes[t], s.loads[t], _ = p.trial(seed, t, budgets, seen)
			}
			return ctx.Err()
		})
	}
	return s, group.Wait()
}

// bestBlend returns the share of the load in the mixture of least variance. It
// stays off the ends, where an estimate may look constant in a small sample.
func (s sample) bestBlend() float64 {
	successes, loads := stat.Variance(s.successes, nil), stat.Variance(s.loads, nil)
	both := stat.Covariance(s.successes, s.loads, nil)
	blend := (successes - both) / (successes + loads - 2*both)
	if math.IsNaN(blend) {
		return 0.5
	}
	return min(max(blend, 0.05), 0.95)
}

// estimate returns the mean of a mixture, and its standard error.
func (s sample) estimate(blend float64) (mean, stdErr float64) {
	values := make([]float64, len(s.loads))
	for t, load := range s.loads {
		values[t] = blend*load + (1-blend)*s.successes[t]
	}
	mean, variance := stat.MeanVariance(values, nil)
	return mean, math.Sqrt(max(variance, 0) / float64(len(values)))
}
