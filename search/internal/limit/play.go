package limit

import (
	"math"
	"slices"

	"github.com/stochmatch/stochmatch/algos"
)

// A score is asked for where a multiple of 1/intervals of a cell has succeeded, and taken to be linear in between.
const intervals = 32

// loads has the load at each of those points. The last stands in for an infinite one.
var loads = func() (loads [intervals + 1]float64) {
	for k := range loads {
		loads[k] = -math.Log(max(1-float64(k)/intervals, 0.1/intervals))
	}
	return loads
}()

// A player follows the algorithm through the steps.
type player struct {
	*grid
	algorithm algos.Algorithm
	succeeded []float64
	// offers are the wide edges of the step, and own its own edge.
	offers []offer
	own    offer
	// open lists the offers of this half of the step, and ownWide is the one of them that leads to the own cell.
	open    []*offer
	ownWide *offer
	// ownChance is the chance that a live vertex succeeds if it gets the whole of its own batch. It is 0 in the
	// second half of a step.
	ownChance float64
	// level is the score down to which the last mass was poured, and drop is how far that was from the one before.
	level, drop float64
}

// An offer is an edge with the scores that have been asked for.
type offer struct {
	edge
	fillingMass float64
	// from is the share of the cell that had succeeded before this pouring, and top is the score there.
	from, top float64
	// to is the share at the level that was tried last.
	to     float64
	known  uint64
	scores [intervals + 1]float64
}

// play returns the share of each cell that succeeds. The batches of a step meet their own vertices at the level that
// holds midway, which makes the error of second order.
func (g *grid) play(algorithm algos.Algorithm) []float64 {
	p := player{
		grid: g, algorithm: algorithm, succeeded: make([]float64, len(g.cells)), offers: make([]offer, len(g.cells)),
	}
	for _, s := range g.steps {
		p.ownChance = -math.Expm1(-s.ownLoad)
		if len(s.wide) == 0 {
			p.succeeded[s.own.cell] += (1 - p.succeeded[s.own.cell]) * p.ownChance
			continue
		}
		for i, e := range s.wide {
			p.prepare(&p.offers[i], e)
		}
		p.prepare(&p.own, s.own)
		ownMass := p.pour(len(s.wide), true, s.mass/2)
		p.ownChance = 0
		p.pour(len(s.wide), false, (s.mass-ownMass)/2)
	}
	return p.succeeded
}

func (p *player) prepare(o *offer, e edge) { o.edge, o.fillingMass, o.known = e, p.fillingMass(e), 0 }

func (p *player) score(o *offer, k int) float64 {
	if o.known&(1<<k) == 0 {
		p.ask(o, k)
	}
	return o.scores[k]
}

func (p *player) ask(o *offer, k int) {
	o.known |= 1 << k
	o.scores[k] = p.algorithm.Score(algos.Candidate{Weight: p.cells[o.cell].weight, P: o.rate, Load: loads[k]})
}

// begin notes where an offer's cell stands.
func (p *player) begin(o *offer) {
	o.from = p.succeeded[o.cell]
	k := min(int(o.from*intervals), intervals-1)
	before := p.score(o, k)
	o.top = before + (o.from*intervals-float64(k))*(p.score(o, k+1)-before)
}

// reach returns the share of an offer's cell that has succeeded once its score is down to a level.
func (p *player) reach(o *offer, level float64) float64 {
	if o.top <= level {
		return o.from
	}
	for k := int(o.from * intervals); k < intervals; k++ {
		if next := p.score(o, k+1); next <= level {
			return (float64(k) + (o.scores[k]-level)/(o.scores[k]-next)) / intervals
		}
	}
	return 1
}

// try returns the mass that half a step uses if it is poured down to a level, and the mass that the own vertices of
// the whole step take at that level.
func (p *player) try(level float64) (mass, ownMass float64) {
	for _, o := range p.open {
		o.to = p.reach(o, level)
		mass += (o.to - o.from) * o.fillingMass
	}
	if p.ownChance > 0 {
		before := p.own.from
		if p.ownWide != nil {
			before = p.ownWide.to
		}
		p.own.to = max(before, min(p.reach(&p.own, level), before+(1-before)*p.ownChance))
		ownMass = (p.own.to - before) * p.own.fillingMass
	}
	return mass + ownMass/2, ownMass
}

// pour serves one half of a step, and returns the mass that own vertices took.
func (p *player) pour(offers int, early bool, mass float64) (ownMass float64) {
	p.open, p.ownWide = p.open[:0], nil
	top := math.Inf(-1)
	for i := range offers {
		if o := &p.offers[i]; early && o.early || !early && o.late {
			p.begin(o)
			if p.open, top = append(p.open, o), max(top, o.top); o.cell == p.own.cell {
				p.ownWide = o
			}
		}
	}
	if p.ownChance > 0 {
		p.begin(&p.own)
		top = max(top, p.own.top)
	}
	if mass > 0 && top > math.Inf(-1) {
		ownMass = p.findLevel(top, mass)
		for _, o := range p.open {
			p.succeeded[o.cell] = o.to
		}
		if p.ownChance > 0 {
			p.succeeded[p.own.cell] = p.own.to
		}
	}
	return ownMass
}

// findLevel leaves the offers at the level that uses up the mass, or that exhausts them. Nothing is used at top.
// It brackets the level, starting from the last one, and closes in by the Illinois variant of false position.
func (p *player) findLevel(top, mass float64) (ownMass float64) {
	const tolerance, maxTries = 1e-6, 60
	high, highExcess := top, -mass
	low, lowExcess := math.Inf(-1), 0.0
	stride := max(p.drop, 1e-3*math.Abs(top), 1e-6)
	level, side := min(p.level-p.drop, top-stride/2), 0
	for range maxTries {
		var used float64
		used, ownMass = p.try(level)
		excess := used - mass
		if math.Abs(excess) <= tolerance*mass {
			break
		}
		if excess > 0 {
			if low, lowExcess = level, excess; side > 0 {
				highExcess /= 2
			}
			side = 1
		} else {
			if high, highExcess = level, excess; side < 0 {
				lowExcess /= 2
			}
			side = -1
		}
		switch {
		case !math.IsInf(low, -1):
			level = high + (low-high)*highExcess/(highExcess-lowExcess)
		case slices.ContainsFunc(p.open, func(o *offer) bool { return o.to < 1 }):
			level, stride = level-stride, 3*stride
		default:
			// Only the own vertices are left to take more.
			if used, ownMass = p.try(-math.MaxFloat64); used <= mass {
				return ownMass
			}
			level, stride = level-stride, 3*stride
		}
	}
	p.level, p.drop = level, math.Abs(p.level-level)
	return ownMass
}
