// This engine plays a policy as the model is stated: one arrival at a time, and a coin for each offer.

package sim

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval/internal/contract"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/cost"
	"github.com/stochmatch/stochmatch/internal/graph"
	"github.com/stochmatch/stochmatch/internal/rng"
)

// maxPolicyArrivals is the most arrivals in a trial. None can be skipped, since the policy must see them all.
const maxPolicyArrivals = 1e9

func (m *model) planPolicy() (plan, error) {
	if arrivals := m.arrivals(); arrivals > maxPolicyArrivals {
		return plan{}, badinput.Errorf("a policy is simulated arrival by arrival, and a trial has %.3g, "+
			"above the limit of %.0e; use a larger p", arrivals, maxPolicyArrivals)
	}
	p := m.scalarPlan(func(s *state) engine { return newPolicyEngine(s) })
	p.predict = m.predictPolicy
	return p, m.checkShuffle()
}

func (m *model) predictPolicy() tally {
	return tally{edges: 2 * graph.ArrivalEdges(m.Instance), events: 2 * m.arrivals()}
}

// PolicyCost predicts the cost of a policy's trial on a finite instance, even one that would be refused.
func PolicyCost(in *instance.Instance) cost.Work {
	return (&model{Instance: in}).predictPolicy().work()
}

type policyEngine struct {
	*state
	policy algos.Policy
	// offline and isLive are what the policy is shown, and own is its random stream.
	offline []instance.Vertex
	isLive  []bool
	own     rng.Stream
	ownRand *rand.Rand
	order   shuffler
	// arrival counts from 1, and is 0 while the policy starts. batch is the arrival's batch.
	arrival, batch int
	// lastArrival, if not 0, ends the trial early.
	lastArrival int
}

func newPolicyEngine(s *state) *policyEngine {
	n := len(s.Offline)
	e := &policyEngine{state: s, offline: padded[instance.Vertex](n), isLive: padded[bool](n + 64)[:n]}
	e.ownRand = rand.New(&e.own)
	if s.RandomOrder {
		e.order = s.newShuffler()
	}
	return e
}

func (e *policyEngine) play() {
	defer e.blame()
	e.arrival = 0
	if e.policy == nil {
		e.policy = contract.NewPolicy(e.algorithm)
	}
	e.own = rng.New(e.random.Uint64())
	copy(e.offline, e.Offline)
	for u := range e.isLive {
		e.isLive[u] = true
	}
	e.policy.Start(e.offline, e.ownRand)
	if e.RandomOrder {
		for _, batch := range e.order.draw(&e.random) {
			if !e.serve(int(batch), 1) {
				return
			}
		}
		return
	}
	for i := range e.Batches {
		if !e.serve(i, int(e.Batches[i].Size)) {
			return
		}
	}
}

// serve shows the policy some arrivals of a batch, and reports whether the trial goes on.
func (e *policyEngine) serve(batch, count int) bool {
	edges := e.Batches[batch].Edges
	e.batch = batch
	for range count {
		if e.arrival++; e.halted.Load() || e.arrival-1 == e.lastArrival && e.lastArrival > 0 {
			return false
		}
		u := e.policy.Choose(algos.NewArrival(edges, e.isLive))
		if u == algos.Decline {
			continue
		}
		p, succeeded := edgeTo(edges, u), false
		if p == 0 {
			panic(illegalChoice(u))
		}
		if e.isLive[u] {
			e.load[u] += p
			if succeeded = e.random.Float64() < p; succeeded {
				e.isLive[u], e.budget[u] = false, 0
			}
		}
		e.policy.Observe(u, succeeded)
	}
	return true
}

// edgeTo returns the probability of the edge to u, or 0 if there is none. The search has no branch to mispredict.
func edgeTo(edges []instance.Edge, u int) float64 {
	if len(edges) == 0 {
		return 0
	}
	// Most generated neighbourhoods end in a run of consecutive vertices.
	if at := len(edges) - 1 - (edges[len(edges)-1].To - u); uint(at) < uint(len(edges)) && edges[at].To == u {
		return edges[at].P
	}
	at := 0
	for size := len(edges); size > 1; size -= size / 2 {
		at += size / 2 & ((edges[at+size/2].To - u - 1) >> 63)
	}
	if edges[at].To != u {
		return 0
	}
	return edges[at].P
}

// An illegalChoice is a vertex that is no neighbour.
type illegalChoice int

// blame is deferred to add the arrival to a panic, which contract.Recover then reports.
func (e *policyEngine) blame() {
	cause := recover()
	if cause == nil {
		return
	}
	where := "at the start of a trial"
	if e.arrival > 0 {
		where = fmt.Sprintf("at arrival %d (of the batch arrivals[%d])", e.arrival, e.batch)
	}
	if vertex, illegal := cause.(illegalChoice); illegal {
		panic(badinput.Errorf("%s the policy chose vertex %d, which is no neighbour", where, vertex))
	}
	panic(contract.Failure{Err: fmt.Errorf("%s the policy panicked: %v", where, cause)})
}

// ProbePolicy looks for a policy that remembers an earlier trial, or takes chance from elsewhere than its stream.
// Its value would depend on the workers, and be that of no online algorithm. So the first arrivals of one trial are
// played twice, and must bring the same offers. Finding nothing proves nothing.
func ProbePolicy(in *instance.Instance, algorithm algos.Algorithm, arrivals int) (err error) {
	defer contract.Recover(&err)
	m := newModel(in, algorithm)
	if _, err := m.planPolicy(); err != nil {
		return err
	}
	e := newPolicyEngine(newState(m))
	log := &loggedPolicy{Policy: contract.NewPolicy(algorithm)}
	e.policy, e.lastArrival = log, arrivals
	play := func(trial int) []int {
		log.choices = nil
		e.reset(0, trial)
		e.play()
		return log.choices
	}
	first, _, again := play(0), play(1), play(0)
	if !slices.Equal(first, again) {
		at := 0
		for first[at] == again[at] {
			at++
		}
		return badinput.Errorf("at arrival %d the policy chose vertex %d, and %d when the same trial was played "+
			"again; Start must reset all of its state, and chance must come from the stream that it is given",
			at+1, first[at], again[at])
	}
	return nil
}

// A loggedPolicy keeps the choices of another.
type loggedPolicy struct {
	algos.Policy
	choices []int
}

func (l *loggedPolicy) Choose(arrival algos.Arrival) int {
	l.choices = append(l.choices, l.Policy.Choose(arrival))
	return l.choices[len(l.choices)-1]
}
