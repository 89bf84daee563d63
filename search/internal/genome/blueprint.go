package genome

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/internal/links"
)

// These limits keep a blueprint short enough for a person to read.
const maxClasses, maxPhases = 6, 8

var noLink = generators.Link{Reach: generators.ReachNone}

func linked(link generators.Link) bool { return link.Reach != generators.ReachNone }

func (s Space) randomBlueprint(r *rand.Rand) *generators.Blueprint {
	b := &generators.Blueprint{}
	for range 1 + r.IntN(4) {
		b.Classes = append(b.Classes, s.randomClass(0.1, r))
	}
	for range 1 + r.IntN(4) {
		b.Phases = append(b.Phases, s.randomPhase(len(b.Classes), r))
	}
	return b
}

func (s Space) randomClass(leastShare float64, r *rand.Rand) generators.VertexClass {
	return generators.VertexClass{Share: leastShare + r.Float64(), Weight: randomRatio(s.Class.Weighted, r)}
}

func (s Space) randomPhase(classes int, r *rand.Rand) generators.Phase {
	phase := generators.Phase{Driver: r.IntN(classes), Mass: randomMass(r)}
	for range classes {
		phase.Links = append(phase.Links, s.randomLink(r))
	}
	return phase
}

func withReach(link generators.Link, name string) generators.Link {
	if link.Reach = generators.Reach(name); !linked(link) {
		return noLink
	}
	return link
}

// randomLink draws every kind of link equally often, and no link three times as often as any one kind.
func (s Space) randomLink(r *rand.Rand) generators.Link {
	if i := r.IntN(len(links.Kinds) + 3); i < len(links.Kinds) {
		return generators.Link{Reach: generators.Reach(links.Kinds[i].Name), Rate: randomRatio(!s.Class.Equal, r)}
	}
	return noLink
}

// A blueprintEdit is a copy of a blueprint, with a class and a phase chosen at
// random for a move to work on.
type blueprintEdit struct {
	*generators.Blueprint
	space        Space
	r            *rand.Rand
	class, phase int
}

// blueprintMoves lists a move once for each share of the draws that it gets.
// A move reports whether it applied.
var blueprintMoves = []func(blueprintEdit) bool{
	blueprintEdit.tuneShare, blueprintEdit.tuneShare, blueprintEdit.tuneShare,
	blueprintEdit.tuneMass, blueprintEdit.tuneMass, blueprintEdit.saturate, blueprintEdit.saturate,
	blueprintEdit.tuneRate, blueprintEdit.tuneRate, blueprintEdit.tuneWeight, blueprintEdit.tuneWeight,
	blueprintEdit.tradeRateForWeight, blueprintEdit.driftMass, blueprintEdit.driftRate, blueprintEdit.driftWeight,
	blueprintEdit.changeLink, blueprintEdit.changeLink, blueprintEdit.changeLink, blueprintEdit.changeLink,
	blueprintEdit.changeDriver, blueprintEdit.addPhase, blueprintEdit.splitPhase, blueprintEdit.movePhase,
	blueprintEdit.addClass, blueprintEdit.splitClass, blueprintEdit.moveClass,
	blueprintEdit.simplify, blueprintEdit.simplify, blueprintEdit.simplify,
}

// mutateBlueprint returns a copy of b after the first random move that applies.
func (s Space) mutateBlueprint(b *generators.Blueprint, r *rand.Rand) *generators.Blueprint {
	edit := blueprintEdit{b.Clone(), s, r, r.IntN(len(b.Classes)), r.IntN(len(b.Phases))}
	for applied := false; !applied; {
		applied = blueprintMoves[r.IntN(len(blueprintMoves))](edit)
	}
	return edit.Blueprint
}

func (e blueprintEdit) tuneShare() bool {
	e.Classes[e.class].Share = nudge(e.Classes[e.class].Share, e.r)
	return len(e.Classes) > 1
}

func (e blueprintEdit) tune(gene *float64) bool {
	*gene = retune(*gene, e.r)
	return true
}

func (e blueprintEdit) tuneMass() bool { return e.tune(&e.Phases[e.phase].Mass) }

// saturate gives a phase the mass that would just fill its driving class.
func (e blueprintEdit) saturate() bool {
	phase := &e.Phases[e.phase]
	phase.Mass = 1
	if link := phase.Links[phase.Driver]; linked(link) {
		phase.Mass /= link.Rate
	}
	return true
}

func (e blueprintEdit) tuneRate() bool {
	link := &e.Phases[e.phase].Links[e.class]
	return !e.space.Class.Equal && linked(*link) && e.tune(&link.Rate)
}

func (e blueprintEdit) tuneWeight() bool {
	return e.space.Class.Weighted && e.tune(&e.Classes[e.class].Weight)
}

// tradeRateForWeight changes how soon a class is used up, but not what its edges are worth.
func (e blueprintEdit) tradeRateForWeight() bool {
	if e.space.Class.Equal || !e.space.Class.Weighted {
		return false
	}
	factor := math.Exp(e.r.NormFloat64())
	e.Classes[e.class].Weight *= factor
	for _, phase := range e.Phases {
		phase.Links[e.class].Rate /= factor
	}
	return true
}

