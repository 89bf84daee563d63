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

// loadGaps holds the smallest differences of load that a score must tell apart to choose as Balance
// does.
type loadGaps struct {
	// first is the lowest load that must score less than a load of 0.
	first float64
	// smallStep is the difference for loads from first to smallLoad, and step is that for higher ones.
	smallStep, step float64
}

// gapsOf returns the gaps for a domain. They are smallest where a tie between tiny loads can redirect
// a large arrival, or choose between two weights. Where all edges are alike, such a tie only moves a
// tiny load between vertices of equal weight.
func gapsOf(d shape.Domain) loadGaps {
	alike, p := d.P.IsPoint() && d.Weight.IsPoint(), d.P.Low
	switch {
	case !d.Finite && alike:
		return loadGaps{smallLoad, resolution, resolution}
	case !d.Finite:
		return loadGaps{resolution, resolution, resolution}
	case alike:
		return loadGaps{max(p, resolution), max(p, resolution), resolution}
	case d.P.IsPoint():
		// All loads are multiples of p.
		return loadGaps{p, p, min(p, resolution)}
	}
	return loadGaps{p, min(p, resolution), min(p, resolution)}
}

// separates reports whether adding step to the load lowers the score by more than a tie.
func separates(score function, w, p, load, step float64) bool {
	// 1/load starts at infinity, which has no floor.
	return score(w, p, load+step, 0.5) < shape.TieFloor(min(score(w, p, load, 0.5), math.MaxFloat64))
}

// resolvesSmallLoads samples the loads below smallLoad, and reports whether no gap there is a tie.
func resolvesSmallLoads(score function, w, p float64, g loadGaps) bool {
	for load := g.first; load < smallLoad; load *= 2 {
		if !separates(score, w, p, load, g.smallStep) {
			return false
		}
	}
	return separates(score, w, p, 0, g.first)
}

// resolvesLoads does the same for the loads from smallLoad up.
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

// resolvesRanks reports whether close ranks get scores that do not tie, at 32 sampled ranks.
func resolvesRanks(score function) bool {
	for rank := 1.0 / 64; rank < 1; rank += 1.0 / 32 {
		a, b := score(1, 1, 0, rank), score(1, 1, 0, rank+resolution)
		if !(min(a, b) < shape.TieFloor(max(a, b))) {
			return false
		}
	}
	return true
}
