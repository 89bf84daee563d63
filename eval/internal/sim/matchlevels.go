// This engine plays Balance in random order, if p is equal. Each number of matches has a bitset of its live vertices.
// Vertices only rise, so a batch goes on searching where its last arrival found a neighbour.

package sim

import (
	"math"
	"math/bits"
	"sync"

	"github.com/stochmatch/stochmatch/internal/shape"
)

// maxLevelWords keeps the room that a worker sets aside within 8 MiB.
const maxLevelWords = 1 << 20

func (m *model) suitsMatchLevels() bool {
	return m.countsMatches() && m.isDense() && m.likelyLevels()*float64(m.words()) <= maxLevelWords
}

// likelyLevels is a number of levels that a trial all but never exceeds.
func (m *model) likelyLevels() float64 { return min(m.arrivals(), math.Ceil(shape.MaxLoad/m.maxP)) + 2 }

type matchLevels struct {
	*state
	order shuffler
	rows  []bitRow
	// levels has one bitset after another, up to the highest level reached.
	levels []uint64
	// places has, for each batch, a place in levels before which it has no neighbour.
	places []levelPlace
}

// A levelPlace is a word of the level that begins at start.
type levelPlace struct{ start, word int32 }

func planMatchLevels(m *model) *plan {
	rows := sync.OnceValue(m.bitRows)
	p := m.scalarPlan(func(s *state) engine {
		return &matchLevels{s, m.newShuffler(), rows(), padded[uint64](int(m.likelyLevels()) * m.words()),
			padded[levelPlace](len(m.Batches))}
	})
	p.predict = func() tally {
		// A batch passes the levels that most vertices reach, unless it has too few arrivals to get so far.
		f := m.forecastShuffled()
		levels := 2 * f.matches / float64(len(m.Offline))
		if m.maxP == 1 {
			levels = 1
		}
		return tally{edges: float64(len(m.Batches)*m.words()) * levels, events: 1.5 * f.matches}
	}
	return &p
}

func (e *matchLevels) play() {
	words, steps, matches := e.words(), 0, 0
	// The level that begins at top also keeps the vertices with more matches.
	levels, top := e.levels[:words], int(min(min(e.matchCap, maxShuffled)*int64(words), math.MaxInt32))
	bitset(levels).fill(len(e.Offline))
	clear(e.places)
	for _, i := range e.order.draw(&e.random) {
		if e.halted.Load() {
			return
		}
		row, place := &e.rows[i], &e.places[i]
		start, word := int(place.start), int(place.word)
		var found uint64
		for start < len(levels) {
			if found = levels[start+word] & row.bitset[word]; found != 0 {
				break
			}
			steps++
			if word++; word == words {
				start, word = start+words, 0
			}
		}
		if found == 0 {
			place.start = math.MaxInt32
			continue
		}
		*place = levelPlace{int32(start), int32(word)}
		matches++
		levels[start+word] ^= found & -found
		if !e.match(64*word+bits.TrailingZeros64(found), row.p, row.hazard) {
			if start = min(start+words, top); start == len(levels) {
				levels = append(levels, make([]uint64, words)...)
			}
			levels[start+word] |= found & -found
		}
	}
	e.counted.edges += float64(2 * steps)
	e.counted.events += 1.5 * float64(matches)
}
