package sim

import (
	"math"

	"github.com/stochmatch/stochmatch/instance"
)

// Hard instances have dense neighbourhoods that change little from one batch
// to the next. The window engines keep the current neighbourhood in a data
// structure and pay only for its changes, however the vertices are numbered.

// A step is a batch, written as a change of the window.
type step struct {
	// batch is the batch's place in the instance.
	batch int
	size  float64
	// first is the batch's first edge, and stands for all where p is constant.
	first entry
	// alone marks a batch with one neighbour, which is outside the window.
	// Such a step leaves the window as it is.
	alone bool
	// The window is emptied if reset is set, and otherwise loses leave. Then
	// it gains enter. A vertex whose p changes is in both.
	reset bool
	leave []int32
	enter []entry
}

// changes counts the events that moving the window takes.
func (s *step) changes() float64 { return float64(len(s.leave) + len(s.enter)) }

// An entry is an edge with what the engines need of it.
type entry struct {
	to        int
	p, hazard float64
	// key is for the engine's use.
	key float64
}

// steps rewrites the batches, or returns nil if that takes more than maxChanges.
func (m *model) steps(maxChanges int) []step {
	var (
		steps   = make([]step, 0, len(m.Batches))
		window  []instance.Edge
		inside  = make([]bool, len(m.Offline))
		leave   []int32
		enter   []entry
		hazards = hazardCache{model: m}
	)
	for i, batch := range m.Batches {
		if len(batch.Edges) == 0 {
			continue
		}
		next := step{batch: i, size: batch.Size, first: hazards.entry(batch.Edges[0])}
		if len(batch.Edges) == 1 && !inside[next.first.to] {
			next.alone = true
			steps = append(steps, next)
			continue
		}
		left, entered := len(leave), len(enter)
		diff(window, batch.Edges,
			func(u int) { leave, inside[u] = append(leave, int32(u)), false },
			func(edge instance.Edge) { enter, inside[edge.To] = append(enter, hazards.entry(edge)), true })
		leaving := len(leave) - left
		// Emptying the window may take time linear in the vertices.
		if kept := len(window) - leaving; leaving > 2*kept && 32*leaving > len(m.Offline) {
			next.reset, leave, enter = true, leave[:left], enter[:entered]
			for _, edge := range batch.Edges {
				enter = append(enter, hazards.entry(edge))
			}
		}
		if len(leave)+len(enter) > maxChanges {
			return nil
		}
		next.leave, next.enter = leave[left:], enter[entered:]
		steps, window = append(steps, next), batch.Edges
	}
	return steps
}

// scanCost estimates the edges that a trial of a scanning engine reads: each
// once, and again for each success in its batch.
func (m *model) scanCost() float64 {
	rescans := 0.0
	for _, batch := range m.Batches {
		if degree := float64(len(batch.Edges)); degree > 0 {
			rescans += degree * min(degree, batch.Size*batch.Edges[0].P)
		}
	}
	if m.Kind.ReadsLoad() && m.longBatches() {
		return levelPasses * float64(m.edges)
	}
	return float64(m.edges) + min(rescans, float64(len(m.Offline)*m.maxDegree))
}

// levelPasses is about how often the search for a batch's level reads its edges.
const levelPasses = 10

// longBatches reports whether the typical batch is more than an arrival or two.
func (m *model) longBatches() bool {
	return !m.finite || m.arrivals() > 2*float64(len(m.Batches))
}

func (m *model) arrivals() float64 {
	total := 0.0
	for _, batch := range m.Batches {
		total += batch.Size
	}
	return total
}

// diff reports the changes that turn one ascending list of edges into another.
func diff(from, to []instance.Edge, leave func(u int), enter func(instance.Edge)) {
	for len(from) > 0 || len(to) > 0 {
		switch {
		case len(from) > 0 && len(to) > 0 && from[0] == to[0]:
			from, to = from[1:], to[1:]
		case len(to) == 0 || len(from) > 0 && from[0].To <= to[0].To:
			leave(from[0].To)
			from = from[1:]
		default:
			enter(to[0])
			to = to[1:]
		}
	}
}

// A hazardCache takes one logarithm for a run of equal probabilities.
type hazardCache struct {
	model     *model
	p, hazard float64
}

func (c *hazardCache) of(p float64) float64 {
	if p != c.p {
		c.p, c.hazard = p, c.model.hazard(p)
	}
	return c.hazard
}

func (c *hazardCache) entry(edge instance.Edge) entry {
	return entry{to: edge.To, p: edge.P, hazard: c.of(edge.P)}
}

// setKeys gives every entering edge its key.
func setKeys(steps []step, key func(entry) float64) {
	for _, step := range steps {
		for i, edge := range step.enter {
			step.enter[i].key = key(edge)
		}
	}
}

// maxChanges returns how many changes of the window are worth making. One costs about as much as scanning two edges.
func (m *model) maxChanges() int {
	if m.anyWindow {
		return math.MaxInt32
	}
	slack := 2 * float64(len(m.Offline))
	changes := min(m.scanCost()/2+slack, float64(m.toBeat)/prices.events, m.maxKeyedChanges())
	if _, isProduct := m.rankProduct(); isProduct && m.suitsBlockScan() {
		changes = min(changes, float64(m.predictBlockScan().work())/prices.events+slack)
	}
	return int(changes)
}
