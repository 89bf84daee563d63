package sim

import (
	"math"

	"github.com/stochmatch/stochmatch/internal/rng"
)

// An engine plays one trial from a fresh state, and allocates nothing.
type engine interface {
	play()
}

// A state is one worker's record of the current trial.
type state struct {
	*model
	random rng.Stream
	// budget is what each vertex has left to spend, and exactly 0 once it has succeeded.
	budget []float64
	load   []float64
	// counted is the work of all trials so far.
	counted tally
	// Each worker writes to its state all the time: keep the next off its cache line.
	_ [64]byte
}

func newState(m *model) *state {
	return &state{model: m, budget: padded[float64](len(m.Offline)), load: padded[float64](len(m.Offline))}
}

// padded returns n zeros with unused room behind them, so that the small
// arrays of two workers do not share a cache line.
func padded[T any](n int) []T { return make([]T, n, n+16) }

func (s *state) reset(seed uint64, trial int) {
	s.random = rng.New(seed, uint64(trial))
	s.random.FillExp(s.budget)
	clear(s.load)
}

func (s *state) live(u int) bool { return s.budget[u] > 0 }

// send gives the live vertex u up to offered of a batch, stopping at its
// success, and returns what remains.
func (s *state) send(u int, p, hazard, offered float64) float64 {
	if s.survives(u, p, hazard, offered) {
		return 0
	}
	return s.succeed(u, p, hazard, offered)
}

// survives gives u all that is offered, unless it would succeed on the way.
func (s *state) survives(u int, p, hazard, offered float64) bool {
	left := s.budget[u] - offered*hazard
	if left <= 0 {
		return false
	}
	s.budget[u] = left
	s.load[u] += offered * p
	return true
}

// succeed is send for a vertex that does not survive.
func (s *state) succeed(u int, p, hazard, offered float64) float64 {
	taken := s.untilSuccess(s.budget[u], hazard)
	if taken > offered { // by rounding
		taken = offered
	}
	s.counted.events++
	s.budget[u] = 0
	s.load[u] += taken * p
	return offered - taken
}

// match gives the live vertex u one arrival, and reports whether it succeeds.
func (s *state) match(u int, p, hazard float64) bool {
	s.load[u] += p
	if left := s.budget[u] - hazard; left > 0 {
		s.budget[u] = left
		return false
	}
	s.budget[u] = 0
	return true
}

// spend is match without a branch. It returns all ones if u succeeds, and otherwise 0.
func (s *state) spend(u int, p, hazard float64) uint64 {
	left := int64(math.Float64bits(s.budget[u] - hazard))
	spent := uint64(((left - 1) | left) >> 63)
	s.load[u] += p
	s.budget[u] = math.Float64frombits(uint64(left) &^ spent)
	return spent
}

// sendAlone serves a batch whose only neighbour is u, live or not.
func (s *state) sendAlone(u int, p, hazard, size float64) {
	if s.finite {
		if s.live(u) {
			s.send(u, p, hazard, size)
		}
		return
	}
	// Floats that are not negative sort as their bits do, which spares a
	// branch that no processor could predict.
	taken := math.Float64frombits(min(math.Float64bits(s.budget[u]), math.Float64bits(size*p)))
	s.budget[u] -= taken
	s.load[u] += taken
}

func (s *state) value() float64 {
	onSuccess, onLoad, load := s.onSuccess[:len(s.budget)], s.onLoad[:len(s.budget)], s.load[:len(s.budget)]
	total := 0.0
	for u, budget := range s.budget {
		ifSpent := uint64(int64(math.Float64bits(budget)-1) >> 63)
		total += onLoad[u]*load[u] + math.Float64frombits(math.Float64bits(onSuccess[u])&ifSpent)
	}
	return total
}

// scalarSampler plays an engine's trials one after another.
type scalarSampler struct {
	state  *state
	engine engine
}

func (s scalarSampler) sample(seed uint64, firstTrial int, values []float64) {
	for i := range values {
		s.state.reset(seed, firstTrial+i)
		s.engine.play()
		values[i] = s.state.value()
	}
}
