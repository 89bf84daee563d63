package reduced

import (
	"math"
	"slices"

	"github.com/stochmatch/stochmatch/instance"
)

const (
	// maxParts is the most parts that a piece is cut into in one round.
	maxParts = 4
	// A quick mesh has about this many slots, and no use for pieces in which
	// a vertex's load can grow by less than quickLoad.
	quickSlots, quickLoad = 600, 0.125
)

// A piece is the stretch of a batch from start to end, in arrivals or mass.
type piece struct {
	batch      int
	start, end float64
	// first is the slot of its first edge.
	first int
	// Rising offers mirror a decay at the rate bend, or rise evenly if that is 0.
	// One that ends at 1 amounts to rise.
	bend, rise float64
}

func (p piece) size() float64 { return p.end - p.start }

// A slot is an edge during a piece.
type slot struct {
	// A live vertex that is offered the whole piece succeeds with chance success,
	// and is still live at the last arrival with chance survival.
	success, survival float64
	// constrained means that the LPs hold the offers to the chance of being live.
	constrained bool
	// omitted means that the LPs leave the slot out.
	omitted bool
}

// A mesh cuts the batches that have edges into pieces.
type mesh struct {
	in *instance.Instance
	// unit is the size of an arrival: 1, or 0 if they are vanishing.
	unit   float64
	pieces []piece
	slots  []slot
	// exact means that every piece is simple.
	exact bool
	// constrainAll constrains every slot. Otherwise constraints are added as they are needed.
	constrainAll bool
	// sifting is nil unless slots may be omitted.
	sifting *sifting
}

func emptyMesh(in *instance.Instance) *mesh {
	m := &mesh{in: in, exact: true, slots: make([]slot, 0, in.NumEdges())}
	if in.Regime == instance.Finite {
		m.unit = 1
	}
	return m
}

// newMesh leaves batches whole, except that it cuts off a long tail in which no neighbour can still be live.
func newMesh(in *instance.Instance, quick bool) *mesh {
	m := emptyMesh(in)
	m.constrainAll = constrainsAll(in, quick)
	for b, batch := range in.Batches {
		if len(batch.Edges) == 0 {
			continue
		}
		start := 0.0
		if horizon := m.horizon(batch); horizon < batch.Size/2 {
			m.add(b, 0, horizon, nil)
			start = horizon
		}
		m.add(b, start, batch.Size, nil)
	}
	return m
}

// constrainsAll weighs the cost of a constraint, which grows with the square of the number
// of offline vertices, against that of the rounds that find the constraints needed.
// Those are many if the instance is long, and a quick solve cannot wait for them.
func constrainsAll(in *instance.Instance, quick bool) bool {
	const always, ifQuick, ifLong, long = 16, 48, 128, 10
	n := len(in.Offline)
	return n <= always || quick && n <= ifQuick || n <= ifLong && len(in.Batches) > long*n
}

// horizon is a stretch of the batch that is enough for all its neighbours to
// succeed, but for a chance of e^−40.
func (m *mesh) horizon(batch instance.Batch) float64 {
	total, longest := 0.0, 0.0
	for _, edge := range batch.Edges {
		total, longest = total+1/edge.P, max(longest, 1/edge.P)
	}
	return m.whole(total + 40*longest)
}

// whole rounds a position to the nearest one at which a batch can be cut.
func (m *mesh) whole(position float64) float64 {
	if m.unit == 0 {
		return position
	}
	return math.Round(position)
}

func (m *mesh) edges(p piece) []instance.Edge { return m.in.Batches[p.batch].Edges }

// simple reports whether any totals that the outer LP allows can be offered.
func (m *mesh) simple(p piece) bool {
	return p.size() == m.unit || len(m.edges(p)) == 1
}

