package genome

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/internal/links"
)

var noLink = generators.Link{Reach: generators.ReachNone}

func linked(link generators.Link) bool { return link.Reach != generators.ReachNone }

func isFixed(class generators.VertexClass) bool { return class.Size > 0 }

// randomBlueprint draws a number of classes that grow and, if asked and able, one that does not.
//
// Arrivals that the benchmark has no use for only help the algorithm. So each class gets a phase that is meant for it,
// and the phase's other links are there to lead the algorithm astray.
func (s Space) randomBlueprint(growing int, fixed bool, r *rand.Rand) *generators.Blueprint {
	e := blueprintEdit{Blueprint: new(generators.Blueprint), space: s, r: r}
	e.plant(generators.VertexClass{Share: 0.1 + r.Float64(), Weight: 1})
	for range growing - 1 {
		e.addClass()
	}
	if fixed {
		e.addFixedClass()
	}
	return e.Blueprint
}

func (e blueprintEdit) addClass() bool {
	return e.plant(generators.VertexClass{Share: 0.1 + e.r.Float64(), Weight: randomRatio(e.space.Class.Weighted, e.r)})
}

// addFixedClass needs unequal rates, since a few vertices could not otherwise last through a phase.
func (e blueprintEdit) addFixedClass() bool {
	class := generators.VertexClass{Size: 1 + e.r.IntN(2)*e.r.IntN(3), Weight: 1}
	if e.space.Class.Weighted {
		// Only a weight that grows with n keeps a few vertices a fixed part of the value.
		class.Weight, class.Growth = min(maxWeight, math.Pow(maxWeight, 2*e.r.Float64())), 1
	}
	return !e.space.Class.Equal && e.plant(class)
}

// plant inserts a class, and a phase that is meant for it, each at a random place.
func (e blueprintEdit) plant(class generators.VertexClass) bool {
	c, at := e.r.IntN(len(e.Classes)+1), e.r.IntN(len(e.Phases)+1)
	class.Reversed = !isFixed(class) && e.r.IntN(4) == 0
	insertClass(e.Blueprint, c, class)
	phase := generators.Phase{Driver: c, Mass: 1, Links: slices.Repeat([]generators.Link{noLink}, len(e.Classes))}
	for isFixed(e.Classes[phase.Driver]) {
		phase.Driver = e.r.IntN(len(e.Classes))
	}
	if isFixed(class) || e.r.IntN(4) == 0 {
		phase.Mass, phase.Averaged = randomMass(e.r), true
	}
	// A wrong match costs most if a later phase needs the vertex, so such links are the likelier.
	for i := range e.Phases {
		if (e.r.IntN(4) > 0) == (i < at) {
			e.Phases[i].Links[c] = e.randomLink(c)
		}
	}
	for other := range e.Classes {
		drives := func(p generators.Phase) bool { return p.Driver == other }
		if (e.r.IntN(4) > 0) == slices.ContainsFunc(e.Phases[at:], drives) {
			phase.Links[other] = e.randomLink(other)
		}
	}
	if phase.Links[c] = e.randomLink(c); !isFixed(class) {
		phase.Links[c] = generators.Link{Reach: generators.ReachOwn, Rate: 1}
		if e.r.IntN(2) == 0 {
			phase.Links[c].Reach = e.randomReach()
		}
		if !e.space.Class.Equal && e.r.IntN(2) == 0 {
			phase.Links[c].Rate, phase.Links[c].OwnRate = math.Exp(e.r.NormFloat64()/2), 1
		}
	}
	e.Phases = slices.Insert(e.Phases, at, phase)
	return true
}

// insertClass adds a class that no phase reaches.
func insertClass(b *generators.Blueprint, c int, class generators.VertexClass) {
	b.Classes = slices.Insert(b.Classes, c, class)
	for i := range b.Phases {
		phase := &b.Phases[i]
		if phase.Links = slices.Insert(phase.Links, c, noLink); phase.Driver >= c {
			phase.Driver++
		}
	}
}

func (e blueprintEdit) randomReach() generators.Reach {
	return generators.Reach(links.Kinds[e.r.IntN(len(links.Kinds))].Name)
}

// randomLink returns a link to a class. It reaches all of it more often than not. Where rates may differ, its gain
// w·rate is near 1, and half the time it changes along the phase.
func (e blueprintEdit) randomLink(c int) generators.Link {
	link := generators.Link{Reach: generators.ReachAll, Rate: 1}
	if e.Classes[c].Size != 1 && e.r.IntN(2) == 0 {
		link.Reach = e.randomReach()
	}
	if e.space.Class.Equal {
		return link
	}
	if isFixed(e.Classes[c]) || e.r.IntN(2) == 0 {
		link.Rate = math.Exp(e.r.NormFloat64()/2) / e.Classes[c].Weight
	}
	if e.r.IntN(2) == 0 {
		link.Table = &generators.Table{{math.Exp(e.r.NormFloat64())}, {math.Exp(e.r.NormFloat64())}}
		link.Rate /= math.Sqrt((*link.Table)[0][0] * (*link.Table)[1][0])
	}
	return link
}

// Families returns triangular, nested, pool, and a thick Z whose
// shared class wins ties. Their shares are left for the search to tune.
func Families() []*generators.Blueprint {
	all := generators.Link{Reach: generators.ReachAll, Rate: 1}
	own := generators.Link{Reach: generators.ReachOwn, Rate: 1}
	suffix := generators.Link{Reach: generators.ReachSuffix, Rate: 1}
	phase := func(driver int, links ...generators.Link) generators.Phase {
		return generators.Phase{Driver: driver, Mass: 1, Links: links}
	}
	twoClasses := func(share float64, phases ...generators.Phase) *generators.Blueprint {
		classes := []generators.VertexClass{{Share: share, Weight: 1}, {Share: 1 - share, Weight: 1}}
		return &generators.Blueprint{Classes: classes, Phases: phases}
	}
	return []*generators.Blueprint{
		{Classes: []generators.VertexClass{{Share: 1, Weight: 1}}, Phases: []generators.Phase{phase(0, suffix)}},
		twoClasses(0.35, phase(0, suffix, all), phase(1, noLink, own)),
		twoClasses(0.4, phase(0, own, all), phase(1, noLink, own)),
		twoClasses(0.5, phase(1, all, own), phase(0, own, noLink)),
	}
}
