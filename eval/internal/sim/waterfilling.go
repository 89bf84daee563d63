package sim

import (
	"cmp"
	"math"
	"slices"
)

// water is the window engine for Balance in the vanishing regime.
//
// A vertex's level is its load less its edge's key: 0 for Balance, and ln(w·p)
// for the score w·p·e^−load. Mass goes to the lowest level, where all loads
// then rise together, so the next to succeed is a uniform one among them.
type water struct {
	*state
	steps []step
	// members are the window's live vertices, pond by pond.
	members []member
	place   []int32
	// ponds descend by level, so that the one being filled is last.
	ponds    []pond
	entering []swimmer
	// clock is the load, summed over vertices, that remains until the next success.
	clock float64
}

type member struct {
	to int
	// drain is the mass that one unit of load takes.
	drain, key float64
}

// A pond is the members at one level, from start to the next pond's start.
type pond struct {
	level, drain float64
	start        int
}

type swimmer struct {
	member
	level float64
}

func planWater(m *model, steps []step) func(*state) engine {
	if m.discountsByExp() {
		setKeys(steps, func(edge entry) float64 {
			return math.Log(m.Offline[edge.to].Weight / m.maxWeight * edge.p / m.maxP)
		})
	}
	return func(s *state) engine {
		return &water{
			state: s, steps: steps, place: padded[int32](len(m.Offline)),
			members: padded[member](m.maxDegree), ponds: padded[pond](m.maxDegree), entering: padded[swimmer](m.maxDegree),
		}
	}
}

func (w *water) play() {
	w.members, w.ponds = w.members[:0], w.ponds[:0]
	w.clock = w.random.Exp()
	for i := range w.steps {
		step := &w.steps[i]
		if step.alone {
			w.sendAlone(step.first.to, step.first.p, step.first.hazard, step.size)
			continue
		}
		if step.reset {
			w.empty()
		}
		for _, u := range step.leave {
			if w.live(int(u)) {
				w.remove(int(w.place[u]))
			}
		}
		if len(step.enter) > 0 {
			w.admit(step.enter)
		}
		w.pour(step.size)
	}
	w.empty()
}

func (w *water) pour(mass float64) {
	for len(w.ponds) > 0 {
		last := len(w.ponds) - 1
		low := &w.ponds[last]
		count := len(w.members) - low.start
		rise, merges := mass/low.drain, false
		if last > 0 && w.ponds[last-1].level-low.level < rise {
			rise, merges = w.ponds[last-1].level-low.level, true
		}
		if spent := rise * float64(count); spent < w.clock {
			w.clock -= spent
			if !merges {
				low.level += rise
				return
			}
			mass -= rise * low.drain
			w.ponds[last-1].drain += low.drain
			w.ponds = w.ponds[:last]
			continue
		}
		rise = w.clock / float64(count)
		low.level += rise
		mass -= rise * low.drain
		lucky := low.start + w.random.IntN(count)
		w.budget[w.members[lucky].to] = 0
		w.remove(lucky)
		w.clock = w.random.Exp()
	}
}

// remove records the load of the member at place i and takes it out. Each
// lower pond then moves its last member into the gap before its first.
func (w *water) remove(i int) {
	home := len(w.ponds) - 1
	for w.ponds[home].start > i {
		home--
	}
	leaving := w.members[i]
	w.load[leaving.to] = w.ponds[home].level + leaving.key
	w.ponds[home].drain -= leaving.drain
	for j := home + 1; j < len(w.ponds); j++ {
		w.ponds[j].start--
		w.shift(w.ponds[j].start, i)
		i = w.ponds[j].start
	}
	last := len(w.members) - 1
	w.shift(last, i)
	w.members = w.members[:last]
	if w.ponds[home].start == w.end(home) {
		w.ponds = slices.Delete(w.ponds, home, home+1)
	}
}

func (w *water) shift(from, to int) {
	if from != to {
		w.members[to] = w.members[from]
		w.place[w.members[to].to] = int32(to)
	}
}

func (w *water) end(pond int) int {
	if pond+1 < len(w.ponds) {
		return w.ponds[pond+1].start
	}
	return len(w.members)
}

// admit inserts the live ones among edges, highest first, so that none has to
// pass another.
func (w *water) admit(edges []entry) {
	entering, sorted := w.entering[:0], true
	for _, edge := range edges {
		if w.live(edge.to) {
			level := w.load[edge.to] - edge.key
			sorted = sorted && (len(entering) == 0 || level <= entering[len(entering)-1].level)
			entering = append(entering, swimmer{member{edge.to, 1 / edge.p, edge.key}, level})
		}
	}
	if !sorted {
		slices.SortFunc(entering, func(a, b swimmer) int { return cmp.Or(cmp.Compare(b.level, a.level), a.to-b.to) })
	}
	for i := range entering {
		w.insert(&entering[i])
	}
}

func (w *water) insert(s *swimmer) {
	gap := len(w.members)
	w.members = w.members[:gap+1]
	below := len(w.ponds)
	for ; below > 0 && w.ponds[below-1].level < s.level; below-- {
		lower := &w.ponds[below-1]
		w.shift(lower.start, gap)
		gap = lower.start
		lower.start++
	}
	w.members[gap], w.place[s.to] = s.member, int32(gap)
	if below > 0 && w.ponds[below-1].level == s.level {
		w.ponds[below-1].drain += s.drain
		return
	}
	w.ponds = slices.Insert(w.ponds, below, pond{level: s.level, drain: s.drain, start: gap})
}

func (w *water) empty() {
	for i, pond := range w.ponds {
		for _, member := range w.members[pond.start:w.end(i)] {
			w.load[member.to] = pond.level + member.key
		}
	}
	w.members, w.ponds = w.members[:0], w.ponds[:0]
}
