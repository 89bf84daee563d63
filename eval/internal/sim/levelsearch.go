package sim

import (
	"math"

	"github.com/stochmatch/stochmatch/internal/gain"
	"github.com/stochmatch/stochmatch/internal/shape"
)

// A levelForm writes a score f(w, p)·g(load) as a level, which is the decay of the load less the edge's key, ln f.
// Mass goes to the lowest level.
type levelForm struct {
	// profile is nil if the decay is the load itself, as it is for Balance and for g = e^−load.
	profile *gain.Profile
	// factor is f, up to a positive multiple.
	factor func(w, p float64) float64
}

// levelForm returns the rule's level form, if it has one whose levels and sums lose nothing to rounding.
func (m *model) levelForm() (levelForm, bool) {
	_, builtIn := m.algorithm.(shape.Shaped)
	byGain := func(w, p float64) float64 { return w / m.maxWeight * p / m.maxP }
	switch {
	case m.finite || !m.Kind.ReadsLoad() || !m.sumsAreSafe():
	case m.Kind == shape.LowestLoad:
		return levelForm{factor: func(_, _ float64) float64 { return 1 }}, true
	case maxSpread*m.minExposure < 1:
	case m.discountsByExp():
		return levelForm{factor: byGain}, true
	case builtIn && m.Kind == shape.Discounted:
		profile := gain.ProfileOf(m.Curve)
		return levelForm{profile, byGain}, profile != nil
	default:
		if rule, ok := m.algorithm.(shape.Factored); ok {
			product, ok := rule.ProductOn(shape.Domain{
				Weight: shape.Range{Low: m.minWeight, High: m.maxWeight}, P: shape.Range{Low: m.minP, High: m.maxP},
			})
			return levelForm{product.Profile, product.Edge}, ok
		}
	}
	return levelForm{}, false
}

// keyFunc returns the means of finding keys, with one logarithm for a run of like edges. A key is NaN if the factor
// is not positive, or so extreme that a score might overflow or vanish.
func (t levelForm) keyFunc(m *model) func(u int, p float64) float64 {
	var lastWeight, lastP, key float64
	return func(u int, p float64) float64 {
		const extreme = 100
		if weight := m.Offline[u].Weight; weight != lastWeight || p != lastP {
			if lastWeight, lastP, key = weight, p, math.Log(t.factor(weight, p)); math.Abs(key) > extreme {
				key = math.NaN()
			}
		}
		return key
	}
}

// A cohort is some vertices of one key and one load, which rise together.
type cohort struct {
	// They start to take mass at the level floor, where their load is base, and stop at the load maxLoad.
	key, floor, base, maxLoad float64
	// Without a profile their load is origin + stretch·(level + key).
	origin, stretch float64
	// massPerLoad is the mass that they take to rise by one unit of load, and count is what the clock loses.
	massPerLoad, count float64
	// load and slope are set by the level search: the new load, and its derivative by the level.
	load, slope float64
	// of is the vertex or the class that the cohort stands for.
	of int
}

// A levelSearch raises the level in some cohorts until it has spent its mass or its clock.
type levelSearch struct {
	profile *gain.Profile
	cohorts []cohort
	// clock is the load, summed over the vertices that cohorts count, that remains until the next success.
	mass, clock float64
	// tolerance is the mass that the last step may move.
	tolerance float64
	// readings counts the cohorts read.
	readings float64
}

// lastStep bounds the step that ends Newton's method: in level, in load, and as a part of the batch. That step is
// taken along the tangents, so that no mass is lost, and leaves levels about 1e-12 apart. Only if a kink lies within
// it can they be as far apart as the step.
const lastStep = 1e-6

// readingCost is what reading a cohort costs, in edges.
const readingCost = 4

func (f *levelSearch) countReadings(t *tally) {
	t.edges, f.readings = t.edges+readingCost*f.readings, 0
}

func (f *levelSearch) start(size, maxP float64) {
	f.mass, f.tolerance = size, lastStep*min(size, 1/maxP)
}

// rise finds, from a first guess, the level between low and ceiling at which the mass or the clock runs out, or
// else goes to the ceiling. It sets the cohorts' loads, and takes what they cost off the mass and the clock.
func (f *levelSearch) rise(low, level, ceiling float64) float64 {
	// high is the ceiling until a level has proved too high.
	high, bracketed := ceiling, false
	for round := 0; ; round++ {
		mass, massSlope, clock, clockSlope := f.left(level)
		step, byClock := mass/massSlope, false
		if clock < step*clockSlope {
			step, byClock = clock/clockSlope, true
		}
		switch {
		case mass < 0 || clock < 0:
			high, bracketed = level, true
		case level == ceiling || mass == 0:
			f.mass, f.clock = mass, clock
			return level
		default:
			low = level
		}
		next := level + step
		size := math.Abs(step)
		if size*massSlope <= f.tolerance && size*max(clockSlope, 1) <= lastStep && next <= ceiling {
			f.finish(step, mass-step*massSlope, clock-step*clockSlope, byClock)
			return next
		}
		// Newton's method may circle around a kink, so after a while every other step halves the bracket.
		// Until there is one, the steps double instead.
		const patience = 12
		switch {
		case !bracketed && massSlope == 0:
			if next = min(f.floorAbove(level), ceiling); math.IsInf(next, 1) {
				f.mass, f.clock = mass, clock
				return level
			}
		case !bracketed:
			if round > patience {
				next = level + math.Ldexp(size, round-patience)
			}
			next = min(max(next, math.Nextafter(level, ceiling)), ceiling)
		case !(low < next && next < high) || round > patience && round%2 == 0:
			if next = low + (high-low)/2; !(low < next && next < high) {
				mass, _, clock, _ = f.left(high)
				f.finish(0, mass, clock, clock < 0 && mass >= 0)
				return high
			}
		}
		level = next
	}
}

// left fills the cohorts to a level. It returns the mass and the clock that are left, and how fast they fall.
func (f *levelSearch) left(level float64) (mass, massSlope, clock, clockSlope float64) {
	mass, clock = f.mass, f.clock
	profile := f.profile
	f.readings += float64(len(f.cohorts))
	cohorts := f.cohorts
	for i := range cohorts {
		v := &cohorts[i]
		if level < v.floor {
			v.load, v.slope = v.base, 0
			continue
		}
		var load, slope float64
		if profile != nil {
			load, slope = profile.Load(level + v.key)
		} else {
			load, slope = v.origin+v.stretch*(level+v.key), v.stretch
		}
		if load >= v.maxLoad {
			load, slope = v.maxLoad, 0
		}
		v.load, v.slope = load, slope
		mass, massSlope = mass-(load-v.base)*v.massPerLoad, massSlope+slope*v.massPerLoad
		clock, clockSlope = clock-(load-v.base)*v.count, clockSlope+slope*v.count
	}
	return mass, massSlope, clock, clockSlope
}

func (f *levelSearch) finish(step, mass, clock float64, byClock bool) {
	for i := range f.cohorts {
		f.cohorts[i].load += step * f.cohorts[i].slope
	}
	if f.mass, f.clock = 0, max(clock, 0); byClock {
		f.mass, f.clock = max(mass, 0), 0
	}
}

// floorAbove returns the lowest floor above a level.
func (f *levelSearch) floorAbove(level float64) float64 {
	lowest := math.Inf(1)
	for i := range f.cohorts {
		if floor := f.cohorts[i].floor; level < floor && floor < lowest {
			lowest = floor
		}
	}
	return lowest
}
