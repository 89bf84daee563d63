package sim

import (
	"math"

	"github.com/stochmatch/stochmatch/instance"
)

const (
	// levelTolerance is the part of a batch's mass that may go to the wrong neighbour.
	levelTolerance = 1e-9
	// loadTolerance bounds the load which that mass brings to the fastest
	// neighbour: as a part of what the whole batch would bring to the slowest,
	// or of 1 if that is less.
	loadTolerance = 1e-7
	// massRounding is the part of a batch's mass that a sum of shares cannot resolve.
	massRounding = 1e-13
	// byLevelAlone is a tolerance that no shares meet, so that the search goes
	// on until its two levels tie.
	byLevelAlone = -1
)

// levelTolerances returns, for each batch, how near the shares must come to its
// size for the search for a level to stop.
func (m *model) levelTolerances() []float64 {
	tolerances := make([]float64, len(m.Batches))
	for i, batch := range m.Batches {
		if tolerances[i] = 1; !m.finite {
			tolerances[i] = massTolerance(batch)
		}
	}
	return tolerances
}

func massTolerance(batch instance.Batch) float64 {
	slowest, fastest := math.Inf(1), 0.0
	for _, edge := range batch.Edges {
		if edge.P < slowest {
			slowest = edge.P
		}
		if edge.P > fastest {
			fastest = edge.P
		}
	}
	tolerance := min(levelTolerance*batch.Size, loadTolerance*min(1, batch.Size*slowest)/fastest)
	if tolerance < massRounding*batch.Size {
		return byLevelAlone
	}
	return tolerance
}

// excess returns by how much the trial shares, whose sum is total, exceed size.
// Beside a share that is the whole batch, the sum can round away one that is
// all the life of a fast neighbour.
func (s *loadScan) excess(total, size, tolerance float64) float64 {
	if total != size || tolerance != byLevelAlone {
		return total - size
	}
	largest, others := 0.0, 0.0
	for _, sh := range s.shares {
		others += min(largest, sh.trial)
		largest = max(largest, sh.trial)
	}
	return (largest - size) + others
}
