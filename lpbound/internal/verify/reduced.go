package verify

import (
	"fmt"
	"math"
	"slices"

	"github.com/stochmatch/stochmatch/instance"
)

const (
	// reducedSlack is the excess of a chance that is put down to rounding. It is
	// scaled away, not credited.
	reducedSlack = 1e-9
	// reducedSizeSlack is how far, relatively, a mass's pieces may miss it.
	reducedSizeSlack = 1e-14
	// reducedLeastBend is the least Bend·time at which the sum of R keeps its digits.
	reducedLeastBend = 0.01
	// reducedMaxEdges limits the edges, counted once for each piece of their batch. It
	// is above what the solver writes, and keeps a damaged proof from taking all time.
	reducedMaxEdges = 8_000_000
)

// A ReducedProof holds a primal and a dual solution of
//
//	max Σ w·p·x   with   Σ_u x(u,v) ≤ 1,   0 ≤ x(u,v) ≤ 1 − Σ_{v' before v} p·x(u,v').
//
// Each side lists pieces in order of arrival, which add up to the batches that have edges.
type ReducedProof struct {
	Offers []ReducedOffers `json:"offers"`
	Prices []ReducedPrice  `json:"prices"`
}

// ReducedOffers gives x on a piece of a batch. At time t into the piece,
//
//	x = Decaying·S(t) + Steady + Rising·R(t),
//
// where S(t) is (1−p)^t, or e^(−p·t) if arrivals are vanishing, and R goes from 0
// to 1 at the last arrival, whose time is Size−1, or Size. It is in proportion to
// 1 − S(t) with Bend for p, or to t if Bend is 0. No edge's p is below Bend.
//
// A list follows the batch's edges, or is left out if it is all 0. A single
// arrival has no Rising.
type ReducedOffers struct {
	Batch    int       `json:"batch"`
	Size     float64   `json:"size"`
	Bend     float64   `json:"bend,omitempty"`
	Decaying []float64 `json:"decaying,omitempty"`
	Steady   []float64 `json:"steady,omitempty"`
	Rising   []float64 `json:"rising,omitempty"`
}

// A ReducedPrice is the price of each arrival, or unit of mass, in a piece of a batch.
type ReducedPrice struct {
	Batch int     `json:"batch"`
	Size  float64 `json:"size"`
	Price float64 `json:"price"`
}

// Program returns "reduced".
func (*ReducedProof) Program() string { return "reduced" }

// reducedCover checks that the pieces are in order and add up to the batches.
func reducedCover(in *instance.Instance, count int, piece func(int) (batch int, size float64)) error {
	finite := in.Regime == instance.Finite
	covered, previous, edges := make([]accurateSum, len(in.Batches)), 0, 0
	for k := range count {
		batch, size := piece(k)
		if batch < previous || batch >= len(in.Batches) {
			return fmt.Errorf("piece %d: batch %d is out of order or out of range", k, batch)
		}
		if !(size > 0 && size <= in.Batches[batch].Size) || finite && size != math.Floor(size) {
			return fmt.Errorf("piece %d: batch %d has no piece of size %v", k, batch, size)
		}
		if edges += len(in.Batches[batch].Edges); edges > reducedMaxEdges {
			return fmt.Errorf("the proof is too large: its pieces have more than %d edges in all", reducedMaxEdges)
		}
		covered[batch].add(size)
		previous = batch
	}
	for b, batch := range in.Batches {
		miss := math.Abs(covered[b].value() - batch.Size)
		if len(batch.Edges) > 0 && (miss > reducedSizeSlack*batch.Size || finite && miss > 0) {
			return fmt.Errorf("the pieces of batch %d add up to %v, not %v", b, covered[b].value(), batch.Size)
		}
	}
	return nil
}

// reducedLogSurvival returns ln S(t).
func reducedLogSurvival(regime instance.Regime, p, t float64) float64 {
	if regime == instance.Vanishing || t == 0 {
		return -p * t
	}
	return t * math.Log1p(-p)
}

// primalValue returns the value of the offers.
func (p *ReducedProof) primalValue(in *instance.Instance) (float64, error) {
	pieces := p.Offers
	extent := func(k int) (int, float64) { return pieces[k].Batch, pieces[k].Size }
	if err := reducedCover(in, len(pieces), extent); err != nil {
		return 0, fmt.Errorf("offers: %w", err)
	}
	loads := make([]accurateSum, len(in.Offline))
	for k, piece := range pieces {
		if err := piece.addTo(loads, in); err != nil {
			return 0, fmt.Errorf("offers: piece %d: %w", k, err)
		}
	}
	var value accurateSum
	for u, vertex := range in.Offline {
		value.add(vertex.Weight * loads[u].value())
	}
	return value.value(), nil
}

