package sim

import (
	"math"
	"math/bits"
)

// A bitset is a set of vertices.
type bitset []uint64

func (b bitset) has(u int) bool { return b[u>>6]>>(u&63)&1 != 0 }

func (b bitset) flip(u int) { b[u>>6] ^= 1 << (u & 63) }

// fill makes b the set of the first n vertices, for which it must have just enough words.
func (b bitset) fill(n int) {
	for i := range b {
		b[i] = math.MaxUint64
	}
	b[len(b)-1] >>= -n & 63
}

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

// words is the length of a bitset of all the vertices.
func (m *model) words() int { return ceilDiv(len(m.Offline), 64) }

// isDense reports whether a bitset for each batch takes no more memory than the edges do.
func (m *model) isDense() bool { return m.words()*len(m.Batches) <= 2*m.edges }

// A bitRow has a batch's neighbours, and the probability and the hazard of its first edge.
type bitRow struct {
	bitset
	p, hazard float64
}

func (m *model) bitRows() []bitRow {
	rows, words, hazards := make([]bitRow, len(m.Batches)), m.words(), hazardCache{model: m}
	all := make(bitset, words*len(rows))
	for i, batch := range m.Batches {
		rows[i].bitset = all[i*words:][:words]
		for edges := batch.Edges; len(edges) > 0; {
			// A whole word of neighbours is set at once.
			u, count := edges[0].To, 1
			if len(edges) >= 64 && u%64 == 0 && edges[63].To == u+63 {
				count = 64
			}
			rows[i].bitset[u>>6] |= math.MaxUint64 >> (64 - count) << (u & 63)
			edges = edges[count:]
		}
		if len(batch.Edges) > 0 {
			rows[i].p, rows[i].hazard = batch.Edges[0].P, hazards.of(batch.Edges[0].P)
		}
	}
	return rows
}
