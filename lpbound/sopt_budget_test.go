package lpbound

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/lpbound/internal/liveset"
)

// soptUnrelated is a vanishing instance in which no two vertices are interchangeable.
func soptUnrelated(t *testing.T, n int) *instance.Instance {
	t.Helper()
	return soptFamily(t, "regular", generators.Params{N: n, Degree: n, Seed: 1, Probabilities: "independent", Weighted: true})
}

func newTestSOptSolver(budget soptBudget) *soptSolver {
	return &soptSolver{best: newIncumbent(Options{Gap: 1e-10}), budget: budget}
}

func soptWithin(t *testing.T, in *instance.Instance, budget soptBudget) Bracket {
	t.Helper()
	s := newTestSOptSolver(budget)
	if err := s.solve(t.Context(), in); err != nil {
		t.Fatal(err)
	}
	return s.best.bracket()
}

func TestSOptRefinesPastItsBudgetUnderADeadline(t *testing.T) {
	in := soptUnrelated(t, 6)
	first, timed := soptWithin(t, in, soptBudget{first: 1e9}), soptWithin(t, in, soptBudget{first: 1e9, timed: true})
	if first.Closed || !timed.Closed || timed.Simulated || timed.Lower < first.Lower || timed.Upper > first.Upper {
		t.Errorf("one sweep gives %+v, and a deadline %+v", first, timed)
	}
}

func TestSOptCutShortInALongSweepFallsBackOnAPolicy(t *testing.T) {
	in := soptUnrelated(t, 15)
	blind, _ := soptPlainBracket(in)
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	var brackets []Bracket
	for _, ctx := range []context.Context{ended, t.Context()} {
		s := newTestSOptSolver(soptBudget{first: 1e10})
		s.divide(t.Context(), in)
		s.preview(t.Context())
		if err := s.sweep(ctx); !errors.Is(err, ctx.Err()) {
			t.Fatal(err)
		}
		brackets = append(brackets, s.best.bracket())
	}
	short, swept := brackets[0], brackets[1]
	if !short.Simulated || swept.Simulated || short.Lower <= blind || short.Lower > swept.Lower || short.Upper < swept.Upper {
		t.Errorf("cut short %+v, swept %+v, blind %v", short, swept, blind)
	}
}

func TestSOptSetupIsBudgetedAndCanBeStopped(t *testing.T) {
	// All n vertices wait while the batches between the first and the last reach one of them.
	const n, between = 1000, 1500
	in := finiteStar(n, 1, 0.5)
	all := in.Batches[0]
	in.Batches = slices.Concat(in.Batches, slices.Repeat([]instance.Batch{{Size: 1, Edges: all.Edges[:1]}}, between), in.Batches)
	setup := liveset.SetupWork(in)
	if want := 30.0 * n * (between + 2); setup != want {
		t.Errorf("the setup is predicted at %v, want %v", setup, want)
	}
	if rest := newTestSOptSolver(soptBudget{first: setup - 1}).divide(t.Context(), in); len(rest.Batches) != len(in.Batches) {
		t.Errorf("%d batches were left to the policy", len(rest.Batches))
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, ok := liveset.New(ctx, in, math.Inf(1)); ok {
		t.Error("the setup went on after its context had ended")
	}
}

func TestSOptOfTooManyEdgesTakesOnePolicy(t *testing.T) {
	in := soptUnrelated(t, 8)
	_, plain := soptPlainBracket(in)
	chosen := soptWithin(t, in, soptBudget{simulating: 1e7, choosingEdges: in.NumEdges()})
	single := soptWithin(t, in, soptBudget{simulating: 1e7, choosingEdges: in.NumEdges() - 1})
	if chosen.Upper >= plain || single.Upper != plain || !single.Simulated || single.Lower > chosen.Upper {
		t.Errorf("got %+v with prices, and %+v without; the plain upper side is %v", chosen, single, plain)
	}
}
