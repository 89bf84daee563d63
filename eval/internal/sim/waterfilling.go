// This engine is chosen for Balance and w·p·e^−load on vanishing instances whose neighbourhoods change slowly. A
// trial costs a pass over the distinct levels for each change of the window and each success.

package sim

import (
	"cmp"
	"math"
	"slices"

	"github.com/stochmatch/stochmatch/internal/shape"
)

// waterFilling is the window engine for Balance in the vanishing regime.
//
// A vertex's level is its load less its edge's key: 0 for Balance, and ln(w·p)
// for the score w·p·e^−load. Mass goes to the lowest level, where all loads
// then rise together, so the next to succeed is a uniform one among them.
type waterFilling struct {
	*state
	steps []step
	// members are the window's live vertices, group by group.
	members []member
	place   []int32
	// groups descend by level, so that the one being filled is last.
	groups   []group
	entering []entrant
	// clock is the load, summed over vertices, that remains until the next success.
	clock float64
}

type member struct {
	to int
	// massPerLoad is the mass that one unit of load takes.
	massPerLoad, key float64
}

// A group is the members at one level, from start to the next group's start.
type group struct {
	level, massPerLoad float64
	start              int
}

type entrant struct {
	member
	level float64
}

func (m *model) suitsWaterFilling() bool {
	return !m.finite && m.sumsAreSafe() &&
		(m.Kind == shape.LowestLoad || m.discountsByExp() && maxSpread*m.minExposure >= 1)
}

func planWaterFilling(m *model, steps []step) func(*state) engine {
	if m.discountsByExp() {
		setKeys(steps, func(edge entry) float64 {
			return math.Log(m.Offline[edge.to].Weight / m.maxWeight * edge.p / m.maxP)
		})
	}
	return func(s *state) engine {
		return &waterFilling{
			state: s, steps: steps, place: padded[int32](len(m.Offline)),
			members: padded[member](m.maxDegree), groups: padded[group](m.maxDegree),
			entering: padded[entrant](m.maxDegree),
		}
	}
}

func (w *waterFilling) play() {
	w.members, w.groups = w.members[:0], w.groups[:0]
	w.clock = w.random.Exp()
	for i := range w.steps {
		step := &w.steps[i]
		if step.alone {
			w.sendAlone(step.first.to, step.first.p, step.first.hazard, step.size)
			continue
		}
		w.counted.events += step.changes()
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

func (w *waterFilling) pour(mass float64) {
	for len(w.groups) > 0 {
		last := len(w.groups) - 1
		low := &w.groups[last]
		count := len(w.members) - low.start
		rise, merges := mass/low.massPerLoad, false
		if last > 0 && w.groups[last-1].level-low.level < rise {
			rise, merges = w.groups[last-1].level-low.level, true
		}
		if spent := rise * float64(count); spent < w.clock {
			w.clock -= spent
			if !merges {
				low.level += rise
				return
			}
			mass -= rise * low.massPerLoad
			w.groups[last-1].massPerLoad += low.massPerLoad
			w.groups = w.groups[:last]
			continue
		}
		rise = w.clock / float64(count)
		low.level += rise
		mass -= rise * low.massPerLoad
		successful := low.start + w.random.IntN(count)
		w.budget[w.members[successful].to] = 0
		w.counted.events++
		w.remove(successful)
		w.clock = w.random.Exp()
	}
}

// remove records the load of the member at place i and takes it out. Each
// lower group then moves its last member into the gap before its first.
func (w *waterFilling) remove(i int) {
	home := len(w.groups) - 1
	for w.groups[home].start > i {
		home--
	}
	leaving := w.members[i]
	w.load[leaving.to] = w.groups[home].level + leaving.key
	w.groups[home].massPerLoad -= leaving.massPerLoad
	for j := home + 1; j < len(w.groups); j++ {
		w.groups[j].start--
		w.shift(w.groups[j].start, i)
		i = w.groups[j].start
	}
	last := len(w.members) - 1
	w.shift(last, i)
	w.members = w.members[:last]
	if w.groups[home].start == w.end(home) {
		w.groups = slices.Delete(w.groups, home, home+1)
	}
}

func (w *waterFilling) shift(from, to int) {
	if from != to {
		w.members[to] = w.members[from]
		w.place[w.members[to].to] = int32(to)
	}
}

func (w *waterFilling) end(group int) int {
	if group+1 < len(w.groups) {
		return w.groups[group+1].start
	}
	return len(w.members)
}

// admit inserts the live ones among edges, highest first, so that none has to
// pass another.
func (w *waterFilling) admit(edges []entry) {
	entering, sorted := w.entering[:0], true
	for _, edge := range edges {
		if w.live(edge.to) {
			level := w.load[edge.to] - edge.key
			sorted = sorted && (len(entering) == 0 || level <= entering[len(entering)-1].level)
			entering = append(entering, entrant{member{edge.to, 1 / edge.p, edge.key}, level})
		}
	}
	if !sorted {
		slices.SortFunc(entering, func(a, b entrant) int { return cmp.Or(cmp.Compare(b.level, a.level), a.to-b.to) })
	}
	for i := range entering {
		w.insert(&entering[i])
	}
}

func (w *waterFilling) insert(s *entrant) {
	gap := len(w.members)
	w.members = w.members[:gap+1]
	below := len(w.groups)
	for ; below > 0 && w.groups[below-1].level < s.level; below-- {
		lower := &w.groups[below-1]
		w.shift(lower.start, gap)
		gap = lower.start
		lower.start++
	}
	w.members[gap], w.place[s.to] = s.member, int32(gap)
	if below > 0 && w.groups[below-1].level == s.level {
		w.groups[below-1].massPerLoad += s.massPerLoad
		return
	}
	w.groups = slices.Insert(w.groups, below, group{level: s.level, massPerLoad: s.massPerLoad, start: gap})
}

func (w *waterFilling) empty() {
	for i, group := range w.groups {
		for _, member := range w.members[group.start:w.end(i)] {
			w.load[member.to] = group.level + member.key
		}
	}
	w.members, w.groups = w.members[:0], w.groups[:0]
}
