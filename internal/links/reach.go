package links

import "math"

// A Narrowing keeps a link near the own member. Its fields are those of generators.Link, and 0 sets no limit.
type Narrowing struct {
	Block, Band int
	BandShare   float64
}

// Distance returns how far from its own member a link reaches in a class of the given size, if it has a band.
func (n Narrowing) Distance(size int) (distance int, limited bool) {
	return n.Band + int(math.Round(n.BandShare*float64(size))), n.Band > 0 || n.BandShare > 0
}

// Reach returns the half-open range of a class's members that batch i of a phase reaches, and the batch's own member.
// The range is empty for a nil kind or an empty class.
func (k *Kind) Reach(n Narrowing, i, batches, size int) (from, to, own int) {
	if k == nil || size == 0 {
		return 0, 0, 0
	}
	own = int(int64(i) * int64(size) / int64(batches))
	from, to = k.Span(own, size)
	if n.Block > 0 {
		start := own - own%n.Block
		from, to = max(from, start), min(to, start+n.Block)
	}
	if distance, limited := n.Distance(size); limited {
		from, to = max(from, own-distance), min(to, own+distance+1)
	}
	return from, to, own
}
