package generators

import (
	"cmp"
	"math"
	"slices"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/knots"
	"github.com/stochmatch/stochmatch/internal/links"
)

// Expand returns the instance with n offline vertices. It is vanishing if p is
// 0. Otherwise it is finite: a batch has mass/p arrivals, rounded and at least
// one unless its phase is Averaged, and an edge has probability rate·p. Batches without edges are left out.
//
// Expand fails on an invalid blueprint, a probability above 1, a value that no instance may hold, or a size beyond
// instance.MaxOffline or instance.MaxEdges. The cost is linear in the edges.
func (b *Blueprint) Expand(n int, p float64) (*instance.Instance, error) {
	if err := b.Validate(); err != nil {
		return nil, err
	}
	if n < 1 || n > instance.MaxOffline {
		return nil, badinput.Errorf("n is %d; it must be from 1 to %d", n, instance.MaxOffline)
	}
	if !(p >= 0 && p <= 1) {
		return nil, badinput.Errorf("p is %v; it must be in [0,1]", p)
	}
	x := expansion{Blueprint: b, n: n, p: p, sizes: b.Sizes(n)}
	if err := x.checkValues(); err != nil {
		return nil, err
	}
	edges := x.countEdges()
	if edges > instance.MaxEdges {
		return nil, badinput.Errorf("n = %d gives %d edges; the limit is %d", n, edges, instance.MaxEdges)
	}
	// All batches share one array of edges, which saves an allocation for each.
	x.edges = make([]instance.Edge, 0, edges)
	in := &instance.Instance{Regime: instance.Vanishing, Offline: x.offline(), Batches: x.batches()}
	if p > 0 {
		in.Regime = instance.Finite
	}
	// Factors that are each valid can multiply to a value that no instance may hold.
	if err := in.Validate(); err != nil {
		return nil, badinput.Errorf("at n = %d: %w", n, err)
	}
	return in, nil
}

// An expansion is a call of Expand.
type expansion struct {
	*Blueprint
	n     int
	p     float64
	sizes []int
	edges []instance.Edge
	// row is room for one row of a table.
	row Curve
}

// checkValues returns the reason, if any, why a weight, a mass or a rate has no form at this n and p.
func (x *expansion) checkValues() error {
	for c, class := range x.Classes {
		if !positiveAndFinite(class.Weight * class.Growth.factor(x.n)) {
			return badinput.Errorf("classes[%d]: the weight at n = %d is not positive and finite", c, x.n)
		}
	}
	for i, phase := range x.Phases {
		if err := x.checkPhase(phase); err != nil {
			return badinput.Errorf("phases[%d]: %w", i, err)
		}
	}
	return nil
}

func (x *expansion) checkPhase(phase Phase) error {
	switch mass := phase.Mass * phase.Growth.factor(x.n); {
	case !positiveAndFinite(mass):
		return badinput.Errorf("the mass at n = %d is not positive and finite", x.n)
	case x.p > 0 && mass/x.p > 1<<53:
		return badinput.Errorf("mass %v at p = %v is too many arrivals to count", mass, x.p)
	}
	for _, link := range phase.Links {
		switch rate := max(link.Rate, link.OwnRate) * link.Growth.factor(x.n); {
		case link.Reach == ReachNone:
		case !positiveAndFinite(rate):
			return badinput.Errorf("a rate at n = %d is not positive and finite", x.n)
		case x.p > 0 && (rate*x.p > 1 || rate*x.p == 0):
			return badinput.Errorf("rate %v at p = %v is no probability in (0,1]", rate, x.p)
		}
	}
	return nil
}

// span returns the half-open range of members that batch i of a phase reaches in a class of the given size, and the
// batch's own member.
func (l Link) span(i, batches, size int) (from, to, own int) {
	narrowing := links.Narrowing{Block: l.Block, Band: l.Band, BandShare: l.BandShare}
	return links.Of(l.Reach).Reach(narrowing, i, batches, size)
}

