package sim

import (
	"math"
	"slices"

	"github.com/stochmatch/stochmatch/internal/shape"
)

// A quantizer maps scores to integers that keep their order and their ties.
type quantizer struct {
	values []float64
	codes  []int32
}

// build sorts the values and gives each the integer nearest to its position.
// Values that tie share one, and others are nudged apart as far as is allowed.
// It fails if ties chain: a with b and b with c, but not a with c.
func (l *quantizer) build(position func(float64) float64, allowedNudge int32) bool {
	slices.Sort(l.values)
	l.values, l.codes = slices.Compact(l.values), l.codes[:0]
	lowestTied, code := 0, int32(-1)
	for i, value := range l.values {
		switch floor := shape.TieFloor(value); {
		case i == 0 || l.values[i-1] < floor:
			nearest := int32(math.Round(position(value)))
			lowestTied, code = i, nearest+min(max(code+1-nearest, 0), allowedNudge)
		case l.values[lowestTied] < floor:
			return false
		}
		l.codes = append(l.codes, code)
	}
	return true
}

// number is build with the codes 0, 1, 2, …
func (l *quantizer) number() bool {
	return l.build(func(float64) float64 { return 0 }, math.MaxInt32)
}

// code returns the integer of one of the values.
func (l *quantizer) code(value float64) int32 {
	i, _ := slices.BinarySearch(l.values, value)
	return l.codes[i]
}
