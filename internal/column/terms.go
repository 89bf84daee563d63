package column

import "math"

// Terms are four products, each of a positive factor and the value at an index. Here a vector runs across the edges of
// one arrival, and not across trials.
type Terms struct {
	Factor [4]float64
	// Place breaks ties.
	Index, Place [4]int32
}

// Best returns the highest product, and the least place of those within a relative tolerance of it. It stops at the
// first Terms whose first factor, times bound, is below an earlier product, and returns how many it has read.
//
// There must be some terms, room for their products, and no NaN. The kernel checks no index.
func Best(terms []Terms, values []float64, products [][4]float64, bound, tolerance float64) (
	best float64, place, read int,
) {
	if hasKernels {
		return bestAVX2(terms, values, products, bound, tolerance)
	}
	return bestGo(terms, values, products, bound, tolerance)
}

func bestGo(terms []Terms, values []float64, products [][4]float64, bound, tolerance float64) (
	best float64, place, read int,
) {
	for best = math.Inf(-1); read < len(terms) && terms[read].Factor[0]*bound >= best; read++ {
		four, to := &terms[read], &products[read]
		for k, index := range &four.Index {
			if to[k] = four.Factor[k] * values[index]; to[k] > best {
				best = to[k]
			}
		}
	}
	floor, place := best-float64(tolerance*math.Abs(best)), math.MaxInt32
	for i := range read {
		for k, product := range &products[i] {
			if product >= floor {
				place = min(place, int(terms[i].Place[k]))
			}
		}
	}
	return best, place, read
}
