// This engine is chosen for scores f(w, p)·g(load) on vanishing instances whose neighbourhoods change slowly. A
// trial costs a pass over the distinct levels for each change of the window and each success.

package sim

import (
	"cmp"
	"math"
	"slices"

	"github.com/stochmatch/stochmatch/internal/shape"
)

// waterFilling is the window engine for a level form.
//
// Mass goes to the lowest level. The loads of a class's vertices at that level
// rise together, so the next of them to succeed is a uniform one. If decay is
// load, all vertices are one class. Otherwise each key has its own.
type waterFilling struct {
	*state
	levelSearch
	steps   []step
	classes []keyClass
	// classOf and place say where each vertex in the window is.
	classOf, place []int32
	entering       []entrant
	// If the profile ends at a load that vertices reach, scan plays the rest of a trial that gets to lastLevel.
	scan      *tableScan
	lastLevel float64
}

type entrant struct {
	member
	level float64
}

const (
	// maxKeyClasses is the number of keys beyond which a scan is quicker.
	maxKeyClasses = 32
	// A profile that reaches remoteLoad is followed past its end. A vertex gets there with probability 2e-8 at most.
	remoteLoad = 18
)

func (m *model) suitsWaterFilling() bool {
	_, ok := m.levelForm()
	return ok
}

// maxKeyedChanges is the number of changes of a window beyond which a table scan is quicker. Keys keep the levels
// apart, so each change sorts and moves many groups.
func (m *model) maxKeyedChanges() float64 {
	keyed := !m.finite && m.Kind.ReadsLoad() && m.Kind != shape.LowestLoad
	if !keyed || m.discountsByExp() && m.maxDegree <= fewNeighbours {
		return math.Inf(1)
	}
	return float64(m.edges/4 + 2*len(m.Offline))
}

func planWaterFilling(m *model, steps []step) func(*state) engine {
	t, _ := m.levelForm()
	keyOf, keys, suits := t.keyFunc(m), []float64{0}, true
	if t.profile != nil {
		keys = nil
	}
	// With a profile, an entry's key is the number of its class.
	setKeys(steps, func(edge entry) float64 {
		key := keyOf(edge.to, edge.p)
		if suits = suits && !math.IsNaN(key) && len(keys) <= maxKeyClasses; !suits || t.profile == nil {
			return key
		}
		if !slices.Contains(keys, key) {
			keys = append(keys, key)
		}
		return float64(slices.Index(keys, key))
	})
	if !suits {
		return nil
	}
	var newScan func(*state) engine
	if t.profile != nil && t.profile.EndLoad < remoteLoad {
		if newScan = t.planScan(m); newScan == nil {
			return nil
		}
	}
	return func(s *state) engine {
		w := &waterFilling{
			state: s, steps: steps, levelSearch: levelSearch{profile: t.profile, cohorts: padded[cohort](len(keys))},
			classes: padded[keyClass](len(keys)), entering: padded[entrant](m.maxDegree),
			classOf: padded[int32](len(m.Offline)), place: padded[int32](len(m.Offline)),
		}
		if w.lastLevel = math.Inf(1); newScan != nil {
			w.scan = newScan(s).(*tableScan)
			w.lastLevel = w.scan.lastLevel
		}
		for i, key := range keys {
			w.classes[i] = keyClass{
				key: key, load: s.load, place: w.place,
				members: padded[member](m.maxDegree)[:0], groups: padded[group](m.maxDegree)[:0],
			}
		}
		return w
	}
}

func (w *waterFilling) play() {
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
				w.classes[w.classOf[u]].remove(int(w.place[u]))
			}
		}
		if len(step.enter) > 0 {
			w.admit(step.enter)
		}
		if w.profile == nil {
			w.pour(&w.classes[0], step.size)
		} else if !w.pourClasses(step.size) {
			// The window has spent no vertex's own budget, and budgets have no memory.
			w.empty()
			w.scan.takeOver(step.batch, w.mass)
			break
		}
	}
	w.empty()
	w.countReadings(&w.counted)
}

// pour fills the only class.
func (w *waterFilling) pour(p *keyClass, mass float64) {
	for len(p.groups) > 0 {
		last := len(p.groups) - 1
		low := &p.groups[last]
		count := len(p.members) - low.start
		rise, merges := mass/low.massPerLoad, false
		if last > 0 && p.groups[last-1].level-low.level < rise {
			rise, merges = p.groups[last-1].level-low.level, true
		}
		if spent := rise * float64(count); spent < w.clock {
			w.clock -= spent
			if !merges {
				low.level += rise
				return
			}
			mass -= rise * low.massPerLoad
			p.merge()
			continue
		}
		rise = w.clock / float64(count)
		low.level += rise
		mass -= rise * low.massPerLoad
		w.succeedIn(p)
	}
}