func (e blueprintEdit) driftMass() bool { return e.tuneDrift(&e.Phases[e.phase].Drift) }

func (e blueprintEdit) driftRate() bool {
	link := &e.Phases[e.phase].Links[e.class]
	return !e.space.Class.Equal && linked(*link) && e.tuneDrift(&link.Drift)
}

func (e blueprintEdit) driftWeight() bool {
	return e.space.Class.Weighted && e.tuneDrift(&e.Classes[e.class].Drift)
}

// tuneDrift nudges a drift or, now and then, ends it.
func (e blueprintEdit) tuneDrift(drift *generators.Drift) bool {
	if *drift != 0 && e.r.IntN(4) == 0 {
		*drift = 0
	} else {
		*drift = generators.Drift(clamp(float64(*drift)+math.Log(nudge(1, e.r)), -maxDrift, maxDrift))
	}
	return true
}

func (e blueprintEdit) changeLink() bool {
	link := &e.Phases[e.phase].Links[e.class]
	old := *link
	*link = e.space.randomLink(e.r)
	return *link != old
}

func (e blueprintEdit) changeDriver() bool {
	old := e.Phases[e.phase].Driver
	e.Phases[e.phase].Driver = e.class
	return old != e.class
}

func (e blueprintEdit) insertPhase(phase generators.Phase) bool {
	e.Phases = slices.Insert(e.Phases, e.r.IntN(len(e.Phases)+1), phase)
	return true
}

func (e blueprintEdit) addPhase() bool {
	return e.insertPhase(e.space.randomPhase(len(e.Classes), e.r))
}

func (e blueprintEdit) splitPhase() bool {
	e.Phases[e.phase].Mass /= 2
	half := e.Phases[e.phase]
	half.Links = slices.Clone(half.Links)
	half.Links[e.class] = e.space.randomLink(e.r)
	return e.insertPhase(half)
}

func (e blueprintEdit) movePhase() bool {
	to := e.r.IntN(len(e.Phases))
	relocate(e.Phases, e.phase, to)
	return to != e.phase
}

// addClass adds a class with random links, and a phase that it drives.
func (e blueprintEdit) addClass() bool {
	e.Classes = append(e.Classes, e.space.randomClass(0.05, e.r))
	for i := range e.Phases {
		e.Phases[i].Links = append(e.Phases[i].Links, e.space.randomLink(e.r))
	}
	phase := e.space.randomPhase(len(e.Classes), e.r)
	phase.Driver = len(e.Classes) - 1
	return e.insertPhase(phase)
}

// splitClass cuts a class, and the phases that it drives, in two. That changes
// the instance little, but lets later moves treat the parts differently.
func (e blueprintEdit) splitClass() bool {
	head, tail := e.class, e.class+1
	e.Classes = slices.Insert(e.Classes, tail, e.Classes[head])
	cut := 0.1 + 0.8*e.r.Float64()
	e.Classes[head].Share *= cut
	e.Classes[tail].Share *= 1 - cut
	var phases []generators.Phase
	for _, phase := range e.Phases {
		link := phase.Links[head]
		phase.Links = slices.Insert(phase.Links, tail, link)
		if phase.Driver != head {
			if phase.Driver > head {
				phase.Driver++
			}
			phases = append(phases, phase)
			continue
		}
		second := generators.Phase{Driver: tail, Mass: phase.Mass, Drift: phase.Drift, Links: slices.Clone(phase.Links)}
		if kind := links.Of(link.Reach); kind != nil {
			phase.Links[tail], second.Links[head] = withReach(link, kind.Forward), withReach(link, kind.Backward)
		}
		phases = append(phases, phase, second)
	}
	e.Phases = phases
	return true
}

// moveClass changes the order that breaks ties.
func (e blueprintEdit) moveClass() bool {
	to := e.r.IntN(len(e.Classes))
	order := make([]int, len(e.Classes))
	for c := range order {
		order[c] = c
	}
	relocate(order, e.class, to)
	relocate(e.Classes, e.class, to)
	for i := range e.Phases {
		relocate(e.Phases[i].Links, e.class, to)
		e.Phases[i].Driver = slices.Index(order, e.Phases[i].Driver)
	}
	return to != e.class
}

func (e blueprintEdit) simplify() bool {
	edits := simplifications(e.Blueprint)
	if len(edits) > 0 {
		edits[e.r.IntN(len(edits))]()
	}
	return len(edits) > 0
}

// crossBlueprints returns a's classes and first phases, followed by b's last
// phases. Classes correspond by their index.
func crossBlueprints(a, b *generators.Blueprint, r *rand.Rand) *generators.Blueprint {
	child := a.Clone()
	child.Phases = child.Phases[:r.IntN(len(a.Phases)+1)]
	for _, phase := range b.Phases[r.IntN(len(b.Phases)):] {
		kept := slices.Repeat([]generators.Link{noLink}, len(a.Classes))
		copy(kept, phase.Links)
		phase.Driver, phase.Links = phase.Driver%len(kept), kept
		child.Phases = append(child.Phases, phase)
	}
	return child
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
