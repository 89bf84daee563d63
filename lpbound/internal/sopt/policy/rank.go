package policy

// A ranker sorts the options of one piece after another by falling score. It merges the runs that are in order
// already, which takes about linear time if the order changes little, and it keeps ties as they are.
type ranker struct {
	spare []option
	ends  []int
	// guide is the latest long piece that follow has ranked.
	guide []option
	// places holds 1 + the index of each vertex's option while follow needs it, and 0 otherwise.
	places []int
}

// shortPiece is the most options that are sorted without a guide.
const shortPiece = 4

// follow is rank from the order of the piece before, with the vertices that this lacks in front.
func (r *ranker) follow(options []option) {
	if len(options) <= shortPiece {
		r.rank(options)
		return
	}
	r.spare = append(r.spare[:0], options...)
	for i := range options {
		r.places[options[i].to] = i + 1
	}
	k := len(options)
	for i := len(r.guide) - 1; i >= 0; i-- {
		if place := &r.places[r.guide[i].to]; *place > 0 {
			k--
			options[k], *place = r.spare[*place-1], 0
		}
	}
	for i, next := 0, 0; next < k; i++ {
		if place := &r.places[r.spare[i].to]; *place > 0 {
			options[next], *place = r.spare[i], 0
			next++
		}
	}
	r.rank(options)
	r.guide = options
}

// rank is a stable sort.
func (r *ranker) rank(options []option) {
	r.ends = append(r.ends[:0], 0)
	for i := 1; i < len(options); i++ {
		if options[i].score > options[i-1].score {
			r.ends = append(r.ends, i)
		}
	}
	r.ends = append(r.ends, len(options))
	runs := len(r.ends) - 1
	for width := 1; width < runs; width *= 2 {
		for i := 0; i+width < runs; i += 2 * width {
			r.merge(options[r.ends[i]:r.ends[min(i+2*width, runs)]], r.ends[i+width]-r.ends[i])
		}
	}
}

// merge sorts options that are in order before the middle, and from there on.
func (r *ranker) merge(options []option, middle int) {
	k := middle
	for k > 0 && options[k-1].score < options[middle].score {
		k--
	}
	r.spare = append(r.spare[:0], options[k:middle]...)
	for left, right := r.spare, middle; len(left) > 0; k++ {
		if right < len(options) && options[right].score > left[0].score {
			options[k] = options[right]
			right++
		} else {
			options[k], left = left[0], left[1:]
		}
	}
}
