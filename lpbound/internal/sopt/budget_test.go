package sopt

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/cost"
	"github.com/stochmatch/stochmatch/lpbound/internal/solver"
	"github.com/stochmatch/stochmatch/lpbound/internal/sopt/liveset"
)

// unrelated is a vanishing instance in which no two vertices are interchangeable.
func unrelated(t *testing.T, n int) *instance.Instance {
	t.Helper()
	return generate(t, "regular",
		generators.Params{N: n, Degree: n, Seed: 1, Probabilities: "independent", Weighted: true})
}

func newComputation(budget budget) *computation {
	return &computation{best: solver.NewIncumbent(solver.Options{Gap: 1e-10}), budget: budget}
}

func solveWithin(t *testing.T, in *instance.Instance, budget budget) solver.Bracket {
	t.Helper()
	s := newComputation(budget)
	if err := s.solve(t.Context(), in); err != nil {
		t.Fatal(err)
	}
	return s.best.Bracket()
}

func TestSOptRefinesPastItsBudgetUnderADeadline(t *testing.T) {
	in := unrelated(t, 6)
	first, timed := solveWithin(t, in, budget{first: 1e9}), solveWithin(t, in, budget{first: 1e9, timed: true})
	if first.Closed || !timed.Closed || timed.Simulated || timed.Lower < first.Lower || timed.Upper > first.Upper {
		t.Errorf("one sweep gives %+v, and a deadline %+v", first, timed)
	}
}

func TestSOptCutShortInALongSweepFallsBackOnAPolicy(t *testing.T) {
	in := unrelated(t, 15)
	blind, _ := plainBracket(in)
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	var brackets []solver.Bracket
	for _, ctx := range []context.Context{ended, t.Context()} {
		s := newComputation(budget{first: 1e10})
		s.divide(t.Context(), in)
		s.preview(t.Context())
		if err := s.sweep(ctx); !errors.Is(err, ctx.Err()) {
			t.Fatal(err)
		}
		brackets = append(brackets, s.best.Bracket())
	}
	short, swept := brackets[0], brackets[1]
	if !short.Simulated || swept.Simulated || short.Lower <= blind || short.Lower > swept.Lower ||
		short.Upper < swept.Upper {
		t.Errorf("cut short %+v, swept %+v, blind %v", short, swept, blind)
	}
}

func TestSOptSetupIsBudgetedAndCanBeStopped(t *testing.T) {
	// All n vertices wait while the batches between the first and the last reach one of them.
	const n, between = 1000, 1500
	in := generate(t, "triangular", generators.Params{N: n, P: 0.5})
	in.Batches = []instance.Batch{{Size: 1, Edges: in.Batches[0].Edges}}
	all := in.Batches[0]
	in.Batches = slices.Concat(in.Batches, slices.Repeat([]instance.Batch{{Size: 1, Edges: all.Edges[:1]}}, between),
		in.Batches)
	setup := liveset.SetupWork(in)
	if want := 30.0 * n * (between + 2); setup != want {
		t.Errorf("the setup is predicted at %v, want %v", setup, want)
	}
	if rest := newComputation(budget{first: setup - 1}).divide(t.Context(), in); len(rest.Batches) != len(in.Batches) {
		t.Errorf("%d batches were left to the policy", len(rest.Batches))
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, ok := liveset.New(ctx, in, math.Inf(1)); ok {
		t.Error("the setup went on after its context had ended")
	}
}

func TestSOptOfTooManyEdgesTakesOnePolicy(t *testing.T) {
	in := unrelated(t, 8)
	_, plain := plainBracket(in)
	chosen := solveWithin(t, in, budget{simulating: 1e7, choosingEdges: in.NumEdges()})
	single := solveWithin(t, in, budget{simulating: 1e7, choosingEdges: in.NumEdges() - 1})
	if chosen.Upper >= plain || single.Upper != plain || !single.Simulated || single.Lower > chosen.Upper {
		t.Errorf("got %+v with prices, and %+v without; the plain upper side is %v", chosen, single, plain)
	}
}

func TestTimeReplacesTheBudgetsExceptInASearch(t *testing.T) {
	timed := solver.Options{Timed: true}
	in := generate(t, "triangular", generators.Params{N: 60})
	if got := budgets.For(timed); !got.timed || !got.affordsReduced(in) {
		t.Errorf("sopt has %+v", got)
	}
	narrow := generate(t, "triangular", generators.Params{N: narrowVertices, P: 0.5})
	if got := budgets.For(solver.Options{}); got.timed || got.affordsReduced(in) || !got.affordsReduced(narrow) {
		t.Errorf("without a time sopt has %+v", got)
	}
	if got := budgets.For(solver.Options{Effort: cost.Modest, Timed: true}); got.timed || got.affordsReduced(narrow) {
		t.Errorf("a search's sopt has %+v", got)
	}
}

func generate(t *testing.T, family string, params generators.Params) *instance.Instance {
	t.Helper()
	in, err := generators.Generate(family, params)
	if err != nil {
		t.Fatal(err)
	}
	return in
}
