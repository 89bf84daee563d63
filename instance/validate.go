package instance

import (
	"fmt"
	"math"

	"github.com/stochmatch/stochmatch/internal/badinput"
)

// Readers and generators refuse instances beyond these sizes.
const (
	MaxOffline = 1_000_000
	MaxEdges   = 50_000_000
)

// Within these magnitudes the square of a value, and the product of any three,
// is a normal float64. Counts stay well below 2^53, where whole numbers end.
const (
	minMagnitude = 1e-100
	maxMagnitude = 1e100
	maxCount     = 1e15
)

// Validate returns the first way in which the instance is malformed, or nil.
//
// There must be an offline vertex. Weights, masses and rates lie in
// [1e-100, 1e100] and probabilities in [1e-100, 1], so none is 0. Counts are
// whole numbers in [1, 1e15]. A batch's edges ascend strictly and stay in
// range. Names are checked only by Read and Write.
//
// The cost is linear, with no allocation for a valid instance.
func (in *Instance) Validate() error {
	if in == nil {
		return badinput.Errorf("the instance is nil")
	}
	if err := in.Regime.check(); err != nil {
		return badinput.Mark(err)
	}
	if len(in.Offline) == 0 {
		return badinput.Errorf("the instance has no offline vertices")
	}
	for u, vertex := range in.Offline {
		if err := checkMagnitude("weight", vertex.Weight); err != nil {
			return badinput.Errorf("offline[%d]: %w", u, err)
		}
	}
	for i, batch := range in.Batches {
		if err := in.checkBatch(batch); err != nil {
			return badinput.Errorf("arrivals[%d]: %w", i, err)
		}
	}
	return nil
}

func (r Regime) check() error {
	if r != Finite && r != Vanishing {
		return fmt.Errorf("unknown regime %.40q; use %q or %q", string(r), Finite, Vanishing)
	}
	return nil
}

func (in *Instance) checkBatch(batch Batch) error {
	what, largest := "probability", 1.0
	var err error
	if in.Regime == Vanishing {
		what, largest = "rate", maxMagnitude
		err = checkMagnitude("mass", batch.Size)
	} else {
		err = checkCount(batch.Size)
	}
	if err != nil {
		return err
	}
	previous := -1
	for _, edge := range batch.Edges {
		switch {
		case edge.To < 0 || edge.To >= len(in.Offline):
			return fmt.Errorf("edge to vertex %d, but the offline vertices are 0 to %d", edge.To, len(in.Offline)-1)
		case edge.To <= previous:
			return fmt.Errorf("edge to vertex %d follows that to %d; edges must ascend strictly", edge.To, previous)
		case !(edge.P >= minMagnitude && edge.P <= largest):
			return fmt.Errorf("edge to vertex %d: %s %v is outside [%v, %v]", edge.To, what, edge.P, minMagnitude, largest)
		}
		previous = edge.To
	}
	return nil
}

func checkMagnitude(what string, x float64) error {
	switch {
	case x >= minMagnitude && x <= maxMagnitude:
		return nil
	case x > 0:
		return fmt.Errorf("%s %v is outside [%v, %v]", what, x, minMagnitude, maxMagnitude)
	}
	return fmt.Errorf("%s %v is not a positive number", what, x)
}

func checkCount(count float64) error {
	if count >= 1 && count <= maxCount && count == math.Trunc(count) {
		return nil
	}
	return fmt.Errorf("count %v is not a whole number from 1 to %v", count, maxCount)
}
