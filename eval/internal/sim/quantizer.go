package sim

import (
	"math"
	"slices"

	"github.com/stochmatch/stochmatch/internal/shape"
)

// A ladder maps scores to integers that keep their order and their ties.
type ladder struct {
	values []float64
	rungs  []int32
}

// build sorts the values and gives each the integer nearest to its position.
// Values that tie share one, and others are nudged apart as far as is allowed.
// It fails if ties chain: a with b and b with c, but not a with c.
func (l *ladder) build(position func(float64) float64, allowedNudge int32) bool {
	slices.Sort(l.values)
	l.values, l.rungs = slices.Compact(l.values), l.rungs[:0]
	lowestTied, rung := 0, int32(-1)
	for i, value := range l.values {
		switch floor := shape.TieFloor(value); {
		case i == 0 || l.values[i-1] < floor:
			nearest := int32(math.Round(position(value)))
			lowestTied, rung = i, nearest+min(max(rung+1-nearest, 0), allowedNudge)
		case l.values[lowestTied] < floor:
			return false
		}
		l.rungs = append(l.rungs, rung)
	}
	return true
}

// number is build with the rungs 0, 1, 2, …
func (l *ladder) number() bool {
	return l.build(func(float64) float64 { return 0 }, math.MaxInt32)
}

// rung returns the integer of one of the values.
func (l *ladder) rung(value float64) int32 {
	i, _ := slices.BinarySearch(l.values, value)
	return l.rungs[i]
}
