package sim

import (
	"context"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval/internal/contract"
	"github.com/stochmatch/stochmatch/instance"
)

// Options are those of eval, with the defaults filled in.
type Options struct {
	Trials, Workers int
	Seed            uint64
	Progress        func(done, total int)
	// Blocks is the most blocks that the summary keeps: at least 2, or 0 for none.
	Blocks int
}

// A Summary is the mean of the trials and its standard error.
type Summary struct {
	Mean, StdErr float64
	// Blocks is nil unless it was asked for and the instance has something to gain.
	Blocks *Blocks
}

// Run simulates the algorithm on a valid instance.
func Run(ctx context.Context, in *instance.Instance, algorithm algos.Algorithm, options Options) (Summary, error) {
	m := newModel(in, algorithm)
	return m.run(ctx, m.choosePlan, options)
}

// maxChunks bounds the memory that a run keeps for its chunks.
const maxChunks = 4096

// A job is a run's trials, cut into chunks that do not depend on the workers.
// The chunks are summed in order, so neither does the rounding.
type job struct {
	plan
	Options
	chunkSize int
	// blockSize is 0 if no blocks are kept.
	blockSize int
	chunks    []chunk
	claimed   atomic.Int64
	halt      func()

	reporting sync.Mutex
	done      int
}

// A chunk is what is kept of some consecutive trials.
type chunk struct {
	moments
	// blockSums has the chunk's part of each block that it overlaps.
	blockSums []float64
}

func (m *model) run(ctx context.Context, choose func() (plan, error), options Options) (_ Summary, err error) {
	defer contract.Recover(&err)
	if m.scale == 0 {
		return Summary{}, nil
	}
	j := job{Options: options, halt: func() { m.halted.Store(true) }}
	if j.plan, err = choose(); err != nil {
		return Summary{}, err
	}
	j.chunkSize = j.stride * ceilDiv(ceilDiv(j.Trials, j.stride), maxChunks)
	j.chunks = make([]chunk, ceilDiv(j.Trials, j.chunkSize))
	if j.Blocks > 0 {
		j.blockSize = blockSize(j.Trials, j.Blocks)
	}
	if err := j.share(ctx); err != nil {
		return Summary{}, err
	}
	var all moments
	for _, chunk := range j.chunks {
		all.merge(chunk.moments)
	}
	stdErr := standardError(all.variance(), all.count)
	return Summary{Mean: all.mean * m.scale, StdErr: stdErr * m.scale, Blocks: j.blocks(m.scale)}, nil
}

// blocks joins the chunks' parts of the blocks, if those are kept.
func (j *job) blocks(scale float64) *Blocks {
	if j.blockSize == 0 {
		return nil
	}
	sums := make([]float64, ceilDiv(j.Trials, j.blockSize))
	for i, chunk := range j.chunks {
		for k, sum := range chunk.blockSums {
			sums[i*j.chunkSize/j.blockSize+k] += sum
		}
	}
	return &Blocks{trials: j.Trials, size: j.blockSize, sums: sums, scale: scale}
}

func (j *job) share(ctx context.Context) error {
	workers := min(j.Workers, len(j.chunks))
	if workers == 1 {
		return j.work(ctx)
	}
	group, ctx := errgroup.WithContext(ctx)
	for range workers {
		group.Go(func() error { return j.work(ctx) })
	}
	return group.Wait()
}

func (j *job) work(ctx context.Context) (err error) {
	defer contract.Recover(&err)
	stopWatching := context.AfterFunc(ctx, j.halt)
	defer stopWatching()
	sampler, buffer := j.newSampler(), padded[float64](j.stride)
	for {
		i := int(j.claimed.Add(1)) - 1
		if i >= len(j.chunks) {
			return nil
		}
		start, end := i*j.chunkSize, min((i+1)*j.chunkSize, j.Trials)
		var sum chunk
		for trial := start; trial < end; trial += j.stride {
			if err := ctx.Err(); err != nil {
				return err
			}
			values := buffer[:min(j.stride, end-trial)]
			sampler.sample(j.Seed, trial, values)
			sum.merge(momentsOf(values))
			if j.blockSize > 0 {
				sum.blockSums = addToBlocks(sum.blockSums, j.blockSize, start, trial, values)
			}
		}
		// The last trials may have been cut short.
		if err := ctx.Err(); err != nil {
			return err
		}
		j.chunks[i] = sum
		j.report(end - start)
	}
}

func (j *job) report(trials int) {
	if j.Progress == nil {
		return
	}
	j.reporting.Lock()
	defer j.reporting.Unlock()
	j.done += trials
	j.Progress(j.done, j.Trials)
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }
