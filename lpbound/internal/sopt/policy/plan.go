package policy

import "slices"

// leastScore is the score below which a piece is worth nothing. Its inverse does not overflow.
const leastScore = 1e-300

// planned ranks the options, in place, by a plan that runs from the last piece to the first. The plan shares each piece
// among its neighbours, mostly the best, and multiplies their margins by their chances of not succeeding in it.
//
// Giving all of a piece to the best neighbour would cost several percent. The margins of similar vertices then go up
// and down with each mass, and no longer say which of them has less to come.
func (p policy) planned() policy {
	margins := slices.Clone(p.weights)
	r := ranker{places: make([]int, len(p.weights))}
	for _, piece := range slices.Backward(p.pieces) {
		options := p.options[piece.from:piece.to]
		for i := range options {
			options[i].score = options[i].p * margins[options[i].to]
		}
		if r.follow(options); options[0].score > leastScore {
			p.share(options, piece.size, margins)
		}
	}
	return p
}

// share divides a piece among its ranked options in proportion to the fourth powers of their scores. A load x leaves
// 1/(1+x) of a margin, which is more than exp(−x), since a vertex that is gone frees arrivals for others.
func (m *model) share(options []option, size float64, margins []float64) {
	scale := 1 / options[0].score
	claim := func(o *option) float64 {
		x := o.score * scale
		return (x * x) * (x * x)
	}
	total := 0.0
	for i := range options {
		total += claim(&options[i])
	}
	part := 1 / total
	for i := range options {
		o := &options[i]
		hit, miss := claim(o)*part*o.p, 1.0
		if m.finite {
			miss = max(1-hit, 0)
		}
		margins[o.to] *= miss / (miss + size*hit)
	}
}
