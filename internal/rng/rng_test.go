package rng

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

func TestExpIsExponential(t *testing.T) {
	const draws, cells = 4_000_000, 1000
	var counts [cells]float64
	stream, tail := New(1), 0.0
	for range draws {
		x := stream.Exp()
		counts[int(math.Exp(-x)*cells)]++
		if x > tailStart+1 {
			tail++
		}
	}
	chiSquare := 0.0
	for _, count := range counts {
		chiSquare += (count - draws/cells) * (count - draws/cells) / (draws / cells)
	}
	if p := (distuv.ChiSquared{K: cells - 1}).Survival(chiSquare); p < 1e-3 {
		t.Errorf("chi-square %v has probability %v", chiSquare, p)
	}
	if want := draws * math.Exp(-tailStart-1); math.Abs(tail-want) > 4*math.Sqrt(want) {
		t.Errorf("%v draws in the far tail, want about %v", tail, want)
	}
}

func TestFillExpEqualsRepeatedExp(t *testing.T) {
	a, b := New(2), New(2)
	filled := make([]float64, 5000)
	a.FillExp(filled)
	for i, got := range filled {
		if want := b.Exp(); got != want {
			t.Fatalf("draw %d is %v, want %v", i, got, want)
		}
	}
	if a != b {
		t.Error("the streams ended at different places")
	}
}

func TestLabelsNameDifferentStreams(t *testing.T) {
	seen := map[uint64]bool{}
	for seed := range uint64(30) {
		seen[Derive(seed)] = true
		for i := range uint64(30) {
			seen[Derive(seed, i)] = true
			for j := range uint64(30) {
				seen[Derive(seed, i, j)] = true
			}
		}
	}
	if want := 30 + 30*30 + 30*30*30; len(seen) != want {
		t.Errorf("%d distinct seeds, want %d", len(seen), want)
	}
}
