package column

import (
	"math"
	"testing"

	"github.com/stochmatch/stochmatch/internal/rng"
)

// awkward fills a row with ordinary numbers, numbers of every size, near ties and special values.
func awkward(random *rng.Stream) (row Row) {
	special := []float64{
		0, 1, 1, 1 + 1e-13, 1 + 1e-11, 1 + 6e-10, 1 + 12e-10, 0.5, 2.5, 709.7, 745, 5e-324, math.MaxFloat64,
		math.Inf(1), math.NaN(),
	}
	for i := range row {
		row[i] = []float64{
			special[random.IntN(len(special))], special[random.IntN(len(special))], 3 * random.Float64(),
			800 * random.Float64(), math.Float64frombits(random.Uint64()),
		}[random.IntN(5)]
		if random.IntN(3) == 0 {
			row[i] = -row[i]
		}
	}
	return row
}

func same(x, y float64) bool {
	return math.Float64bits(x) == math.Float64bits(y) || math.IsNaN(x) && math.IsNaN(y)
}

func TestStepsGiveTheBitsOfTheirTwins(t *testing.T) {
	random := rng.New(1)
	for range 1000 {
		x, y, z := awkward(&random), awkward(&random), awkward(&random)
		for op := Spread; op <= Difference; op++ {
			var got, want Row
			steps := []Step{{Op: op, X: 1, Y: 2, Z: 3}}
			Run(steps, []*Row{&got, &x, &y, &z}, x[:])
			runGo(steps, []*Row{&want, &x, &y, &z}, x[:])
			for i := range got {
				if !same(got[i], want[i]) {
					t.Fatalf("operation %d of %v, %v, %v: got %v, want %v", op, x[i], y[i], z[i], got[i], want[i])
				}
			}
		}
	}
}

func TestChoicesAreThoseOfTheTwins(t *testing.T) {
	random := rng.New(2)
	for range 2000 {
		scores := make([]Row, 1+random.IntN(6))
		for k := range scores {
			var want Row
			row, live := awkward(&random), Mask(random.Uint64())
			if got, want := Admit(&scores[k], &row, live, 1e300), admitGo(&want, &row, live, 1e300); got != want {
				t.Fatalf("the unknown scores are %b, want %b", got, want)
			}
			for i, score := range scores[k] {
				if math.IsNaN(row[i]) && live>>i&1 == 1 {
					scores[k][i] = 1
				} else if !same(score, want[i]) {
					t.Fatalf("%v is admitted as %v, want %v", row[i], score, want[i])
				}
			}
		}
		var got, want [Width]int64
		if Choose(&got, scores, 1e-9) != chooseGo(&want, scores, 1e-9) || got != want {
			t.Fatalf("among %v got %v, want %v", scores, got, want)
		}
	}
}

func TestFunctionsAreAccurate(t *testing.T) {
	random := rng.New(3)
	for range 2000 {
		for _, x := range awkward(&random) {
			// On some processors math.Exp overflows a little early.
			if got, want := exp(x), math.Exp(x); !(709 < x && x < 710) && !nearly(got, want) {
				t.Fatalf("exp(%v) = %v, want %v", x, got, want)
			}
			if got, want := tanh(x), math.Tanh(x); !nearly(got, want) {
				t.Fatalf("tanh(%v) = %v, want %v", x, got, want)
			}
			if got, want := log(x), math.Log(x); 0x1p-1022 <= x && x <= math.MaxFloat64 && !nearly(got, want) {
				t.Fatalf("log(%v) = %v, want %v", x, got, want)
			}
		}
	}
}

func nearly(got, want float64) bool {
	return same(got, want) || math.Abs(got-want) <= 7e-16*math.Abs(want)+5e-324
}
