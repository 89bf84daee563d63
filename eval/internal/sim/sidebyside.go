// This engine plays finite instances with short batches, if the logarithm of the score is a sum of known form.
// Trials share each vector instruction, and together read the edges of a batch once for each arrival.

package sim

import (
	"math"
	"slices"
	"sync"

	"github.com/stochmatch/stochmatch/eval/internal/lanes"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/graph"
	"github.com/stochmatch/stochmatch/internal/rng"
	"github.com/stochmatch/stochmatch/internal/shape"
)

// Where batches are short there is nothing for budgets to skip, and trials run
// side by side in package lanes. A score's logarithm is then a vertex's priority
// (−load, or a function of the rank) plus an edge's bonus (ln w·p).

const (
	// loadUnit is the load that one unit of priority stands for. Sums of it do not
	// depend on their order, and probabilities of up to seven decimals are
	// exact. Priorities last to a load of 40, which a live vertex has with
	// probability 4e-18.
	loadUnit = 2.5e-8
	// minLaneP keeps the rounding of a 32-bit coin below about 1e-6 of p.
	minLaneP = 1e-4
)

// suitsLanes reports whether lanes can play the model.
func (m *model) suitsLanes() bool {
	switch m.Kind {
	case shape.Fixed, shape.LowestRank, shape.Perturbed, shape.LowestLoad:
	default:
		if !m.discountsByExp() && !m.countsMatches() {
			return false
		}
	}
	return m.finite && m.minP >= minLaneP && len(m.Offline) <= lanes.MaxVertices &&
		graph.ArrivalEdges(m.Instance) < math.MaxInt32
}

// laneUnit is loadUnit, changed a little so that it divides an equal p.
func (m *model) laneUnit() float64 {
	if m.equal() && m.Kind.ReadsLoad() {
		return m.maxP / math.Round(m.maxP/loadUnit)
	}
	return loadUnit
}

// compileLanes returns nil if a batch's scores do not fit the range of bonuses.
func (m *model) compileLanes() *lanes.Program {
	var (
		unit    = m.laneUnit()
		program = lanes.NewProgram(len(m.Offline), m.edges)
		cost    = m.laneCosts(unit)
		edges   []lanes.Edge
		bonuses quantizer
	)
	for _, batch := range m.Batches {
		edges = edges[:0]
		for _, e := range batch.Edges {
			edges = append(edges, lanes.Edge{Vertex: e.To, Cost: cost(e.P), P: e.P,
				Gain: float32(m.onLoad[e.To] * e.P)})
		}
		if len(edges) > 1 && m.Kind != shape.LowestRank && m.Kind != shape.LowestLoad && !m.countsMatches() {
			if !m.setBonuses(&bonuses, batch.Edges, unit) {
				return nil
			}
			for i, e := range batch.Edges {
				edges[i].Bonus = bonuses.code(m.bonusKey(e))
			}
		}
		program.Add(int32(batch.Size), edges)
	}
	return program
}

func (m *model) bonusKey(edge instance.Edge) float64 {
	if m.Kind == shape.Fixed {
		return m.score(edge.To, edge.P, 0, 0)
	}
	return m.gainOf(edge)
}

func (m *model) setBonuses(bonuses *quantizer, edges []instance.Edge, unit float64) bool {
	bonuses.values = bonuses.values[:0]
	for _, edge := range edges {
		bonuses.values = append(bonuses.values, m.bonusKey(edge))
	}
	if m.Kind == shape.Fixed {
		return bonuses.number()
	}
	least := slices.Min(bonuses.values)
	position := func(gain float64) float64 { return math.Log(gain/least) / unit }
	return position(slices.Max(bonuses.values))+maxNudge < lanes.MaxBonus && bonuses.build(position, maxNudge)
}

const (
	// maxNudge is how many units a value may be moved to keep it above a smaller one.
	maxNudge = 4
	// maxQuantizedEdges is the size up to which costs are sorted so as to be kept
	// apart. Among more edges, two that nearly tie decide nothing.
	maxQuantizedEdges = 1 << 12
)

