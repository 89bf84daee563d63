package column

import "math"

const (
	// Adding shifter rounds a small number to a whole one, and leaves it in the low bits as a float's exponent.
	shifter = 0x1.8p52 + 1023
	// ln 2 is split so that a whole multiple of the first part is exact.
	ln2High = 0x1.62e42feep-1
	ln2Low  = math.Ln2 - ln2High
	// halfRoot2 is the bits of √2/2.
	halfRoot2 = 0x3fe6a09e667f3bcd

	// Beyond these arguments e^x is 0 or infinite, and tanh(x/2) is ±1.
	leastExp, mostExp, mostTanh = -746, 710, 50

	expTerms, logTerms = 14, 10
)

// The series of e^r in r, and of ln((1+s)/(1−s))/s in s², from the highest power down.
var (
	expSeries = [expTerms]float64{
		1.0 / 6227020800, 1.0 / 479001600, 1.0 / 39916800, 1.0 / 3628800, 1.0 / 362880, 1.0 / 40320, 1.0 / 5040,
		1.0 / 720, 1.0 / 120, 1.0 / 24, 1.0 / 6, 1.0 / 2, 1, 1,
	}
	logSeries = [logTerms]float64{
		2.0 / 19, 2.0 / 17, 2.0 / 15, 2.0 / 13, 2.0 / 11, 2.0 / 9, 2.0 / 7, 2.0 / 5, 2.0 / 3, 2,
	}
)

// horner sums a series of at least ten terms. It is unrolled so that the processor can overlap several sums.
func horner(series []float64, x float64) float64 {
	sum, c := series[0], (*[9]float64)(series[len(series)-9:])
	for _, coefficient := range series[1 : len(series)-9] {
		sum = float64(sum*x) + coefficient
	}
	sum = float64((float64((float64(sum*x)+c[0])*x)+c[1])*x) + c[2]
	sum = float64((float64((float64(sum*x)+c[3])*x)+c[4])*x) + c[5]
	return float64((float64((float64(sum*x)+c[6])*x)+c[7])*x) + c[8]
}

// exp is 2^k·e^r. It applies 2^k in two halves, each of which is a normal float.
func exp(x float64) float64 {
	k, r := reduce(x, leastExp, mostExp)
	half := math.RoundToEven(k / 2)
	return horner(expSeries[:], r) * twoTo(half) * twoTo(k-half)
}

// tanh is m/(m+2) for m = e^2x − 1. Leaving the 1 out of the series keeps m accurate near 0.
func tanh(x float64) float64 {
	k, r := reduce(x+x, -mostTanh, mostTanh)
	m := float64(horner(expSeries[:expTerms-1], r)*r*twoTo(k)) + (twoTo(k) - 1)
	return m / (m + 1 + 1)
}

// reduce holds x within bounds, and writes it as k·ln 2 + r.
func reduce(x, least, most float64) (k, r float64) {
	if x < least {
		x = least
	} else if x > most {
		x = most
	}
	k = math.RoundToEven(x * math.Log2E)
	return k, x - float64(k*ln2High) - float64(k*ln2Low)
}

func twoTo(k float64) float64 { return math.Float64frombits(math.Float64bits(k+shifter) << 52) }

// log writes x as 2^k·m with √2/2 ≤ m < √2, and m as (1+s)/(1−s).
func log(x float64) float64 {
	if x == 0 {
		return math.Inf(-1)
	} else if !(0x1p-1022 <= x && x <= math.MaxFloat64) {
		return math.NaN()
	}
	bits := math.Float64bits(x) + (1023<<52 - halfRoot2)
	k, m := float64(int(bits>>52)-1023), math.Float64frombits(bits&(1<<52-1)+halfRoot2)
	s := (m - 1) / (m + 1)
	return float64(horner(logSeries[:], s*s)*s) + float64(k*math.Ln2)
}
