package genome

import (
	"slices"

	"github.com/stochmatch/stochmatch/generators"
)

// Simpler returns the genomes that one simplification makes of a blueprint, the boldest first.
func (s Space) Simpler(g Genome) []Genome {
	var simpler []Genome
	for i := range s.simplifications(g.Blueprint) {
		b := g.Blueprint.Clone()
		if s.simplifications(b)[i](); s.tidy(b) {
			simpler = append(simpler, Genome{Blueprint: b, P: g.P})
		}
	}
	if s.EvolvesP() && g.P != snap(g.P) {
		simpler = append(simpler, Genome{Blueprint: g.Blueprint, P: snap(g.P)})
	}
	return simpler
}

// edits collects changes to one blueprint, of which at most one may be applied.
type edits []func()

func (e *edits) addIf(applies bool, edit func()) {
	if applies {
		*e = append(*e, edit)
	}
}

// simplifications returns the edits that each take something out of b, the boldest first.
func (s Space) simplifications(b *generators.Blueprint) edits {
	var all edits
	all.addIf(b.Classes[firstGrowing(b)].Weight != 1, func() { rescaleWeights(b) })
	for c := range b.Classes {
		all.addIf(len(b.Classes) > 1, func() { dropClass(b, c) })
	}
	for i := range b.Phases {
		all.addIf(len(b.Phases) > 1, func() { b.Phases = slices.Delete(b.Phases, i, i+1) })
	}
	for c := 1; c < len(b.Classes); c++ {
		bothGrow := !isFixed(b.Classes[c]) && !isFixed(b.Classes[c-1])
		all.addIf(bothGrow, func() { absorbClass(b, c, c-1) })
		all.addIf(bothGrow, func() { absorbClass(b, c-1, c) })
	}
	for i := range b.Phases {
		phase := &b.Phases[i]
		for j, other := range b.Phases {
			all.addIf(i != j && phase.Driver == other.Driver, func() { absorbPhase(b, i, j) })
		}
		for c := range phase.Links {
			all.addForLink(&phase.Links[c])
		}
		all.addForPhase(phase)
	}
	for c := range b.Classes {
		class := &b.Classes[c]
		all.addForCurve(&class.Curve)
		all.addIf(class.Reversed, func() { class.Reversed = false })
		all.addIf(class.Size > 1, func() { class.Size-- })
		all.addIf(class.Weight != 1 && !isFixed(*class), func() { class.Weight = 1 })
		// At the largest weight a vertex all but never succeeds.
		all.addIf(class.Weight != maxWeight && class.Growth > 0 && !s.Class.Equal,
			func() { tradeRateForWeight(b, c, maxWeight) })
	}
	return all
}

func (e *edits) addForPhase(phase *generators.Phase) {
	load := loadOf(*phase)
	e.addIf(ownRate(*phase) != 1, func() { rescaleRates(phase) })
	e.addIf(!isOne(load) || phase.Curve != nil || phase.Averaged, func() { saturate(phase) })
	e.addIf(!isOne(load/snap(load)) && snap(load) != 1, func() { phase.Mass *= snap(load) / load })
	e.addIf(phase.Interleaved, func() { phase.Interleaved = false })
	e.addForCurve(&phase.Curve)
}

func (e *edits) addForLink(link *generators.Link) {
	if !linked(*link) {
		return
	}
	e.addIf(true, func() { *link = noLink })
	e.addIf(link.Reach != generators.ReachOwn, func() { link.Reach = generators.ReachOwn })
	e.addIf(narrowed(*link), func() { widen(link) })
	rows, columns := shapeOf(link.Table)
	e.addIf(rows > 2, func() { link.Table = reshaped(link.Table, one, same) })
	e.addIf(columns > 2, func() { link.Table = reshaped(link.Table, same, one) })
	e.addIf(rows > 1, func() { link.Table = reshaped(link.Table, fewer, same) })
	e.addIf(columns > 1, func() { link.Table = reshaped(link.Table, same, fewer) })
	e.addIf(link.Table == nil && link.OwnRate > 0, func() { link.Rate, link.OwnRate = link.OwnRate, 0 })
	e.addIf(link.Rate != 1 && link.Growth == 0, func() { link.Rate = 1 })
}

func (e *edits) addForCurve(c **generators.Curve) {
	e.addIf(*c != nil && len(**c) > 2, func() { *c = reshapedCurve(*c, one) })
	e.addIf(*c != nil, func() { *c = reshapedCurve(*c, fewer) })
}

// rescaleWeights gives the first growing class the weight 1, and keeps all gains in proportion.
func rescaleWeights(b *generators.Blueprint) {
	scale := b.Classes[firstGrowing(b)].Weight
	for c, class := range b.Classes {
		if b.Classes[c].Weight /= scale; class.Weight == maxWeight && isFixed(class) {
			tradeRateForWeight(b, c, maxWeight)
		}
	}
}

// rescaleRates gives a phase's own edges the rate 1, and keeps all loads.
func rescaleRates(phase *generators.Phase) {
	scale := ownRate(*phase)
	for c := range phase.Links {
		phase.Links[c].Rate /= scale
		phase.Links[c].OwnRate /= scale
	}
	phase.Mass *= scale
}

func absorbClass(b *generators.Blueprint, from, into int) {
	b.Classes[into].Share += b.Classes[from].Share
	dropClass(b, from)
}

func absorbPhase(b *generators.Blueprint, from, into int) {
	b.Phases[into].Mass += b.Phases[from].Mass
	b.Phases = slices.Delete(b.Phases, from, from+1)
}

// dropClass removes a class and the phases that it drives.
func dropClass(b *generators.Blueprint, c int) {
	b.Classes = slices.Delete(b.Classes, c, c+1)
	b.Phases = slices.DeleteFunc(b.Phases, func(p generators.Phase) bool { return p.Driver == c })
	for i := range b.Phases {
		phase := &b.Phases[i]
		phase.Links = slices.Delete(phase.Links, c, c+1)
		if phase.Driver > c {
			phase.Driver--
		}
	}
}