// heights returns the three lists in full.
func (o ReducedOffers) heights(degree int) (lists [3][]float64, err error) {
	for i, list := range [...][]float64{o.Decaying, o.Steady, o.Rising} {
		if len(list) == 0 {
			list = make([]float64, degree)
		}
		if len(list) != degree {
			return lists, fmt.Errorf("%d offers for %d edges", len(list), degree)
		}
		for _, chance := range list {
			if !(chance >= 0 && chance <= 1+reducedSlack) {
				return lists, fmt.Errorf("%v is not a chance", chance)
			}
		}
		lists[i] = list
	}
	return lists, nil
}

// risingTotal returns the sum, or the integral, of R over the piece.
func (o ReducedOffers) risingTotal(in *instance.Instance, lastTime float64) (float64, error) {
	if o.Bend == 0 {
		return o.Size / 2, nil
	}
	slower := func(edge instance.Edge) bool { return edge.P < o.Bend }
	if !(o.Bend > 0 && o.Bend*lastTime >= reducedLeastBend) || slices.ContainsFunc(in.Batches[o.Batch].Edges, slower) {
		return 0, fmt.Errorf("the bend %v is out of range", o.Bend)
	}
	gone := func(t float64) float64 { return -math.Expm1(reducedLogSurvival(in.Regime, o.Bend, t)) }
	return (o.Size - gone(o.Size)/o.Bend) / gone(lastTime), nil
}

// addTo checks a piece and adds it to the loads. Each S is a convex function of
// R, and so is Σ_u x, which is therefore highest at an end. For each shape x plus
// the load before t never falls, so that is highest at the last arrival.
func (o ReducedOffers) addTo(loads []accurateSum, in *instance.Instance) error {
	edges, finite := in.Batches[o.Batch].Edges, in.Regime == instance.Finite
	lists, err := o.heights(len(edges))
	if err != nil {
		return err
	}
	lastTime := o.Size
	if finite {
		lastTime--
	}
	risingTotal, err := o.risingTotal(in, lastTime)
	if err != nil {
		return err
	}
	gains := make([]float64, len(edges))
	var atStart, atEnd accurateSum
	for i, edge := range edges {
		decaying, steady, rising := lists[0][i], lists[1][i], lists[2][i]
		if lastTime == 0 && rising > 0 {
			return fmt.Errorf("an offer of %v rises over a single arrival", rising)
		}
		last := decaying*math.Exp(reducedLogSurvival(in.Regime, edge.P, lastTime)) + steady + rising
		atStart.add(decaying + steady)
		atEnd.add(last)
		gains[i] = -decaying*math.Expm1(reducedLogSurvival(in.Regime, edge.P, o.Size)) +
			edge.P*(steady*o.Size+rising*risingTotal)
		needed := last + gains[i]
		if finite {
			needed = (1-edge.P)*last + gains[i]
		}
		live := max(0, 1-loads[edge.To].value())
		if !(needed <= live+reducedSlack) {
			return fmt.Errorf("offline vertex %d is offered %v more than its chance of being live", edge.To,
				needed-live)
		}
		if needed > live {
			gains[i] *= live / needed
		}
	}
	most := max(1, atStart.value(), atEnd.value())
	if most > 1+reducedSlack {
		return fmt.Errorf("an arrival's offers add up to %v", most)
	}
	for i, edge := range edges {
		loads[edge.To].add(gains[i] / most)
	}
	return nil
}

// dualValue returns Σβ + Σ_u V(u), where from the last arrival back
// V ← max(V, w·p − β + (1−p)·V). Below w − β/p each step takes V a share p of
// the way there, so that a piece takes it 1 − S(Size) of the way.
func (p *ReducedProof) dualValue(in *instance.Instance) (float64, error) {
	pieces := p.Prices
	extent := func(k int) (int, float64) { return pieces[k].Batch, pieces[k].Size }
	if err := reducedCover(in, len(pieces), extent); err != nil {
		return 0, fmt.Errorf("prices: %w", err)
	}
	values := make([]accurateSum, len(in.Offline))
	var bound accurateSum
	for k, piece := range slices.Backward(pieces) {
		bound.add(piece.Price * piece.Size)
		if !(piece.Price >= 0 && bound.value() <= math.MaxFloat64/2) {
			return 0, fmt.Errorf("prices: piece %d: %v is not a price", k, piece.Price)
		}
		for _, edge := range in.Batches[piece.Batch].Edges {
			way := in.Offline[edge.To].Weight - piece.Price/edge.P - values[edge.To].value()
			if way > 0 {
				values[edge.To].add(-way * math.Expm1(reducedLogSurvival(in.Regime, edge.P, piece.Size)))
			}
		}
	}
	for _, v := range values {
		bound.add(v.value())
	}
	return bound.value(), nil
}
