// Package ga is a genetic algorithm that minimises a noisy cost.
//
// Populations live on islands. In each generation an island breeds children
// from its elites by tournament selection, crossover and mutation, races them
// against the elites on shared random numbers, and keeps the best, at most two
// of a niche. Islands send their leaders on, and stale ones start again.
//
// Everything that lasts between generations is in State, and Step is a pure
// function of it: neither the clock nor the number of workers has a say. The
// processor may, through the last bits of functions such as math.Exp.
//
// The algorithm is written here because a long run must be able to go on from a file, and the usual Go library,
// github.com/MaxHalford/eaopt, always starts from a new population.
package ga

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
)

// A Species is the genome contract. Genomes are values that no method changes:
// Mutate and Cross clone what they alter. Methods are called concurrently.
type Species[G any] interface {
	Random(r *rand.Rand) G
	Mutate(genome G, r *rand.Rand) G
	Cross(a, b G, r *rand.Rand) G
	Traits(genome G) Traits
	// Evaluate does the work that all samples of a genome's cost share.
	// A nil Sampler means that the genome is not viable.
	Evaluate(ctx context.Context, genome G) (Sampler, error)
}

// A Sampler estimates a cost, with work in proportion to effort.
type Sampler func(ctx context.Context, effort int, seed uint64) (Score, error)

type unviable struct{ error }

func (u unviable) Unwrap() error { return u.error }

// Unviable marks an error of Evaluate or of a Sampler as one that takes the
// genome out of its race. Any other error ends the race.
func Unviable(err error) error { return unviable{err} }

// IsUnviable reports whether an error has that mark.
func IsUnviable(err error) bool { return errors.As(err, new(unviable)) }

// A Score is an estimate of a cost. Its Error is 0 only if it is exact.
type Score struct {
	Cost  float64 `json:"cost"`
	Error float64 `json:"error"`
}

// Traits is what can be said of a genome without evaluating it.
type Traits struct {
	// Identity is shared by genomes that are interchangeable.
	Identity uint64
	// Niche is shared by genomes that differ only in their tuning.
	Niche uint64
	// Penalty is added to the cost in comparisons, to favour simple genomes.
	Penalty float64
}

// An Island is the fixed part of a population.
type Island[G any] struct {
	Species Species[G]
	// Elites survive each generation, in which Children are bred.
	Elites, Children int
	// Period is the number of generations from one turn of the island to the next.
	Period int
	// Patience is the number of turns without progress after which the island
	// starts again from random genomes. If it is 0 the island never does, and
	// lies empty until immigrants come.
	Patience int
	// SendsTo lists the islands that this one's leader migrates to.
	SendsTo []int
}

// A Model is an island model: the part of a run that no generation changes.
type Model[G any] struct {
	Islands []Island[G]
	Seed    uint64
	// Tolerance is the least fall in cost that counts as progress.
	Tolerance float64
	// Workers is the number of goroutines; 0 means one for each core.
	Workers int
}

// A State is all that lasts between generations. A run starts with one empty Population for each island. A State
// survives a round trip through JSON if G does.
type State[G any] struct {
	// Generation counts the generations that are finished.
	Generation int `json:"generation"`
	// Evaluated counts the genomes that were raced.
	Evaluated   int64           `json:"evaluated"`
	Restarts    int             `json:"restarts"`
	Populations []Population[G] `json:"populations"`
}

// A Population is the changing part of an island.
type Population[G any] struct {
	// Elites are best first.
	Elites []Member[G] `json:"elites"`
	// Immigrants compete in the island's next turn.
	Immigrants []G `json:"immigrants"`
	// Turns counts the turns since the last start, and Stale those since the
	// last progress.
	Turns int `json:"turns"`
	Stale int `json:"stale"`
	// Level is a moving average of the leader's cost, and Mark its value at
	// the last progress.
	Level float64 `json:"level"`
	Mark  float64 `json:"mark"`
}

// A Member is a genome with its latest score. Having been selected for being
// low, that score is biased.
type Member[G any] struct {
	Genome G     `json:"genome"`
	Score  Score `json:"score"`
}

// maxImmigrants bounds a population's queue of immigrants.
const maxImmigrants = 6

// Admit queues a genome for the island's next turn, dropping the oldest in the
// queue if that is full. Founders and genomes from other runs enter this way.
func (p *Population[G]) Admit(genome G) {
	kept := p.Immigrants[max(0, len(p.Immigrants)-maxImmigrants+1):]
	// Concat copies, as it must: earlier states share the queue.
	p.Immigrants = slices.Concat(kept, []G{genome})
}