// add appends a piece, which keeps the constraints and omissions of the one it was cut from, if any.
func (m *mesh) add(batch int, start, end float64, parent []slot) {
	piece := piece{batch: batch, start: start, end: end, first: len(m.slots)}
	piece.bend, piece.rise = m.rising(piece)
	m.pieces, m.exact = append(m.pieces, piece), m.exact && m.simple(piece)
	edges, size := m.edges(piece), piece.size()
	var slot slot
	for i, edge := range edges {
		if i == 0 || edge.P != edges[i-1].P {
			slot.success, slot.survival = m.decay(edge.P, size)
		}
		slot.constrained = m.constrainAll || len(edges) == 1 || parent != nil && parent[i].constrained
		slot.omitted = parent != nil && parent[i].omitted
		m.slots = append(m.slots, slot)
	}
}

// decay returns a slot's success and survival.
func (m *mesh) decay(p, size float64) (success, survival float64) {
	if size == m.unit {
		return p, 1
	}
	rate := -p
	if m.unit > 0 {
		rate = math.Log1p(-p)
	}
	return -math.Expm1(rate * size), math.Exp(rate * (size - m.unit))
}

// rising returns a piece's bend and rise. The bend of its slowest edge is the
// most that keeps the sum of offers highest at an end; with equal probabilities
// it wastes no room at all. A slight one would only lose digits.
func (m *mesh) rising(p piece) (bend, rise float64) {
	const slight = 0.02
	bend = math.Inf(1)
	for _, edge := range m.edges(p) {
		bend = min(bend, edge.P)
	}
	if bend*(p.size()-m.unit) < slight {
		return 0, p.size() / 2
	}
	success, survival := m.decay(bend, p.size())
	return bend, (p.size() - success/bend) / (1 - survival)
}

// fastest returns the highest probability, or rate, of a piece's edges.
func (m *mesh) fastest(p piece) (rate float64) {
	for _, edge := range m.edges(p) {
		rate = max(rate, edge.P)
	}
	return rate
}

// cut returns a mesh in which each piece is in that many parts, or in as many
// as it has room for. They are equal, unless the piece spans several scales of
// time: then they grow geometrically.
func (m *mesh) cut(parts []int) *mesh {
	const severalScales = 32
	finer := &mesh{in: m.in, unit: m.unit, exact: true, constrainAll: m.constrainAll, sifting: m.sifting}
	for k, piece := range m.pieces {
		start, scale := piece.start, max(piece.start, 1/m.fastest(piece))
		for part := 1; part < parts[k]; part++ {
			share := float64(part) / float64(parts[k])
			end := piece.start + share*piece.size()
			if piece.end > severalScales*scale {
				end = scale * math.Pow(piece.end/scale, share)
			}
			if end = m.whole(end); start < end && end < piece.end {
				finer.add(piece.batch, start, end, m.slots[piece.first:])
				start = end
			}
		}
		finer.add(piece.batch, start, piece.end, m.slots[piece.first:])
	}
	return finer
}

// partsFor returns the fewest parts that should bring the pieces' errors down
// to target in all, given that n parts divide an error by n².
func (m *mesh) partsFor(errs []float64, target float64) []int {
	total := 0.0
	for k, piece := range m.pieces {
		if m.simple(piece) || !(errs[k] > 0) {
			errs[k] = 0
		}
		total += math.Cbrt(errs[k])
	}
	// The worst piece is always cut.
	perPart := min(math.Sqrt(target/total), math.Cbrt(slices.Max(errs))/2)
	parts := make([]int, len(errs))
	for k, err := range errs {
		if err > 0 {
			parts[k] = int(min(maxParts, math.Cbrt(err)/perPart+0.7))
		}
	}
	return parts
}

// quickParts shares out a fixed number of slots. Pieces of few edges get more
// parts: they are cheap, and their offers are the likeliest to be at their limit.
func (m *mesh) quickParts() []int {
	const mostParts = 16
	need, cost := make([]float64, len(m.pieces)), 0.0
	for k, piece := range m.pieces {
		if degree := float64(len(m.edges(piece))); !m.simple(piece) {
			need[k] = min(mostParts, piece.size()*m.fastest(piece)/quickLoad) / degree
			cost += need[k] * degree
		}
	}
	parts := make([]int, len(m.pieces))
	for k, piece := range m.pieces {
		if need[k] > 0 {
			parts[k] = int(math.Ceil(need[k] * min(quickSlots/cost, float64(len(m.edges(piece))))))
		}
	}
	return parts
}
