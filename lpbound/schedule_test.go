package lpbound

import (
	"context"
	"slices"
	"testing"
	"testing/synctest"
	"time"
)

func TestSlowBenchmarkLeavesTheNextItsShare(t *testing.T) {
	in := vectorNamed(t, "every-bound-differs")
	synctest.Test(t, func(t *testing.T) {
		var order []Benchmark
		answers, err := SolveAll(t.Context(), in, []Benchmark{Stochastic, Matching, Stochastic}, Options{
			Time:     time.Minute,
			Starting: func(b Benchmark) { order = append(order, b) },
			Progress: func(Bracket) {
				if len(order) == 1 {
					time.Sleep(16 * time.Second)
				}
			},
		})
		if err != nil || !slices.Equal(order, []Benchmark{Matching, Stochastic}) {
			t.Fatalf("got %v after %v", err, order)
		}
		if !answers[0].Closed || answers[0].CutShort || !answers[1].CutShort || answers[2] != answers[0] {
			t.Errorf("got %+v", answers)
		}
	})
}

func TestKeepOnCancelGivesEveryBracketSoFar(t *testing.T) {
	in := vectorNamed(t, "every-bound-differs")
	want, err := SolveAll(t.Context(), in, All(), Options{})
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	got, err := SolveAll(ctx, in, All(), Options{KeepOnCancel: true, Progress: func(Bracket) { cancel() }})
	if err != nil {
		t.Fatal(err)
	}
	for i, a := range got {
		if a.CutShort == a.Closed || a.Lower > want[i].Upper*(1+1e-12) || a.Upper < want[i].Lower*(1-1e-12) || a.Upper > 2*want[i].Upper {
			t.Errorf("got %+v, and in full %+v", a, want[i])
		}
	}
}
