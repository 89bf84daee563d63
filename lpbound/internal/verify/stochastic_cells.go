package verify

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/stochmatch/stochmatch/instance"
)

const (
	// These limits, above the solver's, keep a damaged proof from taking all time or memory.
	cellMaxNeighbours = 14
	cellMaxPrices     = 1 << 16
	// cellMaxSets limits the sets that the vertices try, in all joint cells of the others.
	cellMaxSets = 1 << 22
	// cutSlack is how far rounding may put a product of chances from its cut.
	cutSlack = 1e-14
)

var errCellSpaceTooLarge = errors.New("the instance or its grid is too large for a proof of this benchmark")

// A cellSpace is a finite instance, arrival by arrival, with a grid on its thresholds.
type cellSpace struct {
	vertices        []cellVertex
	arrivals, cells int
	// divided lists the vertices that have more than one cell, which are few.
	divided []int
}

type cellVertex struct {
	instance.Vertex
	// neighbours are ascending arrivals, and p their probabilities.
	neighbours []int
	p          []float64
	cuts       []float64
	// place is the value of the vertex's digit in a joint cell.
	place int
}

func newCellSpace(in *instance.Instance, cuts [][]float64) (*cellSpace, error) {
	if in.Regime != instance.Finite {
		return nil, errors.New("the proof needs a finite instance")
	}
	if len(cuts) != len(in.Offline) {
		return nil, fmt.Errorf("there are cuts for %d vertices, and the instance has %d", len(cuts), len(in.Offline))
	}
	space := &cellSpace{vertices: make([]cellVertex, len(in.Offline)), cells: 1}
	for _, batch := range in.Batches {
		if err := space.addArrivals(batch); err != nil {
			return nil, err
		}
	}
	for u, own := range cuts {
		vertex := &space.vertices[u]
		vertex.Vertex, vertex.cuts, vertex.place = in.Offline[u], own, space.cells
		if len(own) < 2 || own[0] != 0 || own[len(own)-1] != 1 || !slices.IsSorted(own) {
			return nil, fmt.Errorf("the cuts of %q do not ascend from 0 to 1", vertex.Name)
		}
		if space.cells *= len(own) - 1; max(1, space.arrivals)*space.cells > cellMaxPrices {
			return nil, errCellSpaceTooLarge
		}
		if len(own) > 2 {
			space.divided = append(space.divided, u)
		}
	}
	if space.setsToTry() > cellMaxSets {
		return nil, errCellSpaceTooLarge
	}
	return space, nil
}

func (s *cellSpace) setsToTry() (sets float64) {
	for _, vertex := range s.vertices {
		if degree := len(vertex.neighbours); degree > 0 {
			sets += math.Ldexp(float64(s.cells/(len(vertex.cuts)-1)), degree)
		}
	}
	return sets
}

func (s *cellSpace) addArrivals(batch instance.Batch) error {
	if len(batch.Edges) == 0 {
		return nil
	}
	for range int64(batch.Size) {
		for _, edge := range batch.Edges {
			vertex := &s.vertices[edge.To]
			vertex.neighbours, vertex.p = append(vertex.neighbours, s.arrivals), append(vertex.p, edge.P)
			if len(vertex.neighbours) > cellMaxNeighbours {
				return errCellSpaceTooLarge
			}
		}
		s.arrivals++
	}
	return nil
}

func (s *cellSpace) chanceOfOthers(u, cell int) float64 {
	chance := 1.0
	for _, i := range s.divided {
		if i != u {
			other := &s.vertices[i]
			digit := other.digit(cell)
			chance *= other.cuts[digit+1] - other.cuts[digit]
		}
	}
	return chance
}

func (v *cellVertex) digit(cell int) int { return cell / v.place % (len(v.cuts) - 1) }

// cellsBelow counts the cells in which a vertex with that chance of being live
// is so. The chance must be a cut, or a cell would hold two different cases.
func (v *cellVertex) cellsBelow(survival float64) (int, error) {
	at, _ := slices.BinarySearch(v.cuts, survival)
	if at > 0 && v.cuts[at]-survival > survival-v.cuts[at-1] {
		at--
	}
	if math.Abs(v.cuts[at]-survival) > cutSlack {
		return 0, fmt.Errorf("the cuts of %q lack %v", v.Name, survival)
	}
	return at, nil
}
