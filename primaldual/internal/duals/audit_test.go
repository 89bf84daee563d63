package duals

import (
	"context"
	"errors"
	"testing"

	"github.com/stochmatch/stochmatch/instance"
)

func TestCancelledAuditStartsNoFurtherTrial(t *testing.T) {
	in := &instance.Instance{
		Regime:  instance.Finite,
		Offline: []instance.Vertex{{Name: "a", Weight: 1}},
		Batches: []instance.Batch{{Size: 2, Edges: []instance.Edge{{P: 0.5}}}},
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	trials := 0
	split := func(rank float64) float64 {
		trials++
		cancel()
		return rank
	}
	_, err := Audit(ctx, in, Options{Rule: Rule{Split: split}, Constraint: Config, Trials: 10_000, Workers: 1})
	if !errors.Is(err, context.Canceled) || trials != 1 {
		t.Errorf("got %v after %d trials", err, trials)
	}
}
