package verify

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// One proof gets configEffort steps, and one vertex configMaxBaskets at a time.
// Past either, sets are bounded by taking fractions of arrivals, which is weaker but valid.
const (
	configEffort     = 1_000_000_000
	configMaxBaskets = 1 << 21
)

// A configLot is count arrivals, each with that probability and price.
type configLot struct{ p, price, count float64 }

// A configBasket is a set of arrivals, known by its totals.
type configBasket struct{ load, cost float64 }

func (b configBasket) with(lot configLot, count float64) configBasket {
	return configBasket{b.load + count*lot.p, b.cost + count*lot.price}
}

// A configShopper bounds one vertex's surplus, weight·min(1, load) − cost, over all sets.
type configShopper struct {
	weight float64
	effort *int
}

func (s configShopper) surplusOf(b configBasket) float64 { return s.weight*min(1, b.load) - b.cost }

// surplus returns a bound on the surplus of every set, no lower than the one
// claimed. It fails if it meets a set that refutes the claim.
func (s configShopper) surplus(lots []configLot, claimed float64) (float64, error) {
	// An arrival that costs all it can bring never helps, nor do more than fill the vertex.
	lots = slices.DeleteFunc(lots, func(lot configLot) bool { return lot.price >= s.weight*lot.p })
	reach, alike := 0.0, true
	for i, lot := range lots {
		lots[i].count = min(lot.count, math.Floor(1/lot.p)+1)
		reach += lot.count * lot.p
		alike = alike && lot.p == lots[0].p
	}
	slices.SortStableFunc(lots, func(a, b configLot) int {
		return cmp.Or(cmp.Compare(a.price/a.p, b.price/b.p), cmp.Compare(b.p, a.p))
	})
	noise := configRounding * s.weight * min(1, reach)
	var found, bound float64
	if alike {
		found = s.cheapestFirst(lots)
	} else {
		found, bound = s.sweep(configBundles(lots), claimed+noise/100)
	}
	if found > claimed+noise {
		return 0, fmt.Errorf("its price is %v, but a set of arrivals leaves it %v", claimed, found)
	}
	return max(claimed, found, bound), nil
}

// cheapestFirst returns the best surplus when all arrivals have one probability.
// The best set of each size is then the cheapest, and within a lot the surplus
// peaks at its end or on either side of a load of 1.
func (s configShopper) cheapestFirst(lots []configLot) (best float64) {
	var arrivals, cost proofTotal
	for _, lot := range lots {
		basket := configBasket{arrivals.value() * lot.p, cost.value()}
		if basket.load >= 1 {
			break
		}
		under := math.Floor((1 - basket.load) / lot.p)
		for _, count := range []float64{under, under + 1} {
			best = max(best, s.surplusOf(basket.with(lot, min(count, lot.count))))
		}
		arrivals.add(lot.count)
		cost.add(lot.count * lot.price)
	}
	return best
}

// configBundles halves each lot again and again, so that any count of it is a choice of whole bundles.
func configBundles(lots []configLot) []configLot {
	var bundles []configLot
	for _, lot := range lots {
		for rest := lot.count; rest > 0; rest -= lot.count {
			lot.count = math.Ceil(rest / 2)
			bundles = append(bundles, lot)
		}
	}
	return bundles
}

// sweep goes through the bundles keeping the baskets that no other beats in both
// load and cost (Nemhauser and Ullmann), less those that cannot pass the target.
// It returns the best surplus that it met, and a bound on those it set aside.
func (s configShopper) sweep(bundles []configLot, target float64) (found, bound float64) {
	baskets := []configBasket{{}}
	var merged []configBasket
	for i, bundle := range bundles {
		kept := baskets[:0]
		for _, basket := range baskets {
			if *s.effort <= 0 || len(baskets) > configMaxBaskets {
				return found, s.ceiling(configBasket{}, bundles)
			}
			if ceiling := s.ceiling(basket, bundles[i:]); ceiling <= target || basket.load >= 1 {
				bound = max(bound, ceiling)
			} else {
				kept = append(kept, basket)
				found = max(found, s.surplusOf(basket.with(bundle, bundle.count)))
			}
		}
		baskets, merged = configFrontier(merged[:0], kept, bundle), kept
	}
	return found, bound
}

// ceiling is the most surplus that a basket can reach with fractions of the bundles.
func (s configShopper) ceiling(basket configBasket, bundles []configLot) float64 {
	for _, bundle := range bundles {
		*s.effort--
		if needed := max(0, 1-basket.load) / bundle.p; needed <= bundle.count {
			return s.weight - (basket.cost + needed*bundle.price)
		}
		basket = basket.with(bundle, bundle.count)
	}
	return s.surplusOf(basket)
}

// configFrontier appends the unbeaten baskets among those given, with and
// without the bundle. Both lists are by falling load.
func configFrontier(frontier, baskets []configBasket, bundle configLot) []configBasket {
	for with, without := 0, 0; without < len(baskets) || with < len(baskets); {
		var next configBasket
		if with < len(baskets) {
			next = baskets[with].with(bundle, bundle.count)
		}
		if with < len(baskets) && (without == len(baskets) || next.load >= baskets[without].load) {
			with++
		} else {
			next = baskets[without]
			without++
		}
		if len(frontier) == 0 || next.cost < frontier[len(frontier)-1].cost {
			frontier = append(frontier, next)
		}
	}
	return frontier
}
