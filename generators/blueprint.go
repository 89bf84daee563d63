package generators

import (
	"cmp"
	"math"
	"slices"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/links"
)

// A Blueprint describes a regular instance at every size, by a few classes of
// offline vertices and a few phases of arrivals. It expands at any n, in either regime.
//
// A blueprint cannot express a structure whose number of parts grows with n, such as a binary tree; a class that
// keeps its size, or a weight that grows, as n does; bands and random neighbourhoods; interleaved phases; rates that
// differ among a batch's neighbours in one class; or changes that are not geometric.
type Blueprint struct {
	// Classes are in the order that breaks ties.
	Classes []VertexClass `json:"classes"`
	// Phases are in the order of arrival.
	Phases []Phase `json:"phases"`
}

// A VertexClass is a run of offline vertices.
type VertexClass struct {
	// Share is the size of the class, relative to the sum of all shares.
	Share  float64 `json:"share"`
	Weight float64 `json:"weight"`
	// Drift changes the weight from member to member.
	Drift Drift `json:"drift,omitempty"`
}

// A Drift changes a value geometrically along a class or a phase. It is the
// natural logarithm of the last value over the first, from -30 to 30. The
// stated value is the largest: the first if the drift is negative, else the last.
type Drift float64

// maxDrift keeps the least value of a drift, e^-30 of the largest, above the rounding error of the largest.
const maxDrift = 30

func (d Drift) valid() bool { return math.Abs(float64(d)) <= maxDrift }

// factor returns what multiplies the value at place i of count.
func (d Drift) factor(i, count int) float64 {
	if d == 0 || count == 1 {
		return 1
	}
	if d > 0 {
		i -= count - 1
	}
	return math.Exp(float64(d) * float64(i) / float64(count-1))
}

// A Phase is one batch for each member of a class.
type Phase struct {
	// Driver is the index of that class.
	Driver int `json:"driver"`
	// Mass is the mass of each batch.
	Mass float64 `json:"mass"`
	// Drift changes the mass from batch to batch.
	Drift Drift `json:"drift,omitempty"`
	// Links has one entry for each class.
	Links []Link `json:"links"`
}

// A Link joins the batches of a phase to a class.
type Link struct {
	Reach Reach `json:"reach"`
	// Rate is the rate of the edges. ReachNone ignores it.
	Rate float64 `json:"rate,omitempty"`
	// Drift changes the rate from batch to batch.
	Drift Drift `json:"drift,omitempty"`
}

// A Reach says which members of a class are neighbours of a batch.
type Reach string

const (
	// ReachNone is no member.
	ReachNone Reach = "none"
	// ReachAll is every member.
	ReachAll Reach = "all"
	// ReachOwn is the member whose relative position in the class is that of
	// the batch in its phase.
	ReachOwn Reach = "own"
	// ReachSuffix is that member and all after it.
	ReachSuffix Reach = "suffix"
	// ReachPrefix is that member and all before it.
	ReachPrefix Reach = "prefix"
)

// span returns the half-open range of members that batch i of a phase reaches in a class of the given size.
func (r Reach) span(i, batches, size int) (from, to int) {
	kind := links.Of(r)
	if kind == nil || size == 0 {
		return 0, 0
	}
	return kind.Span(int(int64(i)*int64(size)/int64(batches)), size)
}

// Clone returns a copy that shares no memory with b.
func (b *Blueprint) Clone() *Blueprint {
	clone := &Blueprint{Classes: slices.Clone(b.Classes), Phases: slices.Clone(b.Phases)}
	for i := range clone.Phases {
		clone.Phases[i].Links = slices.Clone(clone.Phases[i].Links)
	}
	return clone
}

// Validate returns the first way in which the blueprint is malformed, or nil.
func (b *Blueprint) Validate() error {
	if len(b.Classes) == 0 || len(b.Phases) == 0 {
		return badinput.Errorf("a blueprint needs a class and a phase")
	}
	total := 0.0
	for i, class := range b.Classes {
		total += class.Share
		if !positiveAndFinite(class.Share) || !positiveAndFinite(total) || !positiveAndFinite(class.Weight) {
			return badinput.Errorf("classes[%d]: share and weight must be positive and finite", i)
		}
		if !class.Drift.valid() {
			return badinput.Errorf("classes[%d]: drift must be within ±%d", i, maxDrift)
		}
	}
	for i, phase := range b.Phases {
		if err := phase.validate(len(b.Classes)); err != nil {
			return badinput.Errorf("phases[%d]: %w", i, err)
		}
	}
	return nil
}

