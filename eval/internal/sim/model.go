// Package sim estimates an algorithm's value by independent trials.
//
// Only the vector lanes and the plain reference toss a coin per match. In the
// other engines each vertex has an Exp(1) budget (§2.1), and succeeds when it
// is spent: by the load in the vanishing regime, and by −ln(1−p) per match in
// the finite one, which is the threshold view of §3.1.
// Budgets have no memory, so an engine that serves vertices in turn may keep
// one for all of them and draw the vertex afterwards.
package sim

import (
	"math"
	"sync/atomic"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/cost"
	"github.com/stochmatch/stochmatch/internal/gain"
	"github.com/stochmatch/stochmatch/internal/shape"
)

// A model is what all workers share: the instance, the rule, and what was
// derived from them once.
type model struct {
	*instance.Instance
	algorithm algos.Algorithm
	shape.Shape
	finite bool
	// matchCap is not 0 if the rule takes the vertex with the fewest matches. Counts of matchCap or more tie.
	matchCap int64
	// anyWindow lets tests play a window engine or a block scan where a plain scan would be quicker.
	anyWindow bool
	// toBeat is the least work of the engines that choosePlan has seen so far.
	toBeat cost.Work

	edges, maxDegree     int
	minP, maxP           float64
	minWeight, maxWeight float64
	// minExposure is the least size·p of any edge.
	minExposure float64
	// maxLoad is the greatest load that each vertex could get.
	maxLoad []float64
	// batchwiseP and batchwiseGain say that p, or w·p, is constant within each batch.
	batchwiseP, batchwiseGain bool

	// A trial's value, in units of scale, adds onSuccess[u] if u succeeds and
	// onLoad[u] per unit of its load.
	onSuccess, onLoad []float64
	// scale is the most that one vertex can add to the expected value.
	scale float64

	// halted is set once the run's context has ended. A trial that goes match
	// by match can take minutes: it then stops short, and its value is void.
	halted atomic.Bool
}

func newModel(in *instance.Instance, algorithm algos.Algorithm) *model {
	m := &model{Instance: in, algorithm: algorithm, finite: in.Regime == instance.Finite}
	m.toBeat = cost.Work(math.Inf(1))
	m.Shape = shape.Of(algorithm, in)
	if stated := shape.OutlineOf(algorithm); m.finite && hasPlateau(stated) {
		// The engines for Discounted allow for a plateau, whether or not p is equal.
		m.Shape = stated
	}
	m.maxLoad = m.survey()
	m.chooseEstimator(m.maxLoad)
	return m
}

// survey fills in the model's statistics, and returns the greatest load that
// each vertex could get.
func (m *model) survey() (maxLoad []float64) {
	maxLoad = make([]float64, len(m.Offline))
	m.minP, m.minWeight, m.minExposure = math.Inf(1), math.Inf(1), math.Inf(1)
	m.batchwiseP, m.batchwiseGain = true, true
	for _, vertex := range m.Offline {
		m.minWeight, m.maxWeight = min(m.minWeight, vertex.Weight), max(m.maxWeight, vertex.Weight)
	}
	for _, batch := range m.Batches {
		if len(batch.Edges) == 0 {
			continue
		}
		m.edges += len(batch.Edges)
		m.maxDegree = max(m.maxDegree, len(batch.Edges))
		first := batch.Edges[0]
		low, high, firstGain := first.P, first.P, m.gainOf(first)
		for _, edge := range batch.Edges {
			maxLoad[edge.To] += batch.Size * edge.P
			if edge.P != first.P {
				low, high = min(low, edge.P), max(high, edge.P)
			}
			if m.gainOf(edge) != firstGain {
				m.batchwiseGain = false
			}
		}
		m.batchwiseP = m.batchwiseP && low == high
		m.minP, m.maxP = min(m.minP, low), max(m.maxP, high)
		m.minExposure = min(m.minExposure, batch.Size*low)
	}
	return maxLoad
}

// rareLoad is the possible load below which a vertex's success is rare enough
// for its load alone to be the better estimator.
const rareLoad = 0.25

// chooseEstimator averages two unbiased estimators of a vertex's chance of
// success: whether it succeeded, and its load. Their errors largely cancel.
// Where success is rare the first is dropped: at p = 1e-9 no trial would see
// one, and the average would be half the truth.
func (m *model) chooseEstimator(maxLoad []float64) {
	for u, vertex := range m.Offline {
		m.scale = max(m.scale, vertex.Weight*min(1, maxLoad[u]))
	}
	m.onSuccess, m.onLoad = make([]float64, len(maxLoad)), make([]float64, len(maxLoad))
	for u, vertex := range m.Offline {
		switch weight := vertex.Weight / m.scale; {
		case maxLoad[u] == 0:
		case maxLoad[u] < rareLoad:
			m.onLoad[u] = weight
		default:
			m.onSuccess[u], m.onLoad[u] = weight/2, weight/2
		}
	}
}

// simplifyRule replaces the rule by a simpler one that makes the same choices
// on this instance.
func (m *model) simplifyRule() {
	switch {
	case !m.batchwiseGain:
	case hasPlateau(m.Shape):
		if m.equal() {
			m.matchCap = m.matchesToPlateau()
		}
	case m.Kind == shape.Perturbed:
		m.Kind = shape.LowestRank
	// The two differ in which loads they call tied, by 1e-9. That is harmless
	// unless a tie can steer an arrival much larger than those that made it.
	case m.Kind == shape.Discounted && (!m.finite || m.equal()):
		m.Shape = shape.Shape{Kind: shape.LowestLoad}
	}
	if m.Kind == shape.LowestLoad && m.finite && m.equal() {
		m.matchCap = noCap
	}
}

// noCap is a number of matches that no trial counts up to.
const noCap = 1 << 61

func hasPlateau(s shape.Shape) bool {
	_, ok := s.Curve.(gain.Plateau)
	return ok
}

// matchesToPlateau returns the fewest matches after which the curve ties with its last value.
func (m *model) matchesToPlateau() int64 {
	last := m.Curve.At(shape.MaxLoad)
	return int64(min(math.Ceil(m.Curve.Inverse(last/(1-shape.TieTolerance))/m.maxP), noCap))
}

func (m *model) countsMatches() bool { return m.matchCap > 0 }

func (m *model) gainOf(edge instance.Edge) float64 { return m.Offline[edge.To].Weight * edge.P }

func (m *model) equal() bool { return m.minP == m.maxP }

func (m *model) discountsByExp() bool { return m.Kind == shape.Discounted && m.Curve == gain.Exp{} }

// hazard returns the budget that one arrival, or one unit of mass, spends on an edge.
func (m *model) hazard(p float64) float64 {
	if !m.finite {
		return p
	}
	return -math.Log1p(-p)
}

// untilSuccess returns how much of a batch it takes to spend a positive budget.
func (m *model) untilSuccess(budget, hazard float64) float64 {
	if !m.finite {
		return budget / hazard
	}
	// A hazard is infinite for p = 1, and the first arrival succeeds.
	return math.Floor(budget/hazard) + 1
}

// matchByMatch reports whether the score may rise with the load, so that no arrival can be skipped.
func (m *model) matchByMatch() bool { return m.finite && m.Kind == shape.Opaque && !m.Falling }

// maxSpread is the widest ratio of weights, or of probabilities, that a running sum may hold. Beyond it a load
// that is small but matters could be lost beside a large one.
const maxSpread = 1e6

func (m *model) sumsAreSafe() bool {
	return m.maxWeight <= maxSpread*m.minWeight && m.maxP <= maxSpread*m.minP
}
