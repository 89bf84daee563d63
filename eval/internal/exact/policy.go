// The two built-in policies order an arrival's neighbours by chances over all outcomes, and never by the outcomes
// themselves. So one pass over the arrivals gives each vertex's chance of success. The policies in package algos are
// written apart from this, and simulating them checks it.

package exact

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/shape"
)

// MaxWork is the most work that a caller should allow: a few minutes.
const MaxWork = 1e11

// KnowsPolicy reports whether the algorithm is a policy that has an exact method in the instance's regime.
func KnowsPolicy(in *instance.Instance, algorithm algos.Algorithm) bool {
	return algorithm == algos.NonAdaptive || algorithm == algos.SemiAdaptive && in.Regime == instance.Finite
}

// Chances returns each vertex's chance of success in the given order, where KnowsPolicy holds.
func Chances(ctx context.Context, in *instance.Instance, algorithm algos.Algorithm) ([]float64, error) {
	pass, err := wholePass(ctx, in, algorithm)
	return pass.chance, err
}

func policyValue(p problem) (float64, error) {
	switch {
	case !KnowsPolicy(p.Instance, p.algorithm):
		return 0, fmt.Errorf("%w for a policy", ErrNoMethod)
	case p.RandomOrder && !p.ignoresOrder():
		return passesInRandomOrder(p)
	}
	pass, err := wholePass(p.meter.ctx, p.Instance, p.algorithm)
	return pass.value(), err
}

func wholePass(ctx context.Context, in *instance.Instance, algorithm algos.Algorithm) (*pass, error) {
	// A pass costs less than one trial of the policy, so no lower limit could be of use.
	pass := newPass(problem{Instance: in, algorithm: algorithm, meter: &meter{ctx: ctx, limit: MaxWork}})
	for _, batch := range in.Batches {
		if err := pass.serve(batch); err != nil {
			return pass, err
		}
	}
	return pass, nil
}

// A pass holds the chances, over all outcomes, after some arrivals.
type pass struct {
	problem
	// A vertex has succeeded with chance, and is live with live. Both are kept, since either may be tiny.
	chance, live []float64
	// flagged is each vertex's chance of having been flagged, and passedOn the chance that an arrival which one vertex
	// passed on succeeded at another. They are nil for the non-adaptive policy.
	flagged  []float64
	passedOn map[[2]int]float64
	scores   maxTree
}

func newPass(p problem) *pass {
	n := len(p.Offline)
	s := &pass{problem: p, chance: make([]float64, n), live: slices.Repeat([]float64{1}, n)}
	if p.algorithm == algos.SemiAdaptive {
		s.flagged, s.passedOn = make([]float64, n), map[[2]int]float64{}
	}
	return s
}

func (s *pass) value() (total float64) {
	for u, chance := range s.chance {
		total += s.Offline[u].Weight * chance
	}
	return total
}

const (
	// arrivalWork is what one arrival costs.
	arrivalWork = 40
	// After a hazard of spentHazard a vertex is live with a chance of 4e-18, and further offers change no digit.
	spentHazard = 40
)

// PassWork predicts the most work of a pass, where KnowsPolicy holds.
func PassWork(in *instance.Instance, algorithm algos.Algorithm) (work float64) {
	for _, batch := range in.Batches {
		work += arrivalWork * float64(len(batch.Edges))
		if in.Regime == instance.Finite {
			work += arrivalWork * min(singly(batch, algorithm), usefulArrivals(batch.Edges))
		}
	}
	return work
}

// singly returns how many of a finite batch's arrivals are served one by one. Those before them are poured.
func singly(batch instance.Batch, algorithm algos.Algorithm) float64 {
	// A vertex that wins ties runs ahead by the tolerance, which at a tiny p is many arrivals.
	const mostAhead = 1e4
	if algorithm == algos.SemiAdaptive && len(batch.Edges) > 1 {
		return batch.Size
	}
	last := 0.0
	for _, edge := range batch.Edges {
		last += 1 + min(2*shape.TieTolerance/edge.P, mostAhead)
	}
	return min(batch.Size, last)
}

