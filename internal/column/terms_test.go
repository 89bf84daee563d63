package column

import (
	"math"
	"testing"

	"github.com/stochmatch/stochmatch/internal/rng"
)

func TestBestAgreesWithItsTwin(t *testing.T) {
	values, random := []float64{math.Inf(-1), -1, 0, 1, 1 + 1e-10, 1 + 1e-8, 2}, rng.New(1)
	for range 5000 {
		terms, known := make([]Terms, 1+random.IntN(5)), 1+random.IntN(len(values))
		for i := range 4 * len(terms) {
			four := &terms[i/4]
			four.Factor[i%4] = float64(1 + random.IntN(3))
			four.Index[i%4], four.Place[i%4] = int32(random.IntN(known)), int32(random.IntN(99))
		}
		products, bound := make([][4]float64, len(terms)), [...]float64{0, 1, 2, math.Inf(1)}[random.IntN(4)]
		best, place, read := Best(terms, values, products, bound, 1e-9)
		if b, p, r := bestGo(terms, values, products, bound, 1e-9); best != b || place != p || read != r {
			t.Fatalf("%v up to %v: got %v, %d, %d; want %v, %d, %d", terms, bound, best, place, read, b, p, r)
		}
	}
}