// laneCosts returns what a failed match at each probability takes from a priority.
func (m *model) laneCosts(unit float64) func(p float64) int32 {
	if !m.Kind.ReadsLoad() {
		return func(float64) int32 { return 0 }
	}
	var costs quantizer
	if !m.equal() && m.edges <= maxQuantizedEdges {
		for _, batch := range m.Batches {
			for _, edge := range batch.Edges {
				costs.values = append(costs.values, edge.P)
			}
		}
		if costs.build(func(p float64) float64 { return p / unit }, maxNudge) {
			return costs.code
		}
	}
	return func(p float64) int32 { return int32(math.Round(p / unit)) }
}

func planLanes(m *model) *plan { return m.lanePlan(lanes.Kernels()[0]) }

func (m *model) lanePlan(kernel lanes.Kernel) *plan {
	var program *lanes.Program
	return &plan{
		stride:  lanes.Width,
		predict: func() tally { return m.predictLanes(sumPace) },
		compile: func() bool {
			program = m.compileLanes()
			return program != nil
		},
		newSampler: func() sampler {
			trials := program.NewTrials()
			if m.countsMatches() {
				trials.Floor = int32(max(-float64(m.matchCap)*math.Round(m.maxP/m.laneUnit()), lanes.Retired))
			}
			return &laneSampler{model: m, program: program, kernel: kernel, trials: trials}
		},
	}
}

type laneSampler struct {
	*model
	program *lanes.Program
	kernel  lanes.Kernel
	trials  *lanes.Trials
}

func (s *laneSampler) sample(seed uint64, firstTrial int, values []float64) {
	random, t := rng.New(seed, uint64(firstTrial)), s.trials
	for lane := range lanes.Width {
		t.Start(lane, random.Uint64(), random.Uint64())
	}
	switch s.Kind {
	case shape.LowestRank:
		drawRanks(t.Priority, random)
	case shape.Perturbed:
		drawPerturbations(t.Priority, random)
	default:
		clear(t.Priority)
	}
	s.kernel.Play(s.program, t)
	for u, onSuccess := range s.onSuccess {
		worth, row := [2]float64{0, onSuccess}, &t.Priority[u]
		for lane := range row {
			t.Total[lane] += worth[(int64(row[lane])-lanes.Retired-1)>>63&1]
		}
	}
	copy(values, t.Total[:])
}

func (s *laneSampler) successes(u, trials int) (count int) {
	for _, priority := range s.trials.Priority[u][:trials] {
		if priority == lanes.Retired {
			count++
		}
	}
	return count
}

// drawRanks gives 31 bits to a rank, so that two tie less often than the model's do.
func drawRanks(priority []lanes.Row, random rng.Stream) {
	for u := range priority {
		for row, lane := &priority[u], 0; lane < lanes.Width; lane += 2 {
			word := random.Uint64()
			row[lane], row[lane+1] = int32(word>>33), int32(uint32(word)>>1)
		}
	}
}

// drawPerturbations draws ln(1 − e^−x), for x = 1 − rank, by interpolation.
func drawPerturbations(priority []lanes.Row, random rng.Stream) {
	table := perturbations()
	for u := range priority {
		row := &priority[u]
		for lane := range row {
			// The exponent and leading bits of x choose a cell, so that cells
			// shrink towards the pole at 0.
			x := math.Float64bits(float64(int64(random.Uint64()>>(64-octaves) | 1)))
			cell := x>>(52-cellBits) - 1023<<cellBits
			within := int64(x >> (52 - cellBits - 31) & (1<<31 - 1))
			row[lane] = table[cell] + int32(int64(table[cell+1]-table[cell])*within>>31)
		}
	}
}

// With 1,024 cells to an octave the interpolation moves a rank by about 1e-7.
const octaves, cellBits = 40, 10

var perturbations = sync.OnceValue(func() []int32 {
	table := make([]int32, octaves<<cellBits+1)
	for cell := range table {
		x := math.Ldexp(1+float64(cell%(1<<cellBits))/(1<<cellBits), cell>>cellBits-octaves)
		table[cell] = int32(math.Round(math.Log(-math.Expm1(-x)) / loadUnit))
	}
	return table
})
