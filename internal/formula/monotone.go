package formula

import "github.com/stochmatch/stochmatch/internal/shape"

// IsMonotone reports whether an edge's score provably goes one way with the load, and one way with the rank,
// while those stay in their ranges.
func (f *Formula) IsMonotone(w, p float64, load, rank shape.Range) bool {
	for _, growing := range []op{opLoad, opRank} {
		b := box{shape.Point(w), shape.Point(p), load, rank, growing}
		if !f.root.reads(growing) {
			continue
		}
		if t := b.prove(f.root); t.mayRise && t.mayFall {
			return false
		}
	}
	return true
}
