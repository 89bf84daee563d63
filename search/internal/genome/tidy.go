package genome

import (
	"cmp"
	"slices"

	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
)

// tidy removes what has no effect at the size of the space, and so could spoil a larger size unseen, and then
// normalises the rest. It reports whether a blueprint within the limits is left.
func (s Space) tidy(b *generators.Blueprint) bool {
	for {
		b.Phases = slices.DeleteFunc(b.Phases, func(p generators.Phase) bool {
			return !slices.ContainsFunc(p.Links, linked) || isFixed(b.Classes[p.Driver])
		})
		if len(b.Phases) == 0 {
			return false
		}
		c := idleClass(b, s.Size)
		if c < 0 {
			break
		}
		dropClass(b, c)
	}
	s.normalise(b)
	return len(b.Classes) <= maxClasses && len(b.Phases) <= maxPhases
}

// idleClass returns a class that is empty at size n or that no phase reaches, or -1.
func idleClass(b *generators.Blueprint, n int) int {
	for c, size := range b.Sizes(n) {
		if size == 0 || !slices.ContainsFunc(b.Phases, func(p generators.Phase) bool { return linked(p.Links[c]) }) {
			return c
		}
	}
	return -1
}

func firstGrowing(b *generators.Blueprint) int {
	return slices.IndexFunc(b.Classes, func(c generators.VertexClass) bool { return !isFixed(c) })
}

// ownRate returns the rate from a phase to its driver's own vertex, or 1 if there is no such edge.
func ownRate(phase generators.Phase) float64 {
	link := phase.Links[phase.Driver]
	return cmp.Or(link.OwnRate, link.Rate, 1)
}

// loadOf returns the load that a whole batch would put on that vertex.
func loadOf(phase generators.Phase) float64 { return phase.Mass * ownRate(phase) }

// saturate gives a phase the mass that would just fill its driving class.
func saturate(phase *generators.Phase) {
	phase.Mass, phase.Curve, phase.Averaged = 1/ownRate(*phase), nil, false
}

// normalise makes the shares sum to 1 and the largest knot of each curve 1, and brings all numbers within bounds.
// The rates to a class of fixed size fall as 1/n, so that it lasts equally long at every size.
func (s Space) normalise(b *generators.Blueprint) {
	shares := 0.0
	for _, class := range b.Classes {
		shares += class.Share
	}
	for c := range b.Classes {
		class := &b.Classes[c]
		if !s.Class.Weighted {
			class.Weight, class.Curve, class.Growth = 1, nil, 0
		}
		class.Weight = clamp(class.Weight*normaliseCurve(&class.Curve), minRatio, maxWeight)
		if !isFixed(*class) {
			class.Share, class.Growth = max(class.Share/shares, minShare), 0
		}
	}
	for i := range b.Phases {
		phase := &b.Phases[i]
		load := loadOf(*phase) * normaliseCurve(&phase.Curve)
		for c := range phase.Links {
			s.normaliseLink(&phase.Links[c], b.Classes[c])
		}
		phase.Mass, phase.Growth = min(clamp(load, minMass, maxMass)/ownRate(*phase), maxMass/minRatio), 0
		phase.Averaged = phase.Averaged && s.Class.Regime == instance.Finite
		phase.Interleaved = phase.Interleaved && i > 0 && !s.Class.RandomOrder
	}
}

func (s Space) normaliseLink(link *generators.Link, class generators.VertexClass) {
	switch {
	case !linked(*link):
		*link = noLink
		return
	case class.Size == 1 && link.OwnRate > 0:
		*link = generators.Link{Reach: generators.ReachAll, Rate: link.OwnRate}
	case class.Size == 1:
		*link = generators.Link{Reach: generators.ReachAll, Rate: link.Rate, Table: link.Table}
	case link.Reach == generators.ReachOwn && link.OwnRate > 0:
		*link = generators.Link{Reach: generators.ReachOwn, Rate: link.OwnRate}
	case link.Reach == generators.ReachOwn:
		widen(link)
	}
	if s.Class.Equal {
		link.Rate, link.OwnRate, link.Table = 1, 0, nil
	}
	least, most := minRatio/max(1, class.Weight), 1.0
	if s.Class.Regime == instance.Vanishing {
		most = 1 / minRatio
	}
	link.Rate, link.BandShare = clamp(link.Rate*normaliseTable(&link.Table), least, most), min(link.BandShare, 1)
	if link.OwnRate > 0 {
		link.OwnRate = clamp(link.OwnRate, least, most)
	}
	if link.Growth = 0; isFixed(class) && !s.Class.Equal {
		link.Growth = -1
	}
}

// normaliseTable divides a table by its largest knot, which it returns. It removes a table that has only that one.
func normaliseTable(t **generators.Table) float64 {
	if *t == nil {
		return 1
	}
	top := 0.0
	mapKnots(*t, func(knot float64) float64 {
		top = max(top, knot)
		return knot
	})
	top = cmp.Or(top, 1)
	mapKnots(*t, func(knot float64) float64 { return max(knot/top, minRatio) })
	if rows, columns := shapeOf(*t); rows*columns == 1 {
		*t = nil
	}
	return top
}

func normaliseCurve(c **generators.Curve) float64 {
	t := asTable(*c)
	top := normaliseTable(&t)
	if t == nil {
		*c = nil
	}
	return top
}

// Adopt returns a copy of a valid blueprint genome from elsewhere, in the form that the space's own genomes have. It
// reports whether a genome is left.
func (s Space) Adopt(g Genome) (Genome, bool) {
	b, top := g.Blueprint.Clone(), 0.0
	replaceDrifts(b)
	for _, phase := range b.Phases {
		for _, link := range phase.Links {
			if linked(link) {
				top = max(top, link.Rate, link.OwnRate)
			}
		}
	}
	// A finite class has no room for a rate above 1, and an equal one has no other.
	if s.Class.Equal || s.Class.Regime == instance.Finite && top > 1 {
		for i := range b.Phases {
			b.Phases[i].Mass *= top
			for c := range b.Phases[i].Links {
				link := &b.Phases[i].Links[c]
				link.Rate, link.OwnRate = link.Rate/top, link.OwnRate/top
			}
		}
	}
	g.Blueprint = b
	return g, s.tidy(b)
}
