package verify

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// One proof gets configEffort steps, and one vertex maxKeptSets at a time.
// Past either, sets are bounded by taking fractions of arrivals, which is weaker but valid.
const (
	configEffort = 1_000_000_000
	maxKeptSets  = 1 << 21
)

// An arrivalGroup is count arrivals, each with that probability and price.
type arrivalGroup struct{ p, price, count float64 }

// A setTotals is a set of arrivals, known by its totals.
type setTotals struct{ load, cost float64 }

func (b setTotals) with(group arrivalGroup, count float64) setTotals {
	return setTotals{b.load + count*group.p, b.cost + count*group.price}
}

// A setSearch bounds one vertex's surplus, weight·min(1, load) − cost, over all sets.
type setSearch struct {
	weight float64
	effort *int
}

func (s setSearch) surplusOf(b setTotals) float64 { return s.weight*min(1, b.load) - b.cost }

// surplus returns a bound on the surplus of every set, no lower than the one
// claimed. It fails if it meets a set that refutes the claim.
func (s setSearch) surplus(groups []arrivalGroup, claimed float64) (float64, error) {
	// An arrival that costs all it can bring never helps, nor do more than fill the vertex.
	groups = slices.DeleteFunc(groups, func(group arrivalGroup) bool { return group.price >= s.weight*group.p })
	mostLoad, alike := 0.0, true
	for i, group := range groups {
		groups[i].count = min(group.count, math.Floor(1/group.p)+1)
		mostLoad += group.count * group.p
		alike = alike && group.p == groups[0].p
	}
	slices.SortStableFunc(groups, func(a, b arrivalGroup) int {
		return cmp.Or(cmp.Compare(a.price/a.p, b.price/b.p), cmp.Compare(b.p, a.p))
	})
	noise := configRounding * s.weight * min(1, mostLoad)
	var found, bound float64
	if alike {
		found = s.cheapestFirst(groups)
	} else {
		found, bound = s.sweep(bundlesOf(groups), claimed+noise/100)
	}
	if found > claimed+noise {
		return 0, fmt.Errorf("its price is %v, but a set of arrivals leaves it %v", claimed, found)
	}
	return max(claimed, found, bound), nil
}

// cheapestFirst returns the best surplus when all arrivals have one probability.
// The best set of each size is then the cheapest, and within a group the surplus
// peaks at its end or on either side of a load of 1.
func (s setSearch) cheapestFirst(groups []arrivalGroup) (best float64) {
	var arrivals, cost accurateSum
	for _, group := range groups {
		set := setTotals{arrivals.value() * group.p, cost.value()}
		if set.load >= 1 {
			break
		}
		under := math.Floor((1 - set.load) / group.p)
		for _, count := range []float64{under, under + 1} {
			best = max(best, s.surplusOf(set.with(group, min(count, group.count))))
		}
		arrivals.add(group.count)
		cost.add(group.count * group.price)
	}
	return best
}

// bundlesOf halves each group again and again, so that any count of it is a choice of whole bundles.
func bundlesOf(groups []arrivalGroup) []arrivalGroup {
	var bundles []arrivalGroup
	for _, group := range groups {
		for rest := group.count; rest > 0; rest -= group.count {
			group.count = math.Ceil(rest / 2)
			bundles = append(bundles, group)
		}
	}
	return bundles
}

// sweep goes through the bundles keeping the sets that no other beats in both
// load and cost (Nemhauser and Ullmann), less those that cannot pass the target.
// It returns the best surplus that it met, and a bound on those it set aside.
func (s setSearch) sweep(bundles []arrivalGroup, target float64) (found, bound float64) {
	sets := []setTotals{{}}
	var merged []setTotals
	for i, bundle := range bundles {
		kept := sets[:0]
		for _, set := range sets {
			if *s.effort <= 0 || len(sets) > maxKeptSets {
				return found, s.ceiling(setTotals{}, bundles)
			}
			if ceiling := s.ceiling(set, bundles[i:]); ceiling <= target || set.load >= 1 {
				bound = max(bound, ceiling)
			} else {
				kept = append(kept, set)
				found = max(found, s.surplusOf(set.with(bundle, bundle.count)))
			}
		}
		sets, merged = appendFrontier(merged[:0], kept, bundle), kept
	}
	return found, bound
}

// ceiling is the most surplus that a set can mostLoad with fractions of the bundles.
func (s setSearch) ceiling(set setTotals, bundles []arrivalGroup) float64 {
	for _, bundle := range bundles {
		*s.effort--
		if needed := max(0, 1-set.load) / bundle.p; needed <= bundle.count {
			return s.weight - (set.cost + needed*bundle.price)
		}
		set = set.with(bundle, bundle.count)
	}
	return s.surplusOf(set)
}

// appendFrontier appends the unbeaten sets among those given, with and
// without the bundle. Both lists are by falling load.
func appendFrontier(frontier, sets []setTotals, bundle arrivalGroup) []setTotals {
	for with, without := 0, 0; without < len(sets) || with < len(sets); {
		var next setTotals
		if with < len(sets) {
			next = sets[with].with(bundle, bundle.count)
		}
		if with < len(sets) && (without == len(sets) || next.load >= sets[without].load) {
			with++
		} else {
			next = sets[without]
			without++
		}
		if len(frontier) == 0 || next.cost < frontier[len(frontier)-1].cost {
			frontier = append(frontier, next)
		}
	}
	return frontier
}
