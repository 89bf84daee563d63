package genome

import (
	"slices"

	"github.com/stochmatch/stochmatch/generators"
)

// Simpler returns the genomes that one simplification makes of a blueprint at size n, the boldest first.
func (g Genome) Simpler(n int) []Genome {
	var simpler []Genome
	for i := range simplifications(g.Blueprint) {
		b := g.Blueprint.Clone()
		if simplifications(b)[i](); tidy(b, n) {
			simpler = append(simpler, Genome{Blueprint: b, P: g.P})
		}
	}
	return simpler
}

// simplifications returns the edits that each take something out of b, the boldest first. At most one may be applied.
func simplifications(b *generators.Blueprint) []func() {
	var edits []func()
	uneven := func(p generators.Phase) bool { return p.Mass != snap(p.Mass) || p.Drift != 0 }
	if slices.ContainsFunc(b.Phases, uneven) {
		edits = append(edits, func() { snapMasses(b) })
	}
	for c := range b.Classes {
		edits = append(edits, func() { dropClass(b, c) })
	}
	for i := range b.Phases {
		edits = append(edits, func() { b.Phases = slices.Delete(b.Phases, i, i+1) })
	}
	for c := 1; c < len(b.Classes); c++ {
		edits = append(edits, func() { absorbClass(b, c, c-1) }, func() { absorbClass(b, c-1, c) })
	}
	for i, phase := range b.Phases {
		for j, other := range b.Phases {
			if i != j && phase.Driver == other.Driver {
				edits = append(edits, func() { absorbPhase(b, i, j) })
			}
		}
		for c, link := range phase.Links {
			if linked(link) {
				edits = append(edits, func() { b.Phases[i].Links[c] = noLink })
			}
		}
	}
	return edits
}

func snapMasses(b *generators.Blueprint) {
	for i := range b.Phases {
		b.Phases[i].Mass, b.Phases[i].Drift = snap(b.Phases[i].Mass), 0
	}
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

// tidy removes what has no effect at size n, and so could spoil a larger size
// unseen, then normalises and bounds the numbers. It reports whether a
// blueprint within the limits is left.
func tidy(b *generators.Blueprint, n int) bool {
	unlinked := func(p generators.Phase) bool { return !slices.ContainsFunc(p.Links, linked) }
	for {
		b.Phases = slices.DeleteFunc(b.Phases, unlinked)
		if len(b.Phases) == 0 {
			return false
		}
		c := idleClass(b, n)
		if c < 0 {
			break
		}
		dropClass(b, c)
	}
	normalise(b)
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

// normalise makes the shares sum to 1, and the largest weight and rate 1.
func normalise(b *generators.Blueprint) {
	var shares, topWeight, topRate float64
	for _, class := range b.Classes {
		shares += class.Share
		topWeight = max(topWeight, class.Weight)
	}
	for c, class := range b.Classes {
		b.Classes[c].Share, b.Classes[c].Weight = class.Share/shares, max(class.Weight/topWeight, minRatio)
	}
	for _, phase := range b.Phases {
		for _, link := range phase.Links {
			topRate = max(topRate, link.Rate)
		}
	}
	for i, phase := range b.Phases {
		b.Phases[i].Mass = clamp(phase.Mass*topRate, minMass, maxMass)
		for c, link := range phase.Links {
			if linked(link) {
				phase.Links[c].Rate = max(link.Rate/topRate, minRatio)
			}
		}
	}
}
