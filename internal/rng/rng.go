// Package rng provides small, fast random streams whose output is fixed by a
// seed on every platform and in every Go release.
package rng

import "math/bits"

// A Stream is the wyrand generator (Wang Yi): a 64-bit counter passed through
// one wide multiplication. It is a math/rand/v2 Source. The zero value is
// usable, and copying a Stream copies its position.
type Stream struct{ counter uint64 }

// New returns the stream that seed and labels name. See Derive.
func New(seed uint64, labels ...uint64) Stream {
	return Stream{Derive(seed, labels...)}
}

// Derive returns a seed that is unrelated to seed, and to what any other list
// of labels gives. Label work by what it is (a block, a generation), never by
// who runs it, and the result does not depend on the number of workers.
func Derive(seed uint64, labels ...uint64) uint64 {
	seed = splitMix(seed)
	for _, label := range labels {
		seed = splitMix(seed + splitMix(label^0x5851f42d4c957f2d))
	}
	return seed
}

// splitMix is one step of SplitMix64 (Steele, Lea and Flood, 2014).
func splitMix(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// Uint64 returns 64 random bits.
func (s *Stream) Uint64() uint64 {
	s.counter += 0xa0761d6478bd642f
	hi, lo := bits.Mul64(s.counter, s.counter^0xe7037ed1a0b428db)
	return hi ^ lo
}

// Float64 returns a uniform number in [0,1).
func (s *Stream) Float64() float64 {
	return float64(int64(s.Uint64()>>11)) * 0x1p-53
}

// IntN returns a uniform integer in [0,n), for n > 0. Its bias is below n/2^64.
func (s *Stream) IntN(n int) int {
	hi, _ := bits.Mul64(s.Uint64(), uint64(n))
	return int(hi)
}
