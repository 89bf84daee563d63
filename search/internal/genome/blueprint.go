package genome

import (
	"math/rand/v2"
	"slices"

	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/internal/links"
)

// These limits keep a blueprint short enough for a person to read.
const maxClasses, maxPhases = 6, 8

// A blueprintEdit is a copy of a blueprint, with a class and a phase chosen at
// random for a move to work on.
type blueprintEdit struct {
	*generators.Blueprint
	space        Space
	r            *rand.Rand
	class, phase int
}

// A blueprintMove reports whether it applied. It need not leave the numbers in bounds, or knots below 1.
type blueprintMove func(blueprintEdit) bool

// Each table lists a move once for each share of the draws that it gets.
var (
	structureMoves = []blueprintMove{
		blueprintEdit.changeLink, blueprintEdit.changeLink, blueprintEdit.changeLink, blueprintEdit.changeReach,
		blueprintEdit.changeReach, blueprintEdit.narrowLink, blueprintEdit.changeDriver,
		blueprintEdit.addPhase, blueprintEdit.splitPhase, blueprintEdit.movePhase, blueprintEdit.interleave,
		blueprintEdit.addClass, blueprintEdit.addFixedClass, blueprintEdit.resize,
		blueprintEdit.splitClass, blueprintEdit.splitClass, blueprintEdit.moveClass, blueprintEdit.reverseClass,
		blueprintEdit.tuneMass, blueprintEdit.simplify, blueprintEdit.simplify,
	}
	// refiningMoves give a blueprint more numbers, and leave its values as they are.
	refiningMoves = []blueprintMove{
		blueprintEdit.refineAlong, blueprintEdit.refineAlong, blueprintEdit.refineAcross, blueprintEdit.refineAcross,
		blueprintEdit.refineMass, blueprintEdit.refineWeight,
	}
	tuningMoves = []blueprintMove{
		blueprintEdit.tuneShare, blueprintEdit.tuneShare, blueprintEdit.tuneShare,
		blueprintEdit.tuneMass, blueprintEdit.saturate, blueprintEdit.saturate,
		blueprintEdit.tuneRate, blueprintEdit.tuneRate, blueprintEdit.tuneWeight, blueprintEdit.tuneWeight,
		blueprintEdit.tuneKnot, blueprintEdit.tuneKnot, blueprintEdit.tuneKnot, blueprintEdit.simplify,
	}
	anyMoves = slices.Concat(structureMoves, tuningMoves)
)

// edit returns g after the first random move that applies. If none seems to, or nothing would be left, it returns g.
func (s Space) edit(g Genome, moves []blueprintMove, r *rand.Rand) Genome {
	const attempts = 30
	for range attempts {
		b := g.Blueprint.Clone()
		if moves[r.IntN(len(moves))](blueprintEdit{b, s, r, r.IntN(len(b.Classes)), r.IntN(len(b.Phases))}) {
			return s.withBlueprint(g, b)
		}
	}
	return g
}

func (e blueprintEdit) link() *generators.Link { return &e.Phases[e.phase].Links[e.class] }

func (e blueprintEdit) tuneShare() bool {
	e.Classes[e.class].Share = nudge(e.Classes[e.class].Share, e.r)
	return len(e.Classes) > 1 && !isFixed(e.Classes[e.class])
}

func (e blueprintEdit) tuneMass() bool {
	phase := &e.Phases[e.phase]
	phase.Mass, phase.Averaged = retune(phase.Mass, e.r), e.r.IntN(2) == 0
	return true
}

// saturate gives a phase the mass that would just fill its driving class.
func (e blueprintEdit) saturate() bool {
	saturate(&e.Phases[e.phase])
	return true
}

func (e blueprintEdit) tuneRate() bool {
	e.link().Rate = retune(e.link().Rate, e.r)
	return !e.space.Class.Equal && linked(*e.link())
}

// tuneWeight may keep what the class's edges are worth, and so change only how soon the class is used up.
func (e blueprintEdit) tuneWeight() bool {
	weight := retune(e.Classes[e.class].Weight, e.r)
	if !e.space.Class.Equal && e.r.IntN(3) == 0 {
		tradeRateForWeight(e.Blueprint, e.class, weight)
	}
	e.Classes[e.class].Weight = weight
	return e.space.Class.Weighted
}

// tradeRateForWeight gives a class a new weight, and keeps w·rate on all its edges.
func tradeRateForWeight(b *generators.Blueprint, c int, weight float64) {
	for _, phase := range b.Phases {
		scaleRates(&phase.Links[c], b.Classes[c].Weight/weight)
	}
	b.Classes[c].Weight = weight
}

func scaleRates(link *generators.Link, factor float64) {
	link.Rate, link.OwnRate = link.Rate*factor, link.OwnRate*factor
}

// changeLink adds a link, removes it, or draws it anew.
func (e blueprintEdit) changeLink() bool {
	if linked(*e.link()) && e.r.IntN(2) == 0 {
		*e.link() = noLink
	} else {
		*e.link() = e.randomLink(e.class)
	}
	return true
}

// changeReach keeps a link's rates. Where a link grows from the own vertex alone, the new edges may start out weaker.
func (e blueprintEdit) changeReach() bool {
	link := e.link()
	old := link.Reach
	if link.Reach = e.randomReach(); old == generators.ReachOwn && !e.space.Class.Equal && link.Table == nil {
		link.OwnRate, link.Rate = link.Rate, link.Rate*randomRatio(true, e.r)
	}
	return old != generators.ReachNone && old != link.Reach
}

