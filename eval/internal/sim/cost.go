package sim

import (
	"iter"
	"math"
	"slices"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval/internal/contract"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/cost"
	"github.com/stochmatch/stochmatch/internal/graph"
)

// A tally counts the operations of one trial. Each engine predicts its tally from the instance, and counts the real
// one as it plays. TestPredictedWorkIsCountedWork holds the two together.
type tally struct {
	// items are the vertices and batches, and in random order the arrivals, each of which is visited once.
	items float64
	// edges are the steps of a tight loop over neighbours.
	edges float64
	// events are the matches, successes and changes of a window. Each costs a branch that cannot be predicted.
	events float64
	// scores are the calls of a score or a curve.
	scores float64
}

// prices is what each operation costs, in nominal nanoseconds. BenchmarkPrices fits them anew; on a recent core
// they come out about half as high. Keep their scale when refitting, since every budget of work is set in it.
var prices = tally{items: 4, edges: 1, events: 11, scores: 40}

func (t tally) work() cost.Work {
	return cost.Work(t.items*prices.items + t.edges*prices.edges + t.events*prices.events + t.scores*prices.scores)
}

// LeastCost is what a trial costs in a window engine at its best, when each vertex and batch brings about one event.
// In random order each single arrival is an item too.
func LeastCost(in *instance.Instance) cost.Work {
	items := float64(len(in.Offline) + len(in.Batches))
	t := tally{items: items, events: items}
	if in.RandomOrder && len(in.Batches) > 1 {
		t.items += (&model{Instance: in}).arrivals()
	}
	return t.work()
}

// TrialCost predicts the cost of one trial on a valid instance. It takes about as long as getting an engine ready.
func TrialCost(in *instance.Instance, algorithm algos.Algorithm) (work cost.Work) {
	// A score that fails is left for the simulation to report, and so is an instance that is refused.
	var err error
	defer contract.Recover(&err)
	work = LeastCost(in)
	m := newModel(in, algorithm)
	if p, err := m.choosePlan(); err == nil {
		predicted := p.predict()
		predicted.items += m.items()
		work = predicted.work()
	}
	return max(work, 1)
}

func (m *model) items() float64 {
	items := float64(len(m.Offline) + len(m.Batches))
	if m.orderMatters() {
		items += m.arrivals()
	}
	return items
}

// fastEnough is the work, besides its items, of a trial that takes a twelfth of the plain simulator's time.
func (m *model) fastEnough() cost.Work {
	return tally{items: -m.items(), edges: graph.ArrivalEdges(m.Instance) / 12}.work()
}

// A forecast is what a batch is expected to meet.
type forecast struct {
	size, degree float64
	// live is the mean number of live neighbours during the batch, and served the part of it that finds one.
	live, served, successes float64
	// Of the live neighbours, crowd is the most whose gains w·p are within about a tenth of each other, and equal
	// have the gain of the edge before. They are set only for a rule that reads loads in the vanishing regime.
	crowd, equal float64
}

// forecasts follows the chance that each vertex is live, as if every batch were spread evenly over its live
// neighbours. That is near enough to every rule for predicting work.
func (m *model) forecasts() iter.Seq[forecast] {
	return func(yield func(forecast) bool) {
		chance := slices.Repeat([]float64{1}, len(m.Offline))
		for _, batch := range m.Batches {
			live, rate := 0.0, 0.0
			for _, edge := range batch.Edges {
				live, rate = live+chance[edge.To], rate+chance[edge.To]*edge.P
			}
			f := forecast{size: batch.Size, degree: float64(len(batch.Edges))}
			if rate > 0 {
				// Successes rise with the size at first, and level off at the number of live neighbours.
				f.successes = live * math.Tanh(batch.Size*rate/live/max(live, 1))
				f.live, f.served = live-f.successes/2, f.successes*live/rate
				if !m.finite && m.Kind.ReadsLoad() {
					f.crowd, f.equal = m.crowding(batch.Edges, chance)
				}
				for _, edge := range batch.Edges {
					chance[edge.To] *= 1 - f.successes/live
				}
			}
			if !yield(f) {
				return
			}
		}
	}
}

// A shuffledForecast is what a trial in random order is expected to meet.
type shuffledForecast struct {
	// degree is the mean over the arrivals, and changes counts the matches that change a score.
	arrivals, degree, matches, successes, changes float64
}

// forecastShuffled reads one edge of each batch, and supposes that every arrival can reach every vertex.
func (m *model) forecastShuffled() (f shuffledForecast) {
	exposure, n := 0.0, float64(len(m.Offline))
	for _, batch := range m.Batches {
		if edges := batch.Edges; len(edges) > 0 {
			exposure += batch.Size * edges[len(edges)/2].P
			f.arrivals, f.degree = f.arrivals+batch.Size, f.degree+batch.Size*float64(len(edges))
		}
	}
	f.degree, f.successes = f.degree/f.arrivals, n*math.Tanh(exposure/n)
	f.matches, f.changes = f.arrivals*min(1, n/exposure), f.successes
	if m.Kind.ReadsLoad() {
		f.changes = f.matches
	}
	return f
}

// crowding returns a forecast's crowd and equal, given the chance that each vertex is live.
func (m *model) crowding(edges []instance.Edge, chance []float64) (crowd, equal float64) {
	// The three leading bits of a gain's mantissa and the last three of its exponent choose its bin.
	var bins [64]float64
	last := math.NaN()
	for _, edge := range edges {
		gain := m.gainOf(edge)
		bins[math.Float64bits(gain)>>49%64] += chance[edge.To]
		if gain == last {
			equal += chance[edge.To]
		}
		last = gain
	}
	return slices.Max(bins[:]), equal
}

// sum adds up what each batch costs an engine that reads its edges.
func (m *model) sum(perBatch func(forecast) tally) (total tally) {
	for f := range m.forecasts() {
		t := perBatch(f)
		total.edges, total.events = total.edges+f.degree+t.edges, total.events+t.events
		total.scores += t.scores
	}
	return total
}

// A pace says how many operations a trial in the lanes does for the price of one in a scalar engine.
type pace struct{ edges, events, vertices float64 }

var (
	sumPace     = pace{edges: 20, events: 18, vertices: 5}
	productPace = pace{edges: 8, events: 7, vertices: 3}
)

// predictLanes is for the engines whose trials go side by side, and take the same steps whatever happens.
func (m *model) predictLanes(p pace) tally {
	// A batch costs them next to nothing.
	return tally{edges: graph.ArrivalEdges(m.Instance) / p.edges, events: m.arrivals() / p.events,
		items: float64(len(m.Offline))/p.vertices - m.items()}
}
