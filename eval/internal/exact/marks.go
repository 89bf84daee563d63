package exact

import (
	"math"
	"math/bits"

	"github.com/stochmatch/stochmatch/instance"
)

// A field is a run of bits within one word of a state.
type field struct {
	word  int
	shift uint
	mask  uint64
}

func (f field) get(key []uint64) uint64 { return key[f.word] >> (f.shift & 63) & f.mask }

func (f field) set(key []uint64, value uint64) {
	key[f.word] = key[f.word]&^(f.mask<<(f.shift&63)) | value<<(f.shift&63)
}

// noMark is the mark of a vertex that has succeeded, or that no later arrival reaches.
const noMark = 0

// marks keeps what a rule reads of each live vertex as a number from 1, in the words of a state after the first.
// It is the number of the vertex's load, or its place by rank among the live ones, or else 1.
type marks struct {
	rule  problem
	of    []field
	width int
	// byRank says that the marks are places by rank.
	byRank bool
	// loads is indexed by mark, and markOf by the rounded bits of a load.
	loads  []float64
	markOf map[uint64]uint64

	live   []instance.Edge
	scores []float64
}

func newMarks(p problem) *marks {
	m := &marks{rule: p, of: make([]field, len(p.Offline)), loads: []float64{0, 0}, markOf: map[uint64]uint64{}}
	size := 1
	if p.kind.ReadsLoad() {
		size = bits.Len(maxCanonical)
	} else if m.byRank = p.kind.ReadsRank(); m.byRank {
		size = bits.Len(uint(len(p.Offline)))
	}
	perWord := 64 / size
	for u := range m.of {
		m.of[u] = field{1 + u/perWord, uint(u % perWord * size), 1<<size - 1}
	}
	m.width = 2 + (len(m.of)-1)/perWord
	return m
}

// start returns the distribution of states before any arrival, with the first word of key. It refuses if there is no
// time for that much work on each.
func (m *marks) start(key []uint64, workEach float64) (*states, error) {
	if !m.byRank {
		for _, mark := range m.of {
			mark.set(key, 1)
		}
		start := newStates(m.width, 1)
		start.add(key, 1)
		return start, nil
	}
	c, err := newRankingChain(m.rule)
	if err != nil {
		return nil, err
	}
	lists, err := c.allOrders(workEach)
	if err != nil {
		return nil, err
	}
	start := newStates(m.width, lists.len())
	for i, list := range lists.keys {
		clear(key[1:])
		for place := uint64(1); list != 0; place, list = place+1, list>>c.symbolBits {
			// Twins are interchangeable, so the first that has no place yet takes this one.
			symbol := int(list & (1<<c.symbolBits - 1))
			u := c.member[symbol]
			for c.symbol[u] != symbol || m.of[u].get(key) != noMark {
				u++
			}
			m.of[u].set(key, place)
		}
		start.add(key, lists.prob[i])
		if err := m.rule.meter.charge(start, 1, float64(5*len(m.of))); err != nil {
			return nil, err
		}
	}
	return start, nil
}

// choices returns the edges among which an arrival chooses uniformly, and the work of finding them. At least one
// neighbour must be live. The result is valid until the next call.
func (m *marks) choices(edges []instance.Edge, key []uint64) (_ []instance.Edge, work float64) {
	m.live, m.scores, work = m.live[:0], m.scores[:0], float64(10+4*len(edges))
	for _, edge := range edges {
		if m.of[edge.To].get(key) != noMark {
			m.live = append(m.live, edge)
		}
	}
	if m.rule.kind.DrawsAnew() || len(m.live) == 1 {
		return m.live, work
	}
	for _, edge := range m.live {
		mark := m.of[edge.To].get(key)
		score := -float64(mark)
		if !m.byRank {
			score, work = m.rule.score(edge, m.loads[mark]), work+scoreCost
		}
		m.scores = append(m.scores, score)
	}
	best := firstBest(m.scores)
	return m.live[best : best+1], work
}

// fail records a match that failed, and returns the work that it took.
func (m *marks) fail(key []uint64, edge instance.Edge) float64 {
	if !m.rule.kind.ReadsLoad() {
		return 0
	}
	load := m.loads[m.of[edge.To].get(key)] + edge.P
	rounded := roundedBits(math.Float64bits(load))
	mark, known := m.markOf[rounded]
	if !known {
		mark = uint64(len(m.loads))
		m.markOf[rounded], m.loads = mark, append(m.loads, load)
	}
	m.of[edge.To].set(key, mark)
	return 25
}

// remove takes away a vertex's mark, if it has one.
func (m *marks) remove(key []uint64, u int) {
	place := m.of[u].get(key)
	m.of[u].set(key, noMark)
	if !m.byRank || place == noMark {
		return
	}
	for _, mark := range m.of {
		if mark.get(key) > place {
			key[mark.word] -= 1 << (mark.shift & 63)
		}
	}
}
