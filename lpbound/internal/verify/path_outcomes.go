package verify

import (
	"errors"

	"github.com/stochmatch/stochmatch/instance"
)

// maxPathSize limits the edges of single arrivals, each counted once for every outcome of its component.
const maxPathSize = 1 << 21

var errPathTooLarge = errors.New("the instance is too large for a proof of the Path-based LP")

// An outcomeSpace numbers the outcomes of an instance. A slot is an arrival or a vertex in one outcome.
type outcomeSpace struct {
	components                        []pathComponent
	offers, arrivalSlots, vertexSlots int
}

// A pathComponent is a connected component.
type pathComponent struct {
	arrivals        [][]pathEdge
	vertices, edges int
	// coins has the probability behind each bit of an outcome.
	coins []float64
}

// A pathEdge is an edge of a single arrival.
type pathEdge struct {
	// vertex is numbered within the component. The mask is the edge's bit, or 0 if it has none.
	vertex, mask int
	pays         float64
}

// A pathSuccess is an edge in an outcome in which it succeeds.
type pathSuccess struct {
	// These are slots. The first two are equal if the edge has no bit.
	arrival, arrivalIfFailed, vertex int
	// reward is what the edge pays, times the outcome's chance.
	reward float64
}

func newOutcomeSpace(in *instance.Instance) (*outcomeSpace, error) {
	if in.Regime != instance.Finite {
		return nil, errors.New("the Path-based LP needs a finite instance")
	}
	batchesAt, edges := make([][]int, len(in.Offline)), 0.0
	for b, batch := range in.Batches {
		if edges += batch.Size * float64(len(batch.Edges)); edges > maxPathSize {
			return nil, errPathTooLarge
		}
		for _, edge := range batch.Edges {
			batchesAt[edge.To] = append(batchesAt[edge.To], b)
		}
	}
	space := &outcomeSpace{}
	home, number := space.findComponents(in, batchesAt)
	for _, batch := range in.Batches {
		for i := 0.0; i < batch.Size && len(batch.Edges) > 0; i++ {
			c := &space.components[home[batch.Edges[0].To]]
			arrival := make([]pathEdge, len(batch.Edges))
			for k, edge := range batch.Edges {
				arrival[k] = pathEdge{vertex: number[edge.To], pays: in.Offline[edge.To].Weight}
				if edge.P == 1 || batch.Size == 1 && len(batchesAt[edge.To]) == 1 {
					arrival[k].pays *= edge.P
				} else {
					arrival[k].mask, c.coins = 1<<len(c.coins), append(c.coins, edge.P)
				}
			}
			c.arrivals, c.edges = append(c.arrivals, arrival), c.edges+len(arrival)
		}
	}
	left := maxPathSize
	for _, c := range space.components {
		if c.edges > left>>len(c.coins) {
			return nil, errPathTooLarge
		}
		outcomes := 1 << len(c.coins)
		left -= c.edges * outcomes
		space.offers += c.edges*outcomes - len(c.coins)*outcomes/2
		space.arrivalSlots += len(c.arrivals) * outcomes
		space.vertexSlots += c.vertices * outcomes
	}
	return space, nil
}

// findComponents adds the components, still without arrivals. It returns each vertex's component and its number there.
func (s *outcomeSpace) findComponents(in *instance.Instance, batchesAt [][]int) (home, number []int) {
	home, number = make([]int, len(in.Offline)), make([]int, len(in.Offline))
	seenBatch, seenVertex := make([]bool, len(in.Batches)), make([]bool, len(in.Offline))
	for first, batch := range in.Batches {
		if seenBatch[first] || len(batch.Edges) == 0 {
			continue
		}
		vertices := 0
		for queue := []int{first}; len(queue) > 0; queue = queue[1:] {
			if seenBatch[queue[0]] {
				continue
			}
			seenBatch[queue[0]] = true
			for _, edge := range in.Batches[queue[0]].Edges {
				if !seenVertex[edge.To] {
					seenVertex[edge.To], home[edge.To], number[edge.To] = true, len(s.components), vertices
					vertices++
					queue = append(queue, batchesAt[edge.To]...)
				}
			}
		}
		s.components = append(s.components, pathComponent{vertices: vertices})
	}
	return home, number
}

// successes yields them in the order of a proof's offers.
func (s *outcomeSpace) successes(yield func(pathSuccess) bool) {
	slot, firstVertex := 0, 0
	for _, c := range s.components {
		outcomes := 1 << len(c.coins)
		for _, arrival := range c.arrivals {
			for outcome := range outcomes {
				chance := c.chanceOf(outcome)
				for _, edge := range arrival {
					vertex := firstVertex + outcome*c.vertices + edge.vertex
					if outcome&edge.mask == edge.mask &&
						!yield(pathSuccess{slot, slot - edge.mask, vertex, edge.pays * chance}) {
						return
					}
				}
				slot++
			}
		}
		firstVertex += outcomes * c.vertices
	}
}

func (c pathComponent) chanceOf(outcome int) float64 {
	chance := 1.0
	for bit, p := range c.coins {
		if outcome>>bit&1 == 0 {
			p = 1 - p
		}
		chance *= p
	}
	return chance
}
