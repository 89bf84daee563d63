package instance

import (
	"fmt"

	"github.com/stochmatch/stochmatch/instance/internal/limit"
	"github.com/stochmatch/stochmatch/internal/badinput"
)

// Readers and generators refuse instances beyond these sizes.
const (
	MaxOffline = limit.Offline
	MaxEdges   = limit.Edges
)

// Validate returns the first way in which the instance is malformed, or nil.
//
// There must be an offline vertex. Weights, masses and rates lie in
// [1e-100, 1e100] and probabilities in [1e-100, 1], so none is 0. Counts are
// whole numbers in [1, 1e15]. A batch's edges ascend strictly and stay in
// range. Only a finite instance may be in random order. Names are checked only
// by Read and Write.
//
// The cost is linear, with no allocation for a valid instance.
func (in *Instance) Validate() error {
	if in == nil {
		return badinput.Errorf("the instance is nil")
	}
	if err := in.Regime.check(); err != nil {
		return badinput.Mark(err)
	}
	if in.RandomOrder && in.Regime != Finite {
		return badinput.Errorf("a vanishing instance has no single arrivals to put in random order; " +
			"generate a finite one with --p")
	}
	if len(in.Offline) == 0 {
		return badinput.Errorf("the instance has no offline vertices")
	}
	for u, vertex := range in.Offline {
		if err := limit.CheckValue("weight", vertex.Weight); err != nil {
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
	if in.Regime == Vanishing {
		what, largest = "rate", limit.MaxValue
		if err := limit.CheckValue("mass", batch.Size); err != nil {
			return err
		}
	} else if err := limit.CheckCount(batch.Size); err != nil {
		return err
	}
	previous := -1
	for _, edge := range batch.Edges {
		switch {
		case edge.To < 0 || edge.To >= len(in.Offline):
			return fmt.Errorf("edge to vertex %d, but the offline vertices are 0 to %d", edge.To, len(in.Offline)-1)
		case edge.To <= previous:
			return fmt.Errorf("edge to vertex %d follows that to %d; edges must ascend strictly", edge.To, previous)
		case !(edge.P >= limit.MinValue && edge.P <= largest):
			return fmt.Errorf("edge to vertex %d: %s %v is outside [%v, %v]",
				edge.To, what, edge.P, limit.MinValue, largest)
		}
		previous = edge.To
	}
	return nil
}
