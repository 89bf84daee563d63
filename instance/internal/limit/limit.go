// Package limit holds the bounds on an instance and on its file. The validator, the parsers and the writers all
// ask it, so that whatever is written can be read back.
package limit

import (
	"errors"
	"fmt"
	"math"
)

// The bounds on sizes keep an instance within the memory of a workstation.
const (
	Offline  = 1_000_000
	Arrivals = 10_000_000 // A batch counts once.
	Edges    = 50_000_000
	Bytes    = 1 << 30  // This bounds a file, after decompression.
	Line     = 1 << 20  // This bounds a line, or a token of JSON, which may be all on one line.
	Name     = 64 << 10 // A name of this length stays below Line however it is escaped.
)

// Within these magnitudes the square of a value, and the product of any three, is a normal float64. Counts stay well
// below 2^53, beyond which a float64 skips whole numbers.
const (
	MinValue = 1e-100
	MaxValue = 1e100
	Count    = 1e15
)

// These are the errors for a file beyond Bytes and a line beyond Line.
var (
	ErrBytes = errors.New("larger than the limit of 1 GiB, uncompressed")
	ErrLine  = errors.New("longer than the limit of 1 MiB")
)

// CheckSize refuses sizes beyond the limits, whether they were counted or are only claimed.
func CheckSize[N int | uint64](arrivals, offline, edges N) error {
	switch {
	case offline > Offline:
		return fmt.Errorf("more than the limit of %d offline vertices", Offline)
	case edges > Edges:
		return fmt.Errorf("more than the limit of %d edges", Edges)
	case arrivals > Arrivals:
		return fmt.Errorf("more than the limit of %d separate arrivals", Arrivals)
	}
	return nil
}

// CheckValue refuses a weight, mass or rate outside [MinValue, MaxValue]. The error calls it what.
func CheckValue(what string, x float64) error {
	switch {
	case x >= MinValue && x <= MaxValue:
		return nil
	case x > 0:
		return fmt.Errorf("%s %v is outside [%v, %v]", what, x, MinValue, MaxValue)
	}
	return fmt.Errorf("%s %v is not a positive number", what, x)
}

// CheckCount refuses what cannot be the number of arrivals in a batch.
func CheckCount(count float64) error {
	if count >= 1 && count <= Count && count == math.Trunc(count) {
		return nil
	}
	return fmt.Errorf("count %v is not a whole number from 1 to %v", count, Count)
}
