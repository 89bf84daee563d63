package eval_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/graph"
)

// A scripted policy counts the arrivals of a trial, and leaves its choice to a function.
type scripted struct {
	choose   func(s *scripted, arrival algos.Arrival) int
	arrivals int
	failures int
	random   *rand.Rand
}

func (s *scripted) Start(_ []instance.Vertex, random *rand.Rand) {
	s.arrivals, s.failures, s.random = 0, 0, random
}

func (s *scripted) Choose(arrival algos.Arrival) int {
	s.arrivals++
	return s.choose(s, arrival)
}

func (s *scripted) Observe(_ int, succeeded bool) {
	if !succeeded {
		s.failures++
	}
}

func script(choose func(*scripted, algos.Arrival) int) algos.Algorithm {
	return algos.Stateful("scripted", func() algos.Policy { return &scripted{choose: choose} })
}

// uniform is Random as a policy.
var uniform = script(func(s *scripted, arrival algos.Arrival) int {
	choice, live := algos.Decline, 0
	for neighbour := range arrival.Neighbours {
		if neighbour.Live {
			if live++; s.random.IntN(live) == 0 {
				choice = neighbour.Vertex
			}
		}
	}
	return choice
})

func TestAPolicyGetsItsValue(t *testing.T) {
	pair := oneBatch(instance.Finite, 3, 0.5, 0.25)
	uneven := generate(t, "erdos-renyi", generators.Params{
		N: 5, P: 0.6, Probabilities: generators.Independent, Weighted: true, Seed: 3})
	shuffled := *generate(t, "triangular", generators.Params{N: 4, P: 0.5})
	shuffled.RandomOrder = true
	exactly := eval.Options{Method: eval.Exact}
	for name, c := range map[string]struct {
		in        *instance.Instance
		algorithm algos.Algorithm
		want      float64
	}{
		"random choices": {uneven, uniform, evaluate(t, uneven, algos.Random, exactly).Value},
		"random order":   {&shuffled, uniform, evaluate(t, &shuffled, algos.Random, exactly).Value},
		"lost offers":    {pair, script(func(*scripted, algos.Arrival) int { return 0 }), 1 - 0.125},
		"declining":      {pair, script(func(*scripted, algos.Arrival) int { return algos.Decline }), 0},
		// The second offer is lost after a success, so vertex 1 gets two offers after a failure and else one.
		"outcomes": {pair, script(func(s *scripted, _ algos.Arrival) int { return min(s.failures, 1) }),
			0.5 + 0.5*(1-0.75*0.75) + 0.5*0.25},
	} {
		options := eval.Options{Trials: 20_000, Seed: 1, Workers: 1}
		got := evaluate(t, c.in, c.algorithm, options)
		if got.Method != eval.Simulate || math.Abs(got.Value-c.want) > 4*got.StdErr {
			t.Errorf("%s: got %+v, want %v", name, got, c.want)
		}
		if options.Workers = 3; evaluate(t, c.in, c.algorithm, options) != got {
			t.Errorf("%s: the workers changed the estimate", name)
		}
	}
}

func TestAFaultyPolicyIsNamedWithItsArrival(t *testing.T) {
	in := generate(t, "triangular", generators.Params{N: 3, P: 0.5})
	at := func(arrival int, choice func() int) algos.Algorithm {
		return script(func(s *scripted, _ algos.Arrival) int {
			if s.arrivals == arrival {
				return choice()
			}
			return algos.Decline
		})
	}
	var trials atomic.Int64
	for want, algorithm := range map[string]algos.Algorithm{
		"arrival 3 (of the batch arrivals[1]) the policy chose vertex 0,":  at(3, func() int { return 0 }),
		"arrival 1 (of the batch arrivals[0]) the policy chose vertex 3,":  at(1, func() int { return 3 }),
		"arrival 2 (of the batch arrivals[0]) the policy chose vertex -2,": at(2, func() int { return -2 }),
		"chose vertex -9223372036854775808,":                               at(2, func() int { return math.MinInt }),
		"arrival 6 (of the batch arrivals[2]) the policy panicked: boom":   at(6, func() int { panic("boom") }),
		"Start must reset":  at(1, func() int { return int(trials.Add(1) % 3) }),
		"returns no policy": algos.Stateful("none", func() algos.Policy { return nil }),
		"4 (of the batch arrivals[1]) the policy panicked: late": script(func(s *scripted, _ algos.Arrival) int {
			if s.arrivals == 4 && s.random.IntN(1000) == 0 {
				panic("late")
			}
			return algos.Decline
		}),
	} {
		if _, err := eval.Evaluate(t.Context(), in, algorithm, eval.Options{}); err == nil ||
			!strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q in it", err, want)
		}
	}
}

func TestAPolicyIsRefusedOnAVanishingInstance(t *testing.T) {
	in := generate(t, "triangular", generators.Params{N: 3})
	for algorithm, method := range map[algos.Algorithm]eval.Method{
		uniform: eval.Auto, algos.SemiAdaptive: eval.Exact, algos.NonAdaptive: eval.Simulate,
	} {
		_, err := eval.Evaluate(t.Context(), in, algorithm, eval.Options{Method: method})
		if !badinput.Is(err) || !strings.Contains(err.Error(), "--p") {
			t.Errorf("%s: got %v, want the advice to use --p", algorithm.Name(), err)
		}
	}
}

