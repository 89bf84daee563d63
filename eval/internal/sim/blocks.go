package sim

// Blocks holds the sums of a run's trials in blocks of one size, of which the last may be short. The size depends
// on the number of trials and not on the engine, so that two runs can be compared block by block.
type Blocks struct {
	trials, size int
	// sums are in units of scale.
	sums  []float64
	scale float64
}

// Trials returns the number of trials in all the blocks.
func (b *Blocks) Trials() int { return b.trials }

// blockSize returns the least power of two that makes no more than the given number of blocks. In a long run, the
// trials that vector lanes draw from one stream then lie in one block.
func blockSize(trials, most int) int {
	size := 1
	for ceilDiv(trials, size) > most {
		size *= 2
	}
	return size
}

// addToBlocks adds consecutive trials to a chunk's sums, which begin with the block of the trial start.
func addToBlocks(sums []float64, size, start, firstTrial int, values []float64) []float64 {
	for len(values) > 0 {
		block, count := firstTrial/size-start/size, min(len(values), size-firstTrial%size)
		if block == len(sums) {
			sums = append(sums, 0)
		}
		for _, value := range values[:count] {
			sums[block] += value
		}
		firstTrial, values = firstTrial+count, values[count:]
	}
	return sums
}

// variances returns an estimate of one trial's variance from each block. Their mean is unbiased.
func (b *Blocks) variances() []float64 {
	total := 0.0
	for _, sum := range b.sums {
		total += sum
	}
	mean, blocks := total/float64(b.trials), float64(len(b.sums))
	variances := make([]float64, len(b.sums))
	for i, sum := range b.sums {
		count := float64(min(b.size, b.trials-i*b.size))
		distance := sum - float64(count*mean)
		variances[i] = distance * distance / count * blocks / (blocks - 1)
	}
	return variances
}

// PairedError returns the standard error of the difference between two runs of equally many trials and blocks. It
// is taken from the blocks' differences, so it holds however much or little the two engines have in common.
func PairedError(a, b *Blocks) float64 {
	scale := max(a.scale, b.scale)
	differences := Blocks{trials: a.trials, size: a.size, sums: make([]float64, len(a.sums))}
	for i := range differences.sums {
		differences.sums[i] = float64(a.sums[i]*(a.scale/scale)) - float64(b.sums[i]*(b.scale/scale))
	}
	return standardError(momentsOf(differences.variances()).mean, float64(a.trials)) * scale
}
