package sim

import "math"

// A bracket closes in on where a falling function stops being positive. It is
// regula falsi with the Anderson–Björck correction, and bisects where that
// stalls, as it does at a jump. gonum's root finder cannot stop on a
// tolerance in the value, nor tell the two sides apart.
type bracket struct {
	left, atLeft, right, atRight float64
	// streak counts the successive moves of one end: positive for the left.
	streak int
	// stalls counts the steps in which the width has not fallen to half of width.
	stalls int
	width  float64
}

func newBracket(left, atLeft, right, atRight float64) bracket {
	return bracket{left: left, atLeft: atLeft, right: right, atRight: atRight, width: right - left}
}

// next returns a point strictly inside, if there is one.
func (b *bracket) next() (float64, bool) {
	x := b.left + (b.right-b.left)*(b.atLeft/(b.atLeft-b.atRight))
	switch {
	case b.stalls >= 4 || b.streak >= 6 || b.streak <= -6:
		x = b.middle()
	case b.atRight == 0:
		// The right end is a root: see whether it is the first.
		x = b.right - (b.right-b.left)*0x1p-36
		b.stalls = 4
	}
	if !(b.left < x && x < b.right) {
		x = b.middle()
	}
	return x, b.left < x && x < b.right
}

// middle halves the exponent where the ends are of different magnitudes, so
// that a root at 0 or 1e-300 takes no longer than another.
func (b *bracket) middle() float64 {
	near, far := math.Abs(b.left), math.Abs(b.right)
	if near > far {
		near, far = far, near
	}
	switch {
	case b.left < 0 && b.right > 0:
		return 0
	case far > 1024*near && (b.streak >= 6 || b.streak <= -6):
		return math.Copysign(math.Float64frombits((math.Float64bits(near)+math.Float64bits(far))/2), b.left+b.right)
	}
	return b.left + (b.right-b.left)/2
}

func (b *bracket) update(x, value float64) {
	if value > 0 {
		if b.streak > 0 {
			b.atRight *= damping(value, b.atLeft)
		}
		b.left, b.atLeft, b.streak = x, value, max(b.streak, 0)+1
	} else {
		if b.streak < 0 {
			b.atLeft *= damping(value, b.atRight)
		}
		b.right, b.atRight, b.streak = x, value, min(b.streak, 0)-1
	}
	b.stalls++
	if width := b.right - b.left; width <= b.width/2 {
		b.width, b.stalls = width, 0
	}
}

func damping(value, previous float64) float64 {
	if factor := 1 - value/previous; factor > 0 {
		return factor
	}
	return 0.5
}
