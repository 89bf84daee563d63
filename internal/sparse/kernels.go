package sparse

// Most panels are only a few columns wide, where a call into BLAS costs more
// than the arithmetic. The blocks are as large as the registers allow.

// Dot returns the product of a with the start of b. It adds in a fixed order, whatever the processor and the
// slices' alignment.
func Dot(a, b []float64) (total float64) {
	b = b[:len(a)]
	for k, value := range a {
		total += value * b[k]
	}
	return total
}

// dot3 returns the products of the starts of a0, a1 and a2 with b.
func dot3(a0, a1, a2, b []float64) (s0, s1, s2 float64) {
	a0, a1, a2 = a0[:len(b)], a1[:len(b)], a2[:len(b)]
	for k, value := range b {
		s0 += a0[k] * value
		s1 += a1[k] * value
		s2 += a2[k] * value
	}
	return s0, s1, s2
}

// dot3x2 is dot3 with b0 and then with b1.
func dot3x2(a0, a1, a2, b0, b1 []float64) (s00, s10, s20, s01, s11, s21 float64) {
	a0, a1, a2, b1 = a0[:len(b0)], a1[:len(b0)], a2[:len(b0)], b1[:len(b0)]
	for k, x := range b0 {
		y := b1[k]
		s00 += a0[k] * x
		s10 += a1[k] * x
		s20 += a2[k] * x
		s01 += a0[k] * y
		s11 += a1[k] * y
		s21 += a2[k] * y
	}
	return s00, s10, s20, s01, s11, s21
}

// subtractScaled subtracts scale times the start of x from dst.
func subtractScaled(dst []float64, scale float64, x []float64) {
	x = x[:len(dst)]
	for k := range dst {
		dst[k] -= scale * x[k]
	}
}
