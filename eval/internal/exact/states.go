package exact

import (
	"math/bits"
	"slices"
)

// states is a distribution over keys of a fixed number of words. It numbers
// them in order of insertion: unlike with a Go map, sums are then taken in a
// fixed order, and a key needs no allocation.
type states struct {
	width int
	keys  []uint64
	prob  []float64
	// slots is an open-addressed index: a state's number plus one, or 0.
	slots []int32
	shift int
}

// goldenRatio is 2^64 divided by the golden ratio, the multiplier of Fibonacci hashing.
const goldenRatio = 0x9e3779b97f4a7c15

func newStates(width, capacity int) *states {
	s := &states{width: width, keys: make([]uint64, 0, width*capacity), prob: make([]float64, 0, capacity)}
	s.reindex(capacity)
	return s
}

func (s *states) len() int { return len(s.prob) }

func (s *states) key(i int) []uint64 { return s.keys[i*s.width : (i+1)*s.width] }

func (s *states) bytes() float64 { return stateBytes(s.width) * float64(s.len()) }

func stateBytes(width int) float64 { return float64(8*width + 16) }

// addCost is the work of one add. It rises as the table outgrows the caches.
func (s *states) addCost() float64 {
	return float64(8 + 3*s.width + min(50, len(s.slots)>>15))
}

// add adds probability to a state, which it creates if need be, and returns its number.
func (s *states) add(key []uint64, prob float64) int {
	slot := s.home(key)
	for ; s.slots[slot] != 0; slot = (slot + 1) & (len(s.slots) - 1) {
		i := int(s.slots[slot] - 1)
		if s.keys[i*s.width] == key[0] && (s.width == 1 || slices.Equal(s.key(i), key)) {
			s.prob[i] += prob
			return i
		}
	}
	s.keys, s.prob = append(append(s.keys, key[0]), key[1:]...), append(s.prob, prob)
	s.slots[slot] = int32(s.len())
	if 2*s.len() > len(s.slots) {
		s.reindex(s.len())
	}
	return s.len() - 1
}

// home returns the slot at which the search for a key begins.
func (s *states) home(key []uint64) int {
	var hash uint64
	for _, word := range key {
		hash ^= word
		hash = (hash ^ hash>>29) * goldenRatio
	}
	return int(hash >> (s.shift & 63))
}

// reindex rebuilds the index so that capacity states fill less than half of it.
func (s *states) reindex(capacity int) {
	order := bits.Len(uint(2*capacity + 3))
	s.slots, s.shift = make([]int32, 1<<order), 64-order
	for i := range s.prob {
		slot := s.home(s.key(i))
		for s.slots[slot] != 0 {
			slot = (slot + 1) & (len(s.slots) - 1)
		}
		s.slots[slot] = int32(i + 1)
	}
}

// charge spends the work of some adds to s, and fails if s has grown too large.
func (m *meter) charge(s *states, adds int, otherWork float64) error {
	if s.bytes() > maxBytes {
		return errMemory
	}
	return m.spend(float64(adds)*s.addCost() + otherWork)
}

// A vertexSet has a bit for each offline vertex.
type vertexSet []uint64

func setWidth(vertices int) int { return (vertices + 63) / 64 }

func (s vertexSet) has(u int) bool { return s[u>>6]>>(u&63)&1 != 0 }
func (s vertexSet) insert(u int)   { s[u>>6] |= 1 << (u & 63) }
func (s vertexSet) remove(u int)   { s[u>>6] &^= 1 << (u & 63) }

func (s vertexSet) count() int {
	total := 0
	for _, word := range s {
		total += bits.OnesCount64(word)
	}
	return total
}