// succeedIn lets a uniform member of a class's lowest group succeed, and winds the clock.
func (w *waterFilling) succeedIn(p *keyClass) {
	start := p.groups[len(p.groups)-1].start
	successful := start + w.random.IntN(len(p.members)-start)
	w.budget[p.members[successful].to] = 0
	w.counted.events++
	p.remove(successful)
	w.clock = w.random.Exp()
}

// pourClasses raises the lowest group of each class, up to the next success or the next group. It reports false if
// mass is left at lastLevel.
func (w *waterFilling) pourClasses(mass float64) bool {
	for w.start(mass, w.maxP); w.mass > 0; {
		low, ceiling, merging := w.lowestGroups()
		if len(w.cohorts) == 0 || low >= w.lastLevel {
			return len(w.cohorts) == 0
		}
		level, rate := w.rise(low, low, max(low, min(ceiling, w.lastLevel))), 0.0
		for i := range w.cohorts {
			if v := &w.cohorts[i]; v.slope > 0 {
				groups := w.classes[v.of].groups
				groups[len(groups)-1].level, groups[len(groups)-1].decay = max(v.load, 0), level+v.key
				rate += v.slope * v.count
			}
		}
		switch {
		case w.clock == 0:
			w.succeedIn(w.drawClass(rate))
		case level >= ceiling:
			merging.merge()
		case level >= w.lastLevel:
			return w.mass == 0
		}
	}
	return true
}

// lowestGroups makes a cohort of each class's lowest group. It returns their lowest level, and the lowest level of
// any other group, with its class.
func (w *waterFilling) lowestGroups() (low, ceiling float64, next *keyClass) {
	low, ceiling, w.cohorts = math.Inf(1), math.Inf(1), w.cohorts[:0]
	for i := range w.classes {
		p := &w.classes[i]
		last := len(p.groups) - 1
		if last < 0 {
			continue
		}
		g := &p.groups[last]
		w.cohorts = w.cohorts[:len(w.cohorts)+1]
		v := &w.cohorts[len(w.cohorts)-1]
		v.key, v.floor, v.base, v.maxLoad = p.key, w.decayOf(g)-p.key, g.level, math.Inf(1)
		v.massPerLoad, v.count, v.of = g.massPerLoad, float64(len(p.members)-g.start), i
		if v.floor < low {
			low = v.floor
		}
		if last > 0 {
			if level := w.decayOf(&p.groups[last-1]) - p.key; level < ceiling {
				ceiling, next = level, p
			}
		}
	}
	return low, ceiling, next
}

func (w *waterFilling) decayOf(g *group) float64 {
	if g.decay == unknownDecay {
		g.decay = w.profile.Decay(g.level)
	}
	return g.decay
}

// drawClass draws the class of a success, in proportion to how fast the classes gain load. Those rates sum to total.
func (w *waterFilling) drawClass(total float64) *keyClass {
	chosen, left := w.cohorts[0].of, total*w.random.Float64()
	for i := 0; i < len(w.cohorts) && left >= 0; i++ {
		if v := &w.cohorts[i]; v.slope > 0 {
			chosen, left = v.of, left-v.slope*v.count
		}
	}
	return &w.classes[chosen]
}

// admit inserts the live ones among edges, highest first, so that none has to
// pass another.
func (w *waterFilling) admit(edges []entry) {
	entering, count, sorted, last := w.entering, 0, true, math.Inf(1)
	budget, load, pooled := w.budget, w.load, w.profile != nil
	for i := range edges {
		edge := &edges[i]
		if budget[edge.to] > 0 {
			e := &entering[count]
			if e.to, e.massPerLoad, e.key = edge.to, 1/edge.p, edge.key; pooled {
				e.key, w.classOf[edge.to] = 0, int32(edge.key)
			}
			e.level = load[edge.to] - e.key
			sorted, last, count = sorted && e.level <= last, e.level, count+1
		}
	}
	entering = entering[:count]
	if !sorted {
		slices.SortFunc(entering, func(a, b entrant) int { return cmp.Or(cmp.Compare(b.level, a.level), a.to-b.to) })
	}
	if only := &w.classes[0]; !pooled {
		for i := range entering {
			only.insert(&entering[i].member, entering[i].level)
		}
		return
	}
	for i := range entering {
		e := &entering[i]
		w.classes[w.classOf[e.to]].insert(&e.member, e.level)
	}
}

func (w *waterFilling) empty() {
	for i := range w.classes {
		w.classes[i].empty()
	}
}
