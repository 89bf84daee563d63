package formula

import (
	"math"

	"github.com/stochmatch/stochmatch/internal/shape"
)

const (
	// resolution is the difference of loads or ranks that a score must tell apart.
	// 1e12 − load falls, but all its values tie, so it is not Balance.
	resolution = 1e-6
	// smallLoad is where the small loads end. Below it 1 − load² is nearly flat.
	smallLoad = 0.02
)

// A grain says which loads a score must tell apart to choose as Balance does.
type grain struct {
	// first must differ from a load of 0.
	first float64
	// smallStep must show on a load from first to smallLoad, and step on a higher one.
	smallStep, step float64
}

// grainOf is finest where a tie between tiny loads can steer a large arrival,
// or choose between two weights. Where all edges are alike, such a tie only
// moves a tiny load between vertices of one worth.
func grainOf(d shape.Domain) grain {
	alike, p := d.P.IsPoint() && d.Weight.IsPoint(), d.P.Low
	switch {
	case !d.Finite && alike:
		return grain{smallLoad, resolution, resolution}
	case !d.Finite:
		return grain{resolution, resolution, resolution}
	case alike:
		return grain{max(p, resolution), max(p, resolution), resolution}
	case d.P.IsPoint():
		// All loads are multiples of p.
		return grain{p, p, min(p, resolution)}
	}
	return grain{p, min(p, resolution), min(p, resolution)}
}

// separates reports whether adding step to the load lowers the score by more than a tie.
func separates(score function, w, p, load, step float64) bool {
	// 1/load starts at infinity, which has no floor.
	return score(w, p, load+step, 0.5) < shape.TieFloor(min(score(w, p, load, 0.5), math.MaxFloat64))
}

func resolvesSmallLoads(score function, w, p float64, g grain) bool {
	for load := g.first; load < smallLoad; load *= 2 {
		if !separates(score, w, p, load, g.smallStep) {
			return false
		}
	}
	return separates(score, w, p, 0, g.first)
}

func resolvesLoads(score function, w, p, step float64) bool {
	// Ever coarser steps will do, since few vertices reach a high load.
	const lastLoad = 25
	for load := smallLoad; load < lastLoad; load *= 1.48 {
		if !separates(score, w, p, load, step*math.Exp(load/2)) {
			return false
		}
	}
	return separates(score, w, p, 0, smallLoad/2)
}

func resolvesRanks(score function) bool {
	for rank := 1.0 / 64; rank < 1; rank += 1.0 / 32 {
		a, b := score(1, 1, 0, rank), score(1, 1, 0, rank+resolution)
		if !(min(a, b) < shape.TieFloor(max(a, b))) {
			return false
		}
	}
	return true
}
