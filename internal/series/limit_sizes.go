package series

import (
	"cmp"
	"math"

	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
)

// The first size lies between leastFirst and mostFirst, and each later one is about sizeStep times the last.
const (
	leastFirst, mostFirst = 16, 256
	sizeStep              = math.Sqrt2
)

// onsetMargin is how far the sizes must reach beyond a source's onset.
const onsetMargin = 8

// A layout is what decides the sizes at which a source is measured.
type layout struct {
	// classes has the source's classes, and no phases if the source is a family.
	classes generators.Blueprint
	// onset is the size from which the instances have all the features of the limit.
	onset float64
	// least is the least size at which the source exists, if that is above 1.
	least int
	// random says that a seed draws the instance, and drifting that no size is near the limit.
	random, drifting bool
}

func (s Source) layout(at Point) layout {
	if s.Blueprint != nil {
		return layout{classes: *s.Blueprint, onset: onset(s.Blueprint)}
	}
	p := s.Params
	least := min(max(cmp.Or(at.K, p.K), p.Degree), instance.MaxOffline)
	l := layout{
		least: least, onset: float64(2 * max(least, p.Arrivals)),
		random: p.Weighted || p.MaxWeight > 1 || cmp.Or(p.Probabilities, generators.Equal) != generators.Equal,
	}
	for _, family := range generators.Families() {
		if family.Name != s.Family {
			continue
		}
		l.random, l.drifting = l.random || family.Random, family.Drifting
		if family.ShareK > 0 && cmp.Or(at.K, p.K) == 0 {
			l.classes.Classes = []generators.VertexClass{{Share: family.ShareK}, {Share: 1 - family.ShareK}}
		}
	}
	return l
}

// size returns the size at a step. Of those near the geometric sequence, it is the one whose shares round best.
func (l layout) size(step int) int {
	const leeway = 0.12
	first := max(min(max(leastFirst, 1.5*l.onset), mostFirst), 1.5*float64(l.least))
	target := first * math.Pow(sizeStep, float64(step))
	best := int(math.Round(target))
	for n := int(math.Ceil(target * (1 - leeway))); float64(n) <= target*(1+leeway); n++ {
		// The margin keeps floating-point noise from deciding between sizes that round equally well.
		if l.rounding(n)*float64(n) < l.rounding(best)*float64(best)-1e-9 {
			best = n
		}
	}
	return best
}

// rounding returns the distance between the classes' shares at size n and those of the limit.
func (l layout) rounding(n int) (distance float64) {
	shares, members, sizes := 0.0, 0, l.classes.Sizes(n)
	for c, class := range l.classes.Classes {
		if class.Share > 0 {
			shares, members = shares+class.Share, members+sizes[c]
		}
	}
	for c, class := range l.classes.Classes {
		if class.Share > 0 {
			distance = math.Hypot(distance, float64(sizes[c])/float64(max(members, 1))-class.Share/shares)
		}
	}
	return distance
}

// A powerLaw is a quantity that is factor × n^exponent.
type powerLaw struct{ factor, exponent float64 }

func (a powerLaw) times(b powerLaw) powerLaw {
	return powerLaw{a.factor * b.factor, a.exponent + b.exponent}
}

// lastCrossing returns the largest size at which two of the quantities change places, or 0. If they part more slowly
// than in proportion to n, the size is raised so that they differ by onsetMargin at onsetMargin times that size.
func lastCrossing(laws ...powerLaw) (n float64) {
	for _, a := range laws {
		for _, b := range laws {
			if pace := a.exponent - b.exponent; pace > 1e-9 {
				n = max(n, math.Pow(b.factor/a.factor*math.Pow(onsetMargin, max(0, 1-pace)), 1/pace))
			}
		}
	}
	return n
}

// lowest returns the least value along a drift.
func lowest(highest float64, drift generators.Drift) float64 {
	return highest * math.Exp(-math.Abs(float64(drift)))
}

// onset returns the size from which a blueprint looks like its limit. By then every class has a member and outgrows
// its blocks and bands. Also, what grows faster has overtaken what grows slower: among the gains w·p that a batch
// compares, among the values that the links can bring, and between each load and 1. No measurement at smaller sizes
// could show that such a change lies ahead.
func onset(b *generators.Blueprint) (n float64) {
	one, shares, fixed := powerLaw{1, 0}, 0.0, 0.0
	for _, class := range b.Classes {
		shares, fixed = shares+class.Share, fixed+float64(class.Size)
	}
	members := make([]powerLaw, len(b.Classes))
	for c, class := range b.Classes {
		if members[c] = (powerLaw{class.Share / shares, 1}); class.Size > 0 {
			members[c] = powerLaw{float64(class.Size), 0}
		}
		n = max(n, 2*fixed, lastCrossing(members[c], one))
	}
	var values []powerLaw
	for _, phase := range b.Phases {
		var gains []powerLaw
		for c, link := range phase.Links {
			if link.Reach == generators.ReachNone {
				continue
			}
			width := powerLaw{float64(max(link.Block, link.Band)), 0}
			if n = max(n, lastCrossing(members[c], width)); link.BandShare > 0 {
				n = max(n, lastCrossing(members[c].times(powerLaw{link.BandShare, 0}), one))
			}
			class := b.Classes[c]
			// These are the link's highest numbers, its lowest after the drifts, and its own edge.
			for _, edge := range []struct{ weight, mass, rate float64 }{
				{class.Weight, phase.Mass, link.Rate},
				{lowest(class.Weight, class.Drift), lowest(phase.Mass, phase.Drift), lowest(link.Rate, link.Drift)},
				{class.Weight, phase.Mass, cmp.Or(link.OwnRate, link.Rate)},
			} {
				weight, rate := powerLaw{edge.weight, float64(class.Growth)}, powerLaw{edge.rate, float64(link.Growth)}
				// load is that of a member, if the phase were spread evenly over the class.
				load := rate.times(powerLaw{edge.mass, float64(phase.Growth)}).times(members[phase.Driver]).
					times(powerLaw{1 / members[c].factor, -members[c].exponent})
				n = max(n, lastCrossing(load, one))
				if load.exponent > 1e-9 || load.exponent > -1e-9 && load.factor > 1 {
					load = one
				}
				gains = append(gains, weight.times(rate))
				values = append(values, weight.times(members[c]).times(load))
			}
		}
		n = max(n, lastCrossing(gains...))
	}
	return max(n, lastCrossing(values...))
}
