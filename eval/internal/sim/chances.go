package sim

import (
	"context"
	"math"
	"sync"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/instance"
)

// Chances returns the share of the trials in which each offline vertex succeeds.
// Unlike the estimator of Run, a share cannot leave [0,1].
func Chances(
	ctx context.Context, in *instance.Instance, algorithm algos.Algorithm, options Options,
) ([]Summary, error) {
	m, all := newModel(in, algorithm), successCounts{successes: make([]int, len(in.Offline))}
	_, err := m.run(ctx, func() (plan, error) {
		p, err := m.choosePlan()
		return plan{stride: p.stride, newSampler: func() sampler { return countingSampler{p.newSampler(), &all} }}, err
	}, options)
	if err != nil {
		return nil, err
	}
	chances, trials := make([]Summary, len(in.Offline)), float64(options.Trials)
	for u, successes := range all.successes {
		if share := float64(successes) / trials; m.onLoad[u] > 0 {
			chances[u] = Summary{Mean: share, StdErr: math.Hypot(math.Sqrt(share*(1-share)/trials), 1/trials)}
		}
	}
	return chances, nil
}

// A successCounts is shared by the workers. Its counts do not depend on their order.
type successCounts struct {
	sync.Mutex
	successes []int
}

// A sideBySide sampler plays all the trials of a call at once.
type sideBySide interface {
	sampler
	// successes counts the first trials of the last call in which u succeeded.
	successes(u, trials int) int
}

type countingSampler struct {
	sampler
	*successCounts
}

func (t countingSampler) sample(seed uint64, firstTrial int, values []float64) {
	switch s := t.sampler.(type) {
	case scalarSampler:
		for i := range values {
			s.sample(seed, firstTrial+i, values[i:i+1])
			t.add(func(u int) int { return 1 - int(min(math.Float64bits(s.state.budget[u]), 1)) })
		}
	case sideBySide:
		s.sample(seed, firstTrial, values)
		t.add(func(u int) int { return s.successes(u, len(values)) })
	}
}

func (t *successCounts) add(successesOf func(u int) int) {
	t.Lock()
	defer t.Unlock()
	for u := range t.successes {
		t.successes[u] += successesOf(u)
	}
}
