package lanes

import (
	"math"
	"math/bits"
	"slices"
)

// playGo is the plain twin of the vector kernels.
func playGo(p *Program, t *Trials) {
	// From this many arrivals on, a batch repays a tournament among its edges.
	const longBatch = 4
	first := 0
	for _, b := range p.batches {
		end := first + int(b.degree)
		offsets, bonuses := p.offset[first:end], p.bonus[first:end]
		if b.count >= longBatch {
			t.playTournament(p, first, b)
			first = end
			continue
		}
		for range b.count {
			for lane := 0; lane < Width; lane += 4 {
				for i, key := range bestOfFour(t.Priority, lane, offsets, bonuses) {
					t.match(p, lane+i, first+int(^uint32(key)), int32(key>>32))
				}
			}
		}
		first = end
	}
}

// playTournament plays a batch. Only the chosen vertex changes between two arrivals, so a tree of maxima finds the
// next. Its keys are those of bestOfFour, and its leaves are all at one depth, so that its loops are predictable.
func (t *Trials) playTournament(p *Program, first int, b batch) {
	leaves := 1 << bits.Len32(uint32(b.degree-1))
	t.tree = slices.Grow(t.tree[:0], 2*leaves)[:2*leaves]
	tree, offsets, bonuses := t.tree, p.offset[first:][:b.degree], p.bonus[first:][:b.degree]
	keyOf := func(i, lane int) int64 {
		return int64(t.Priority[uint32(offsets[i])/rowBytes][lane]+bonuses[i])<<32 | int64(^uint32(i))
	}
	for i := range leaves {
		for lane := range Width {
			key := int64(math.MinInt64)
			if i < len(offsets) {
				key = keyOf(i, lane)
			}
			tree[leaves+i][lane] = key
		}
	}
	for node := leaves - 1; node > 0; node-- {
		parent, left, right := &tree[node], &tree[2*node], &tree[2*node+1]
		for lane := range parent {
			parent[lane] = max(left[lane], right[lane])
		}
	}
	for range b.count {
		for lane := range Width {
			best := tree[1][lane]
			i := int(^uint32(best))
			t.match(p, lane, first+i, int32(best>>32))
			if key := keyOf(i, lane); key != best {
				for node := leaves + i; node > 1; node >>= 1 {
					tree[node][lane] = key
					key = max(key, tree[node^1][lane])
				}
				tree[1][lane] = key
			}
		}
	}
}

// bestOfFour returns, for four lanes, the best score above the inverted
// position of its edge: one maximum then settles ties too, without a branch.
func bestOfFour(priority []Row, lane int, offsets, bonuses []int32) [4]int64 {
	const lowest = Retired << 32
	var a, b, c, d int64 = lowest, lowest, lowest, lowest
	lane &= Width - 4
	bonuses = bonuses[:len(offsets)]
	for i, offset := range offsets {
		row := (*[4]int32)(priority[uint32(offset)/rowBytes][lane:])
		edge := int64(bonuses[i])<<32 | int64(^uint32(i))
		a = max(a, int64(row[0])<<32+edge)
		b = max(b, int64(row[1])<<32+edge)
		c = max(c, int64(row[2])<<32+edge)
		d = max(d, int64(row[3])<<32+edge)
	}
	return [4]int64{a, b, c, d}
}

func (t *Trials) match(p *Program, lane, edge int, score int32) {
	coin := t.toss(lane)
	if score < MinPriority {
		return
	}
	priority := max(score-p.drop[edge], t.Floor)
	if coin <= p.threshold[edge] {
		priority = Retired
	}
	t.Priority[uint32(p.offset[edge])/rowBytes][lane] = priority
	t.Total[lane] += float64(p.gain[edge])
}

func (t *Trials) toss(lane int) int32 {
	s0, s1, s2, s3 := t.coins[0][lane], t.coins[1][lane], t.coins[2][lane], t.coins[3][lane]
	coin := s0 + s3
	s2 ^= s0
	s3 ^= s1
	t.coins[0][lane], t.coins[1][lane] = s0^s3, s1^s2
	t.coins[2][lane], t.coins[3][lane] = s2^s1<<9, int32(bits.RotateLeft32(uint32(s3), 11))
	return coin
}