// narrowLink keeps a link to small blocks, to a narrow band, or to a band that grows with n.
func (e blueprintEdit) narrowLink() bool {
	link := e.link()
	if link.Reach == generators.ReachOwn {
		link.Reach = e.randomReach()
	}
	widen(link)
	switch e.r.IntN(3) {
	case 0:
		link.Block = 2 + e.r.IntN(1+e.r.IntN(8))
	case 1:
		link.Band = 1 + e.r.IntN(1+e.r.IntN(4))
	default:
		link.BandShare = 0.05 + 0.6*e.r.Float64()
	}
	return linked(*link) && link.Reach != generators.ReachOwn
}

func widen(link *generators.Link) { link.Block, link.Band, link.BandShare = 0, 0, 0 }

func narrowed(link generators.Link) bool {
	return link.Block > 0 || link.Band > 0 || link.BandShare > 0
}

func (e blueprintEdit) changeDriver() bool {
	old := e.Phases[e.phase].Driver
	e.Phases[e.phase].Driver = e.class
	return old != e.class && !isFixed(e.Classes[e.class])
}

func (e blueprintEdit) insertPhase(phase generators.Phase) bool {
	e.Phases = slices.Insert(e.Phases, e.r.IntN(len(e.Phases)+1), phase)
	return true
}

func (e blueprintEdit) addPhase() bool {
	phase := generators.Phase{Driver: e.class, Mass: randomMass(e.r), Averaged: true}
	for c := range e.Classes {
		if phase.Links = append(phase.Links, noLink); e.r.IntN(2) == 0 {
			phase.Links[c] = e.randomLink(c)
		}
	}
	return !isFixed(e.Classes[e.class]) && e.insertPhase(phase)
}

// splitPhase gives half of a phase's mass to a copy with one other link.
func (e blueprintEdit) splitPhase() bool {
	e.Phases[e.phase].Mass /= 2
	half := e.Clone().Phases[e.phase]
	return e.changeLink() && e.insertPhase(half)
}

func (e blueprintEdit) movePhase() bool {
	to := e.r.IntN(len(e.Phases))
	relocate(e.Phases, e.phase, to)
	return to != e.phase
}

func (e blueprintEdit) interleave() bool {
	e.Phases[e.phase].Interleaved = !e.Phases[e.phase].Interleaved
	return e.phase > 0
}

// resize changes a fixed size by one.
func (e blueprintEdit) resize() bool {
	size := &e.Classes[e.class].Size
	if *size == 0 {
		return false
	}
	*size += 2*e.r.IntN(2) - 1
	return *size > 0 && *size <= maxFixedSize
}

// splitClass cuts a class, and the phases that it drives, in two. That changes
// the instance little, but lets later moves treat the parts differently.
func (e blueprintEdit) splitClass() bool {
	if isFixed(e.Classes[e.class]) {
		return false
	}
	head, tail, cut := e.class, e.class+1, wholeStretch.to/10+e.r.IntN(wholeStretch.to*8/10)
	parts := map[int]stretch{head: {0, cut}, tail: {cut, wholeStretch.to}}
	whole := e.Classes[head]
	insertClass(e.Blueprint, tail, whole)
	for c, part := range parts {
		e.Classes[c].Share *= float64(part.to-part.from) / float64(wholeStretch.to)
		e.Classes[c].Curve = cutCurve(whole.Curve, part)
	}
	var phases []generators.Phase
	for _, phase := range e.Phases {
		link := phase.Links[head]
		for c, part := range parts {
			phase.Links[c] = link
			phase.Links[c].Table = cutTable(link.Table, wholeStretch, part)
		}
		if phase.Driver != head {
			phases = append(phases, phase)
			continue
		}
		first, second := cutPhase(phase, parts[head]), cutPhase(phase, parts[tail])
		second.Driver, second.Interleaved = tail, false
		if kind := links.Of(link.Reach); kind != nil {
			crossOver(&first.Links[tail], kind.Forward)
			crossOver(&second.Links[head], kind.Backward)
		}
		phases = append(phases, first, second)
	}
	e.Phases = phases
	return true
}

// cutPhase returns a phase whose curves are those of one stretch of the given one.
func cutPhase(phase generators.Phase, part stretch) generators.Phase {
	phase.Curve, phase.Links = cutCurve(phase.Curve, part), slices.Clone(phase.Links)
	for c, link := range phase.Links {
		phase.Links[c].Table = cutTable(link.Table, part, wholeStretch)
	}
	return phase
}

// crossOver turns a link into one from a part of a phase to the other part of its class.
func crossOver(link *generators.Link, reach string) {
	if link.Reach, link.OwnRate = generators.Reach(reach), 0; narrowed(*link) {
		*link = noLink
	}
}

// reverseClass changes the order that breaks ties within a class.
func (e blueprintEdit) reverseClass() bool {
	e.Classes[e.class].Reversed = !e.Classes[e.class].Reversed
	return e.Classes[e.class].Size != 1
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
	edits := e.space.simplifications(e.Blueprint)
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
	for _, phase := range b.Clone().Phases[r.IntN(len(b.Phases)):] {
		kept := slices.Repeat([]generators.Link{noLink}, len(a.Classes))
		copy(kept, phase.Links)
		phase.Driver, phase.Links = phase.Driver%len(kept), kept
		child.Phases = append(child.Phases, phase)
	}
	return child
}
