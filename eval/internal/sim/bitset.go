package sim

import "math/bits"

// A bitset is a set of vertices.
type bitset []uint64

func (b bitset) has(u int) bool { return b[u>>6]>>(u&63)&1 != 0 }

func (b bitset) flip(u int) { b[u>>6] ^= 1 << (u & 63) }

func (b bitset) countBelow(u int) int {
	count := bits.OnesCount64(b[u>>6] & (1<<(u&63) - 1))
	for _, word := range b[:u>>6] {
		count += bits.OnesCount64(word)
	}
	return count
}

// nth returns the member that has n members below it, which must exist.
func (b bitset) nth(n int) int {
	i := 0
	for ; n >= bits.OnesCount64(b[i]); i++ {
		n -= bits.OnesCount64(b[i])
	}
	// Bisect the word without branches.
	word, u := b[i], 64*i
	for half := 32; half > 0; half >>= 1 {
		below := bits.OnesCount64(word & (1<<(half&63) - 1))
		inUpper := (below - n - 1) >> 63
		n -= below & inUpper
		u += half & inUpper
		word >>= half & inUpper & 63
	}
	return u
}

func (b bitset) moveTo(other bitset) {
	for i, word := range b {
		other[i] |= word
		b[i] = 0
	}
}

// moveBelow moves the members below u to other.
func (b bitset) moveBelow(u int, other bitset) {
	b[:u>>6].moveTo(other)
	moved := b[u>>6] & (1<<(u&63) - 1)
	other[u>>6] |= moved
	b[u>>6] ^= moved
}
