package cmaes

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func advance(s *State, rounds int, r *rand.Rand, cost func([]float64) float64) *State {
	for range rounds {
		round := s.Draw(r)
		var costs []float64
		for _, point := range round.Points {
			costs = append(costs, cost(point))
		}
		s = round.Finish(costs)
	}
	return s
}

// valley is a bowl with its bottom at 0, which is a thousand times as steep across the diagonal as along it.
func valley(x []float64) float64 {
	mean, cost := floats.Sum(x)/float64(len(x)), 0.0
	for _, value := range x {
		cost += 1000*(value-mean)*(value-mean) + mean*mean
	}
	return cost
}

func TestLearnsASlantedValley(t *testing.T) {
	s := advance(New(slices.Repeat([]float64{3}, 8), 0.3), 300, rand.New(rand.NewPCG(1, 2)), valley)
	if cost := valley(s.Mean); cost > 1e-8 {
		t.Errorf("the cost is still %g", cost)
	}
}

func TestAverageBeatsTheMeanUnderNoise(t *testing.T) {
	r, mean, average := rand.New(rand.NewPCG(1, 2)), 0.0, 0.0
	for range 20 {
		s := advance(New(slices.Repeat([]float64{0.2}, 10), 0.2), 60, r, func(x []float64) float64 {
			return floats.Dot(x, x) + 0.1*r.NormFloat64()
		})
		mean, average = mean+floats.Dot(s.Mean, s.Mean), average+floats.Dot(s.Average, s.Average)
	}
	if average > 0.8*mean {
		t.Errorf("the averages cost %g, and the means %g", average, mean)
	}
}

func TestGoesOnFromJSONAndPastInfiniteCosts(t *testing.T) {
	fenced := func(x []float64) float64 {
		if x[0] > 1 {
			return math.Inf(1)
		}
		return valley(x)
	}
	s := advance(New([]float64{1, 2, 3}, 0.5), 10, rand.New(rand.NewPCG(1, 2)), fenced)
	text, err := json.Marshal(s)
	restored := new(State)
	if err != nil || json.Unmarshal(text, restored) != nil {
		t.Fatalf("%v: %s", err, text)
	}
	want := advance(s, 100, rand.New(rand.NewPCG(3, 4)), fenced)
	got := advance(restored, 100, rand.New(rand.NewPCG(3, 4)), fenced)
	if !reflect.DeepEqual(got, want) || fenced(got.Mean) > 1e-3 {
		t.Errorf("got %v, want %v near 0", got.Mean, want.Mean)
	}
}