// usefulArrivals is the number after which all of some neighbours are surely gone.
func usefulArrivals(edges []instance.Edge) (arrivals float64) {
	for _, edge := range edges {
		arrivals += spentHazard / edge.P
	}
	return arrivals
}

func (s *pass) serve(batch instance.Batch) error {
	edges, left := batch.Edges, batch.Size
	if err := s.meter.spend(arrivalWork * float64(len(edges))); err != nil || len(edges) == 0 {
		return err
	}
	if s.Regime == instance.Vanishing {
		s.pour(edges, left)
		return nil
	}
	if poured := left - singly(batch, s.algorithm); poured > 0 {
		left -= s.pour(edges, poured)
	}
	leastGain := math.Inf(1)
	s.scores.fill(len(edges), func(i int) float64 {
		leastGain = min(leastGain, s.weight(edges[i])*edges[i].P)
		return s.prospect(edges[i])
	})
	spent := leastGain * math.Exp(-spentHazard)
	if s.scores.highest() <= spent {
		return nil
	}
	if err := s.meter.expect(arrivalWork * min(left, usefulArrivals(edges))); err != nil {
		return err
	}
	for ; left > 0 && s.scores.highest() > spent; left-- {
		s.offer(edges)
		if err := s.meter.spend(arrivalWork); err != nil {
			return err
		}
	}
	return nil
}

// prospect is the score w·p·(1 − q).
func (s *pass) prospect(edge instance.Edge) float64 { return s.weight(edge) * edge.P * s.live[edge.To] }

// offer accounts for one arrival.
func (s *pass) offer(edges []instance.Edge) {
	first := s.scores.firstBest()
	a := edges[first]
	if s.flagged != nil && len(edges) > 1 {
		s.scores.set(first, -1)
		second := s.scores.firstBest()
		b := edges[second]
		if before := s.passedOn[[2]int{a.To, b.To}]; before < 1 {
			gain := b.P * (s.flagged[a.To] - before)
			s.passedOn[[2]int{a.To, b.To}] = before + gain
			p := min(gain/(1-before), 1)
			s.succeed(b.To, p, 1-p)
		}
		s.scores.set(second, s.prospect(b))
	}
	s.succeedFirst(a.To, a.P, 1-a.P)
	s.scores.set(first, s.prospect(a))
}

// succeed gives a vertex a further, independent chance of success p. rest is 1 − p.
func (s *pass) succeed(u int, p, rest float64) {
	s.chance[u] += s.live[u] * p
	s.live[u] *= rest
}

// succeedFirst is succeed for the first neighbour, which a success also flags.
func (s *pass) succeedFirst(u int, p, rest float64) {
	s.succeed(u, p, rest)
	if s.flagged != nil {
		s.flagged[u] += (1 - s.flagged[u]) * p
	}
}

// pour shares a mass so that the highest scores stay level, and returns how much it gave out. In the finite regime
// each share is rounded down.
func (s *pass) pour(edges []instance.Edge, mass float64) (given float64) {
	// The logarithm of a score, its height, falls by the edge's hazard with each unit of mass.
	type column struct {
		to             int
		height, hazard float64
	}
	var columns []column
	for _, edge := range edges {
		c := column{edge.To, math.Log(s.prospect(edge)), edge.P}
		if s.Regime == instance.Finite {
			c.hazard = -math.Log1p(-edge.P)
		}
		if !math.IsInf(c.height, 0) && !math.IsInf(c.hazard, 0) {
			columns = append(columns, c)
		}
	}
	slices.SortFunc(columns, func(a, b column) int { return cmp.Compare(b.height, a.height) })
	width := 0.0
	for i, c := range columns {
		width += 1 / c.hazard
		if i+1 < len(columns) && (c.height-columns[i+1].height)*width < mass {
			mass -= (c.height - columns[i+1].height) * width
			continue
		}
		for _, reached := range columns[:i+1] {
			share := (reached.height - c.height + mass/width) / reached.hazard
			if s.Regime == instance.Finite {
				share = math.Floor(share)
			}
			given += share
			s.succeedFirst(reached.to, -math.Expm1(-share*reached.hazard), math.Exp(-share*reached.hazard))
		}
		break
	}
	return given
}
