package search

import (
	"context"
	"encoding/json"
	"math"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/search/internal/genome"
)

func TestFromScratchBeatsThePublishedFigure(t *testing.T) {
	result, err := Run(t.Context(), Settings{Algorithm: algos.Balance, Benchmark: lpbound.Matching, MaxOffline: 32,
		Generations: 20, Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	ratio := *result.Ratio.Ratio
	if ratio >= result.Known.Published.Ratio || ratio < result.Known.Floor.Ratio || len(result.Instance.Offline) > 32 {
		t.Errorf("ratio %v at n = %d", ratio, len(result.Instance.Offline))
	}
	again, err := eval.Evaluate(t.Context(), result.Instance, algos.Balance,
		eval.Options{Method: eval.Simulate, Seed: 99})
	if err != nil || math.Abs(again.Value-result.Ratio.Value) > 4*math.Hypot(again.StdErr, result.Ratio.StdErr) {
		t.Errorf("reported %+v, but measured %+v, %v", result.Ratio, again, err)
	}
}

func TestInterruptedRunReportsItsGenerations(t *testing.T) {
	settings := Settings{Algorithm: algos.Greedy, Benchmark: lpbound.Matching, MaxOffline: 4, Generations: 2}
	want, err := Run(t.Context(), settings)
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	settings.Generations, settings.Time = 0, time.Hour
	settings.Progress = func(p Progress) {
		if p.Generation == 2 {
			cancel()
		}
	}
	got, err := Run(ctx, settings)
	if err != nil || got.Generations != 2 || !reflect.DeepEqual(got.Instance, want.Instance) ||
		!reflect.DeepEqual(got.Ratio, want.Ratio) {
		t.Errorf("got %+v, %v; want %+v", got, err, want)
	}
}

func TestWrongSettings(t *testing.T) {
	finite, _ := genome.Families()[0].Expand(5, 0.5)
	for want, spoil := range map[string]func(*Settings){
		"needs an algorithm":  func(s *Settings) { s.Algorithm = nil },
		"another algorithm":   func(s *Settings) { s.Algorithm = struct{ algos.Algorithm }{algos.Greedy} },
		"nonesuch":            func(s *Settings) { s.Benchmark = "nonesuch" },
		"needs a time":        func(s *Settings) { s.Generations = 0 },
		"negative":            func(s *Settings) { s.Workers = -1 },
		"unknown regime":      func(s *Settings) { s.Class.Regime = "fluid" },
		"needs the finite":    func(s *Settings) { s.P = 0.5 },
		"outside the":         func(s *Settings) { s.Start = finite },
		"p = 0.5, not 0.1":    func(s *Settings) { s.Start, s.Class, s.P = finite, finite.Class(), 0.1 },
		"over the limit of 3": func(s *Settings) { s.Start, s.Class, s.MaxOffline = finite, finite.Class(), 3 },
		"too many arrivals":   func(s *Settings) { s.Class, s.P = finite.Class(), 1e-30 },
	} {
		s := Settings{Algorithm: algos.Ranking, Benchmark: lpbound.Matching, Generations: 1}
		spoil(&s)
		if _, err := Run(t.Context(), s); !badinput.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want bad input with %q", err, want)
		}
	}
}

func marshal(t *testing.T, value any) string {
	t.Helper()
	text, err := json.Marshal(value)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}
