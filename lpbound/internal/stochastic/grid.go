package stochastic

import (
	"slices"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
)

const (
	// These limits keep each factorisation, which is nearly dense, to a few seconds.
	maxDegree  = 12
	maxRows    = 5000
	maxEntries = 2_000_000
	// sameCut is the distance within which two products of the same factors may fall.
	sameCut = 4e-15
	// alternatives ends each refusal.
	alternatives = "use reduced, which is never below it, or sopt, never above"
)

// A thresholdGrid divides the joint thresholds of the offline vertices into the
// cells on which the Stochastic LP's constraints do not change.
type thresholdGrid struct {
	axes []thresholdAxis
	// divided lists the vertices that have more than one cell, which are few.
	divided []int
	// arrivals counts those with a neighbour, and cells the joint cells.
	arrivals, cells int
}

// A thresholdAxis is one vertex's share of the grid. It is laid out in s = 1 − τ,
// so the vertex outlives a set of offers if s is below their chance of all failing.
type thresholdAxis struct {
	// cuts ascend from 0 to 1.
	cuts []float64
	// stride is the place value of this vertex's cell in a joint cell's number.
	stride int
	// sets are the nonempty sets of the vertex's neighbours.
	sets []arrivalSet
}

// An arrivalSet is a set of a vertex's neighbours, in order of arrival.
type arrivalSet struct {
	arrivals []int
	gain     float64
	// liveCells says, for each arrival, in how many of its lowest cells the vertex is still live.
	liveCells []int
}

// An axisEdge joins a vertex to a single arrival.
type axisEdge struct {
	arrival int
	p       float64
}

func tooLarge(what string, limit int) error {
	return badinput.Errorf("the instance is too large: the limit is %d %s; %s", limit, what, alternatives)
}

// newThresholdGrid refuses what is vanishing or beyond a limit, before any heavy work.
func newThresholdGrid(in *instance.Instance) (*thresholdGrid, error) {
	if in.Regime != instance.Finite {
		return nil, badinput.Errorf("it is computed for tiny finite instances only, and this one is vanishing; %s",
			alternatives)
	}
	edges, arrivals, err := splitIntoArrivals(in)
	if err != nil {
		return nil, err
	}
	grid := &thresholdGrid{axes: make([]thresholdAxis, len(edges)), arrivals: arrivals, cells: 1}
	sets := 0
	for u := range edges {
		// Each set has a coefficient, and listing the cuts costs about as much as the sets.
		if sets += 1<<len(edges[u]) - 1; sets > maxEntries {
			return nil, tooLarge("nonzero coefficients", maxEntries)
		}
		grid.axes[u] = thresholdAxis{cuts: thresholdCuts(edges[u]), stride: grid.cells}
		if size := grid.axes[u].size(); size > 1 {
			grid.cells, grid.divided = grid.cells*size, append(grid.divided, u)
		}
		if arrivals*grid.cells > maxRows {
			return nil, tooLarge("pairs of an arrival and a joint cell of thresholds "+
				"(about 3 offline vertices and 4 arrivals)", maxRows)
		}
	}
	entries := 0
	for u := range grid.axes {
		axis := &grid.axes[u]
		axis.addSets(edges[u], in.Offline[u].Weight)
		for _, set := range axis.sets {
			column := 1
			for _, cells := range set.liveCells {
				column += cells
			}
			if entries += column * (grid.cells / axis.size()); entries > maxEntries {
				return nil, tooLarge("nonzero coefficients", maxEntries)
			}
		}
	}
	return grid, nil
}

// splitIntoArrivals numbers the arrivals that have a neighbour, and lists each vertex's.
func splitIntoArrivals(in *instance.Instance) (edges [][]axisEdge, arrivals int, err error) {
	edges = make([][]axisEdge, len(in.Offline))
	for _, batch := range in.Batches {
		for left := batch.Size; left > 0 && len(batch.Edges) > 0; left-- {
			for _, edge := range batch.Edges {
				if len(edges[edge.To]) == maxDegree {
					return nil, 0, tooLarge("arrivals next to one offline vertex", maxDegree)
				}
				edges[edge.To] = append(edges[edge.To], axisEdge{arrivals, edge.P})
			}
			arrivals++
		}
	}
	return edges, arrivals, nil
}

// thresholdCuts returns 0 and the chances of outliving each set of the edges
// without the last, after which nothing depends on the vertex being live.
func thresholdCuts(edges []axisEdge) []float64 {
	survivals := []float64{1}
	for _, edge := range edges[:max(0, len(edges)-1)] {
		for _, survival := range survivals {
			survivals = append(survivals, survival*(1-edge.p))
		}
	}
	slices.Sort(survivals)
	cuts := []float64{0}
	for _, survival := range survivals {
		if survival-cuts[len(cuts)-1] > sameCut && 1-survival > sameCut {
			cuts = append(cuts, survival)
		}
	}
	return append(cuts, 1)
}

func (a *thresholdAxis) size() int { return len(a.cuts) - 1 }

// cellOf returns the vertex's own cell within a joint cell.
func (a *thresholdAxis) cellOf(joint int) int { return joint / a.stride % a.size() }

func (a *thresholdAxis) addSets(edges []axisEdge, weight float64) {
	for members := 1; members < 1<<len(edges); members++ {
		var set arrivalSet
		survival := 1.0
		for i, edge := range edges {
			if members>>i&1 == 1 {
				set.arrivals = append(set.arrivals, edge.arrival)
				set.liveCells = append(set.liveCells, a.nearestCut(survival))
				set.gain += weight * survival * edge.p
				survival *= 1 - edge.p
			}
		}
		a.sets = append(a.sets, set)
	}
}

func (a *thresholdAxis) nearestCut(survival float64) int {
	i, _ := slices.BinarySearch(a.cuts, survival)
	if i > 0 && survival-a.cuts[i-1] < a.cuts[i]-survival {
		return i - 1
	}
	return i
}

// chanceWithout returns the chance that all vertices but u are in a joint cell.
func (g *thresholdGrid) chanceWithout(u, joint int) float64 {
	chance := 1.0
	for _, other := range g.divided {
		if axis := &g.axes[other]; other != u {
			cell := axis.cellOf(joint)
			chance *= axis.cuts[cell+1] - axis.cuts[cell]
		}
	}
	return chance
}
