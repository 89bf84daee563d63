package lpbound

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/cost"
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
		if a.CutShort == a.Closed || a.Lower > want[i].Upper*(1+1e-12) || a.Upper < want[i].Lower*(1-1e-12) ||
			a.Upper > 2*want[i].Upper {
			t.Errorf("got %+v, and in full %+v", a, want[i])
		}
	}
}

func TestEveryLimitIsCheckedBeforeAnyWork(t *testing.T) {
	for benchmark, n := range map[Benchmark]int{Config: 1500, Opt: 1500, Reduced: 2100} {
		in := finiteStaircase(n, 1, 1, 0.5)
		in.Batches[0].Edges = []instance.Edge{{To: 1, P: 0.1}, {To: 700, P: 0.2}}
		options := Options{Starting: func(b Benchmark) { t.Fatalf("%s began before %s was refused", b, benchmark) }}
		_, err := SolveAll(t.Context(), in, []Benchmark{Matching, benchmark}, options)
		if !badinput.Is(err) || !strings.HasPrefix(err.Error(), string(benchmark)+": ") {
			t.Errorf("%s: got %v", benchmark, err)
		}
	}
}

func TestFinishedAnswersComeWithAnError(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	got, err := SolveAll(ctx, vectorNamed(t, "every-bound-differs"), []Benchmark{Reduced, Matching},
		Options{Starting: func(b Benchmark) {
			if b == Reduced {
				cancel()
			}
		}})
	if !errors.Is(err, context.Canceled) || len(got) != 1 || got[0].Benchmark != Matching || !got[0].Closed {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestSOptIsNotAboveAnLPSolvedWithIt(t *testing.T) {
	in, options := laborious()[1], Options{Effort: cost.Quick}
	alone := soptOf(t, in, options)
	got, err := SolveAll(t.Context(), in, []Benchmark{SOpt, Reduced, Matching}, options)
	if err != nil {
		t.Fatal(err)
	}
	if want := min(got[1].Upper, got[2].Upper); got[0].Upper != want || want >= alone.Upper ||
		got[0].Lower != alone.Lower || !got[0].Simulated {
		t.Errorf("got %+v, and alone %+v", got, alone)
	}
}