func TestAPolicysTrialsAllocateNothing(t *testing.T) {
	in := generate(t, "regular", generators.Params{N: 10, Degree: 3, P: 0.25})
	for _, in.RandomOrder = range []bool{false, true} {
		for _, algorithm := range []algos.Algorithm{uniform, algos.NonAdaptive, algos.SemiAdaptive} {
			allocations := func(trials int) float64 {
				options := eval.Options{Method: eval.Simulate, Trials: trials, Workers: 1}
				return testing.AllocsPerRun(1, func() { evaluate(t, in, algorithm, options) })
			}
			if few, many := allocations(100), allocations(2000); many > few+5 {
				t.Errorf("%s: 100 trials allocate %v times, and 2000 trials %v", algorithm.Name(), few, many)
			}
		}
	}
}

func TestAScoreWithStateIsCaught(t *testing.T) {
	counting := func(score func(calls int64, c algos.Candidate) float64) scoreFunc {
		var calls atomic.Int64
		return func(c algos.Candidate) float64 { return score(calls.Add(1), c) }
	}
	for _, p := range []float64{0, 0.25} {
		in := generate(t, "nested", generators.Params{N: 6, P: p})
		seen, source := map[float64]float64{}, rand.NewPCG(1, 2)
		for name, score := range map[string]scoreFunc{
			"a count": func(c algos.Candidate) float64 { seen[c.Rank]++; return -seen[c.Rank] },
			"chance":  func(algos.Candidate) float64 { return rand.New(source).Float64() },
			"turns":   counting(func(calls int64, _ algos.Candidate) float64 { return float64(calls % 2) }),
			"a late change": counting(func(calls int64, c algos.Candidate) float64 {
				return -c.Rank * float64(1+min(calls/100_000, 1))
			}),
		} {
			_, err := eval.Evaluate(t.Context(), in, score, eval.Options{Workers: 1})
			if !badinput.Is(err) || !strings.Contains(err.Error(), "algos.Policy") {
				t.Errorf("%s, p = %v: got %v, want the advice to write a policy", name, p, err)
			}
		}
	}
}

// split returns the instance with one batch for each arrival.
func split(in *instance.Instance) *instance.Instance {
	single := &instance.Instance{Regime: in.Regime, Offline: in.Offline}
	for _, batch := range in.Batches {
		single.Batches = append(single.Batches,
			slices.Repeat([]instance.Batch{{Size: 1, Edges: batch.Edges}}, int(batch.Size))...)
	}
	return single
}

func TestBuiltInPoliciesAreExactAtAnySize(t *testing.T) {
	for seed := range uint64(12) {
		params := generators.Params{N: 6, P: 0.01, Seed: seed, Weighted: seed%2 == 0}
		if seed%3 > 0 {
			params.Probabilities = generators.Independent
		}
		in := generate(t, "erdos-renyi", params)
		for _, algorithm := range []algos.Algorithm{algos.NonAdaptive, algos.SemiAdaptive} {
			whole := evaluate(t, in, algorithm, eval.Options{})
			if single := evaluate(t, split(in), algorithm, eval.Options{}); whole.Method != eval.Exact ||
				math.Abs(whole.Value-single.Value) > 1e-12*whole.Value {
				t.Errorf("%s, seed %d: got %+v, and %+v arrival by arrival", algorithm.Name(), seed, whole, single)
			}
			got := evaluate(t, in, algorithm, eval.Options{Method: eval.Simulate, Trials: 300, Seed: seed})
			if math.Abs(got.Value-whole.Value) > 4*got.StdErr {
				t.Errorf("%s, seed %d: simulated %+v, want %v", algorithm.Name(), seed, got, whole.Value)
			}
		}
		// With a tiny p, the finite regime is the vanishing one.
		const tiny = 1e-12
		params.P = 0
		limit := generate(t, "erdos-renyi", params)
		want := evaluate(t, limit, algos.NonAdaptive, eval.Options{}).Value
		limit.Regime = instance.Finite
		graph.MapEdges(limit, func(edge *instance.Edge) { edge.P *= tiny })
		for i := range limit.Batches {
			limit.Batches[i].Size = math.Round(limit.Batches[i].Size / tiny)
		}
		if got := evaluate(t, limit, algos.NonAdaptive, eval.Options{}).Value; math.Abs(got-want) > 1e-9*want {
			t.Errorf("seed %d: got %v at p = %v, and %v in the limit", seed, got, tiny, want)
		}
	}
}

func TestNonAdaptiveHasExactChancesInTheVanishingRegime(t *testing.T) {
	// The scores 2e^−load and e^−load are level after a mass of ln(2)/2. The rest is shared one to two.
	in := oneBatch(instance.Vanishing, 1, 2, 1)
	rest := (1 - math.Ln2/2) * 2 / 3
	got, err := eval.SuccessChances(t.Context(), in, algos.NonAdaptive, eval.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for u, load := range []float64{math.Ln2 + rest, rest} {
		if want := -math.Expm1(-load); got[u].Method != eval.Exact || math.Abs(got[u].Value-want) > 1e-14 {
			t.Errorf("vertex %d: got %+v, want exactly %v", u, got[u], want)
		}
	}
}

func TestNonAdaptiveAtATinyP(t *testing.T) {
	// The first vertex wins ties, and so is a few offers ahead when the sure arrivals come.
	ahead := oneBatch(instance.Finite, 100_000, 3e-10, 3e-10)
	ahead.Batches = slices.Concat(ahead.Batches, oneBatch(instance.Finite, 1, 1, 1).Batches,
		oneBatch(instance.Finite, 1, 1).Batches)
	spent := oneBatch(instance.Finite, 1, 1)
	spent.Batches = append(spent.Batches, oneBatch(instance.Finite, 1e10, 1e-9).Batches...)
	for in, want := range map[*instance.Instance]float64{ahead: 2, spent: 1} {
		if got := evaluate(t, in, algos.NonAdaptive, eval.Options{}); math.Abs(got.Value-want) > 1e-12 {
			t.Errorf("got %+v, want %v", got, want)
		}
	}
}
