// This engine plays any score in random order. An arrival reads the edges of its batch.

package sim

import (
	"github.com/stochmatch/stochmatch/internal/graph"
	"github.com/stochmatch/stochmatch/internal/shape"
)

type shuffledScan struct {
	*scan
	order shuffler
}

func planShuffledScan(m *model) *plan {
	p := m.scalarPlan(func(s *state) engine { return &shuffledScan{newScan(s), m.newShuffler()} })
	p.predict = func() tally {
		matches, _ := m.shuffledMatches()
		t := tally{edges: 2 * graph.ArrivalEdges(m.Instance), events: 2 * matches}
		if m.Kind == shape.Opaque || m.Kind == shape.Ranked || m.Kind == shape.Fixed {
			t.scores = t.edges / 4
		}
		return t
	}
	return &p
}

func (s *shuffledScan) play() {
	s.begin()
	for _, batch := range s.order.draw(&s.random) {
		if s.halted.Load() {
			return
		}
		s.gather(s.Batches[batch].Edges)
		s.serve(1)
	}
}

type shuffledDraw struct {
	uniformDraw
	order shuffler
}

func planShuffledDraw(m *model) *plan {
	p := m.scalarPlan(func(s *state) engine { return &shuffledDraw{uniformDraw{s, hazardCache{model: m}}, m.newShuffler()} })
	p.predict = func() tally { return tally{events: drawEvents * m.arrivals()} }
	return &p
}

func (s *shuffledDraw) play() {
	for _, batch := range s.order.draw(&s.random) {
		if s.halted.Load() {
			return
		}
		edge, ok := s.pick(s.Batches[batch].Edges)
		if ok {
			s.counted.events += drawEvents
			s.match(edge.To, edge.P, s.hazards.of(edge.P))
		}
	}
}
