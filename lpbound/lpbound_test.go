package lpbound

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/vectors"
)

func TestVectors(t *testing.T) {
	checked := 0
	for _, c := range vectors.Load(t) {
		for _, benchmark := range All() {
			want, known := c.Bounds[string(benchmark)]
			if !known {
				continue
			}
			checked++
			got, err := Solve(t.Context(), c.Instance, benchmark, Options{})
			tolerance := want.Tol * max(1, want.Value)
			if err != nil || !got.Closed || math.Abs(got.Lower-want.Value) > tolerance ||
				math.Abs(got.Upper-want.Value) > tolerance {
				t.Errorf("%s, %s: got %+v, %v; want %v", c.Name, benchmark, got, err, want.Value)
			}
		}
	}
	if checked == 0 {
		t.Error("no vector has a known value")
	}
}

func TestBadInput(t *testing.T) {
	if _, err := ByName("matchng"); !badinput.Is(err) || !strings.Contains(err.Error(), "matching") {
		t.Errorf("a mistyped name: got %v", err)
	}
	good := staircase(2, one, one, 1)
	for name, c := range map[string]struct {
		in        *instance.Instance
		benchmark Benchmark
		gap       float64
	}{
		"no instance":  {nil, Matching, 0},
		"bad edge":     {staircase(2, one, one, math.NaN()), Matching, 0},
		"no benchmark": {good, "", 0},
		"negative gap": {good, Matching, -1},
		"gap of 1":     {good, Matching, 1},
		"NaN gap":      {good, Matching, math.NaN()},
	} {
		if _, err := Solve(t.Context(), c.in, c.benchmark, Options{Gap: c.gap}); !badinput.Is(err) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

// laborious returns instances that no greedy start solves: one for the flow and one for the LP.
func laborious() []*instance.Instance {
	r := rand.New(rand.NewPCG(5, 5))
	varied := func() float64 { return 0.5 + r.Float64() }
	return []*instance.Instance{
		model{instance.Vanishing, varied, varied, func(_, _ int) float64 { return 1 }}.draw(r, 60, 60, 0.05),
		model{instance.Vanishing, varied, varied, func(_, _ int) float64 { return varied() }}.draw(r, 60, 60, 0.05),
	}
}

func TestDeadlineWidensAndCancellationFails(t *testing.T) {
	late, stop := context.WithDeadline(t.Context(), time.Time{})
	defer stop()
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, in := range laborious() {
		want := certified(t, in, 1e-8)
		got, err := Solve(late, in, Matching, Options{})
		if err != nil || got.Closed || got.Lower <= 0 || got.Lower > want.Upper || got.Upper < want.Lower ||
			got.Upper > 2*want.Upper {
			t.Errorf("past the deadline: got %+v, %v; the value is %v", got, err, want.Lower)
		}
		if _, err := Solve(cancelled, in, Matching, Options{}); !errors.Is(err, context.Canceled) {
			t.Errorf("cancelled: got %v", err)
		}
	}
}

func TestProgressNarrowsToARepeatableAnswer(t *testing.T) {
	for _, in := range laborious() {
		last := Bracket{Upper: math.Inf(1)}
		got, err := Solve(t.Context(), in, Matching, Options{Progress: func(b Bracket) {
			if b.Lower < last.Lower || b.Upper > last.Upper {
				t.Errorf("%+v came after %+v", b, last)
			}
			last = b
		}})
		if again := certified(t, in, 1e-8); err != nil || got != last || got != again {
			t.Errorf("got %+v, %v; last told %+v; then %+v", got, err, last, again)
		}
	}
}

func TestUnreachableGapStillGivesABracket(t *testing.T) {
	got, err := Solve(t.Context(), laborious()[1], Matching, Options{Gap: 1e-300})
	if err != nil || got.Upper-got.Lower > 1e-9*got.Upper || got.Closed != (got.Lower == got.Upper) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestHugeLPIsRefused(t *testing.T) {
	// Half the vertices stay empty, which the bracket that needs no LP cannot show.
	in := staircase(4500, one, one, 0.5)
	in.Batches[0].Edges = []instance.Edge{{To: 0, P: 0.1}, {To: 1, P: 0.2}, {To: 2, P: 0.3}}
	if _, err := Solve(t.Context(), in, Matching, Options{}); !badinput.Is(err) ||
		!strings.Contains(err.Error(), "limit") {
		t.Errorf("got %v", err)
	}
}