func (p Phase) validate(classes int) error {
	switch {
	case p.Driver < 0 || p.Driver >= classes:
		return badinput.Errorf("driver %d is not one of the %d classes", p.Driver, classes)
	case !positiveAndFinite(p.Mass):
		return badinput.Errorf("mass must be positive and finite")
	case !p.Drift.valid():
		return badinput.Errorf("drift must be within ±%d", maxDrift)
	case len(p.Links) != classes:
		return badinput.Errorf("%d links for %d classes", len(p.Links), classes)
	}
	for i, link := range p.Links {
		switch {
		case link.Reach == ReachNone:
		case links.Of(link.Reach) == nil:
			return badinput.Errorf("links[%d]: unknown reach %q; choose from %s", i, link.Reach, links.Names())
		case !positiveAndFinite(link.Rate):
			return badinput.Errorf("links[%d]: rate must be positive and finite", i)
		case !link.Drift.valid():
			return badinput.Errorf("links[%d]: drift must be within ±%d", i, maxDrift)
		}
	}
	return nil
}

func positiveAndFinite(x float64) bool { return x > 0 && !math.IsInf(x, 1) }

// Sizes returns how many of n offline vertices each class of a valid blueprint
// gets. The boundaries between classes are rounded, so a class may be empty.
func (b *Blueprint) Sizes(n int) []int {
	total := 0.0
	for _, class := range b.Classes {
		total += class.Share
	}
	sizes := make([]int, len(b.Classes))
	share, start := 0.0, 0
	for i, class := range b.Classes {
		share += class.Share
		end := int(math.Round(share / total * float64(n)))
		sizes[i], start = end-start, end
	}
	return sizes
}

// Expand returns the instance with n offline vertices. It is vanishing if p is
// 0. Otherwise it is finite: a batch has mass/p arrivals, rounded and at least
// one, and an edge has probability rate·p. Batches without edges are left out.
//
// Expand fails on an invalid blueprint, a probability above 1, or a size beyond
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
	sizes := b.Sizes(n)
	edges := b.countEdges(sizes)
	if edges > instance.MaxEdges {
		return nil, badinput.Errorf("n = %d gives %d edges; the limit is %d", n, edges, instance.MaxEdges)
	}
	in := &instance.Instance{Regime: instance.Vanishing, Offline: make([]instance.Vertex, 0, n)}
	if p > 0 {
		in.Regime = instance.Finite
	}
	for c, class := range b.Classes {
		for member := range sizes[c] {
			weight := class.Weight * class.Drift.factor(member, sizes[c])
			in.Offline = append(in.Offline, vertex(len(in.Offline), weight))
		}
	}
	// All batches share one array of edges, which saves an allocation for each.
	store := make([]instance.Edge, 0, edges)
	for i, phase := range b.Phases {
		if p > 0 {
			if err := phase.checkFinite(p); err != nil {
				return nil, badinput.Errorf("phases[%d]: %w", i, err)
			}
		}
		for member := range sizes[phase.Driver] {
			start, size := len(store), phase.Mass*phase.Drift.factor(member, sizes[phase.Driver])
			if p > 0 {
				size = max(1, math.Round(size/p))
			}
			if store = phase.appendEdges(store, member, sizes, cmp.Or(p, 1)); len(store) > start {
				in.Batches = append(in.Batches, instance.Batch{Size: size, Edges: slices.Clip(store[start:])})
			}
		}
	}
	return in, nil
}

// checkFinite returns the reason, if any, why the phase has no finite form at the probability scale.
func (p Phase) checkFinite(scale float64) error {
	if p.Mass/scale > 1<<53 {
		return badinput.Errorf("mass %v at p = %v is too many arrivals to count", p.Mass, scale)
	}
	for _, link := range p.Links {
		if probability := link.Rate * scale; link.Reach != ReachNone && (probability > 1 || probability == 0) {
			return badinput.Errorf("rate %v at p = %v is no probability in (0,1]", link.Rate, scale)
		}
	}
	return nil
}

// countEdges lets Expand refuse an instance that is too large before it allocates one.
func (b *Blueprint) countEdges(sizes []int) int64 {
	var edges int64
	for _, phase := range b.Phases {
		for member := range sizes[phase.Driver] {
			for c, link := range phase.Links {
				from, to := link.Reach.span(member, sizes[phase.Driver], sizes[c])
				edges += int64(to - from)
			}
		}
	}
	return edges
}

// appendEdges appends the edges of the phase's batch for one member of the driving class.
func (p Phase) appendEdges(edges []instance.Edge, member int, sizes []int, scale float64) []instance.Edge {
	first := 0
	for c, link := range p.Links {
		from, to := link.Reach.span(member, sizes[p.Driver], sizes[c])
		value := link.Rate * scale * link.Drift.factor(member, sizes[p.Driver])
		for u := first + from; u < first+to; u++ {
			edges = append(edges, instance.Edge{To: u, P: value})
		}
		first += sizes[c]
	}
	return edges
}