// countEdges lets Expand refuse an instance that is too large before it allocates one.
func (x *expansion) countEdges() int64 {
	var edges int64
	for _, phase := range x.Phases {
		for c, link := range phase.Links {
			for member := range x.sizes[phase.Driver] {
				from, to, _ := link.span(member, x.sizes[phase.Driver], x.sizes[c])
				edges += int64(to - from)
			}
		}
	}
	return edges
}

// place returns where in its class a member is listed. It is its own inverse.
func (c *VertexClass) place(member, size int) int {
	if c.Reversed {
		return size - 1 - member
	}
	return member
}

func (x *expansion) offline() []instance.Vertex {
	offline := make([]instance.Vertex, 0, x.n)
	for c, class := range x.Classes {
		weight, size := class.Weight*class.Growth.factor(x.n), x.sizes[c]
		for place := range size {
			member := class.place(place, size)
			factor := class.Drift.factor(member, size) * knots.At(class.Curve, member, size)
			offline = append(offline, vertex(len(offline), weight*factor))
		}
	}
	return offline
}

// A timedBatch has the share of its phase that came before it.
type timedBatch struct {
	instance.Batch
	time float64
}

// batches returns the batches of all phases in the order of arrival.
func (x *expansion) batches() []instance.Batch {
	var timed []timedBatch
	start := 0
	for _, phase := range x.Phases {
		if !phase.Interleaved {
			start = len(timed)
		}
		if timed = x.appendPhase(timed, phase); phase.Interleaved {
			slices.SortStableFunc(timed[start:], func(a, b timedBatch) int { return cmp.Compare(a.time, b.time) })
		}
	}
	batches := slices.Grow([]instance.Batch(nil), len(timed))
	for _, batch := range timed {
		batches = append(batches, batch.Batch)
	}
	return batches
}

func (x *expansion) appendPhase(timed []timedBatch, phase Phase) []timedBatch {
	mass, batches := phase.Mass*phase.Growth.factor(x.n), x.sizes[phase.Driver]
	// owed is what rounding has so far kept from an Averaged phase.
	owed := 0.0
	for i := range batches {
		size := mass * phase.Drift.factor(i, batches) * knots.At(phase.Curve, i, batches)
		if x.p > 0 && phase.Averaged {
			owed += size / x.p
			size = math.Floor(owed + 0.5)
			owed -= size
		} else if x.p > 0 && size > 0 {
			size = max(1, math.Round(size/x.p))
		}
		start, first := len(x.edges), 0
		for c := 0; c < len(phase.Links) && size > 0; c++ {
			x.appendEdges(phase.Links[c], i, batches, c, first)
			first += x.sizes[c]
		}
		if len(x.edges) > start {
			batch := instance.Batch{Size: size, Edges: slices.Clip(x.edges[start:])}
			timed = append(timed, timedBatch{batch, float64(i) / float64(batches)})
		}
	}
	return timed
}

// appendEdges appends the edges from batch i of a phase to class c, whose first vertex is given.
func (x *expansion) appendEdges(link Link, i, batches, c, first int) {
	class, size := &x.Classes[c], x.sizes[c]
	from, to, own := link.span(i, batches, size)
	if from == to {
		return
	}
	growth, scale := link.Growth.factor(x.n), cmp.Or(x.p, 1)
	x.row = knots.AppendRow(x.row[:0], link.Table, i, batches)
	top, edges := link.Rate*growth*scale*link.Drift.factor(i, batches), x.edges
	for member := from; member < to; member++ {
		value := top * x.row[0]
		if member == own && link.OwnRate > 0 {
			value = link.OwnRate * growth * scale
		} else if len(x.row) > 1 {
			value = top * knots.At(&x.row, member, size)
		}
		if value > 0 {
			edges = append(edges, instance.Edge{To: first + class.place(member, size), P: value})
		}
	}
	if class.Reversed {
		slices.Reverse(edges[len(x.edges):])
	}
	x.edges = edges
}
