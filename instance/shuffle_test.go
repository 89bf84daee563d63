package instance

import (
	"math"
	"reflect"
	"testing"

	"github.com/stochmatch/stochmatch/instance/internal/limit"
	"github.com/stochmatch/stochmatch/internal/badinput"
)

func TestShuffleIsUniformOverSingleArrivals(t *testing.T) {
	a, b, c := []Edge{{0, 1}}, []Edge{{1, 1}}, []Edge{{2, 1}}
	batched, single := unitGraph("a b c", a, b, c), unitGraph("a b c", a, a, b, c)
	batched.Batches[0].Size = 2
	order := func(in *Instance, seed uint64) (names string) {
		shuffled, err := in.Shuffled(seed)
		if err != nil {
			t.Fatal(err)
		}
		for _, batch := range shuffled.Batches {
			for range int(batch.Size) {
				names += in.Offline[batch.Edges[0].To].Name
			}
		}
		return names
	}
	const orders, each = 12, 500
	seen := map[string]float64{}
	for seed := range uint64(orders * each) {
		got := order(batched, seed)
		if want := order(single, seed); got != want {
			t.Fatalf("seed %d: %s from batches, %s from single arrivals", seed, got, want)
		}
		seen[got]++
	}
	for names, count := range seen {
		if len(seen) != orders || math.Abs(count-each) > 4*math.Sqrt(each) {
			t.Errorf("%s came %v times, among %d orders", names, count, len(seen))
		}
	}
	if !reflect.DeepEqual(single, unitGraph("a b c", a, a, b, c)) {
		t.Error("the instance was changed")
	}
}

func TestShuffleRefusesWhatItCannotSplit(t *testing.T) {
	vanishing, long := sample(), sample()
	vanishing.Regime, long.Batches[0].Size = Vanishing, limit.Count
	for _, in := range []*Instance{vanishing, long} {
		if _, err := in.Shuffled(1); !badinput.Is(err) {
			t.Errorf("%v: %v", in, err)
		}
	}
}
