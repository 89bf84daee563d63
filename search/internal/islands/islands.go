// Package islands decides where a search spends its work: which islands the genetic algorithm of package ga has, at
// what sizes and with how many trials they score their genomes, and which genome becomes the champion.
//
// A restarting island breeds from random genomes at a small size, and starts again when it stops making progress. It
// sends its leader to a tuning island, which never restarts. The tuning islands form a chain: each works at a larger
// size than the one before, more precisely and less often, and sends its leader on. The largest open only in a long
// run. Small explicit genomes, and the user's starting instance, have tuning islands of their own.
//
// BenchmarkMethod compares this with simpler methods, each with 1.5 s on one core and the same genomes, sizes and
// races. These are the mean ratios of the champions of five seeds against the Matching LP, with their standard errors.
// A figure without an error was reached on every seed.
//
//	algorithm  n   random sampling  hill climbing  with restarts    genetic
//	balance    7   0.623 ± 0.001    0.5972         0.5972           0.5972
//	balance    32  0.630 ± 0.001    0.603 ± 0.016  0.592 ± 0.003    0.5872
//	ranking    32  0.621 ± 0.003    0.584 ± 0.005  0.5786 ± 0.0001  0.5784 ± 0.0001
package islands

import (
	"context"
	"math"
	"slices"

	"github.com/stochmatch/stochmatch/internal/benchmark"
	"github.com/stochmatch/stochmatch/internal/cost"
	"github.com/stochmatch/stochmatch/internal/ga"
	"github.com/stochmatch/stochmatch/search/internal/genome"
)

const (
	// A restarting island starts again after patience turns in which its ratio did not fall by progressTolerance.
	patience, progressTolerance = 12, 1e-3
	// restartingIslands is their number for each kind of genome.
	restartingIslands = 4
	// restartingWork is their work on the first sample of a genome.
	restartingWork = 120 * cost.Microsecond
	// smallSize is the n of explicit genomes in a search whose blueprints are larger.
	smallSize = 8
	// startEdges is about the number of edges that the children of the starting instance have together in one turn.
	startEdges = 20_000
)

// tuningIslands describes the chain from its smallest size up. Any further size repeats the last row.
var tuningIslands = []struct {
	elites, children, period int
	work                     cost.Work
}{{6, 12, 2, 500 * cost.Microsecond}, {3, 6, 6, cost.Millisecond}, {2, 2, 18, 3 * cost.Millisecond}}

type island = ga.Island[genome.Genome]

// A Set is the islands of one search, with their populations.
type Set struct {
	Problem
	ga.State[genome.Genome]
	Model ga.Model[genome.Genome]
	// spaces holds the genomes that each island breeds.
	spaces []genome.Space
	// smallest and largest are the indices of the two ends of the chain, not counting the islands that open late.
	smallest, largest int
}

// New returns the islands before the first generation.
func New(p Problem) *Set {
	s := &Set{Problem: p}
	s.Model.Seed, s.Model.Workers, s.Model.Tolerance = p.Seed, p.Workers, progressTolerance
	sizes, late := p.sizes(p.Class)
	s.addChain(sizes[min(1, len(sizes)-1):], late)
	s.addRestarting(sizes[0], slices.Max(sizes))
	if p.Families {
		for _, b := range genome.Families() {
			if g, ok := (genome.Genome{Blueprint: b, P: p.givenP()}).Tidied(s.spaces[s.smallest].Size); ok {
				s.enqueue(s.smallest, g)
			}
		}
	}
	if p.Start != nil {
		size := max(len(p.Start.Offline), min(genome.MaxExplicitSize, slices.Max(sizes)))
		children := min(max(startEdges/p.Start.NumEdges(), 1), 24)
		own := s.add(p.species(size, 4*restartingWork), island{Elites: 1 + children/6, Children: children, Period: 1})
		s.enqueue(own, genome.Genome{Explicit: p.Start})
	}
	return s
}

// add appends an empty island, and returns its index.
func (s *Set) add(species species, i island) int {
	i.Species = species
	s.spaces, s.Model.Islands = append(s.spaces, species.Space), append(s.Model.Islands, i)
	s.Populations = append(s.Populations, ga.Population[genome.Genome]{})
	return len(s.spaces) - 1
}

// addChain adds the tuning islands, the largest first: a race takes its tasks in order, and should end on short ones.
func (s *Set) addChain(sizes []int, late []benchmark.LateSize) {
	var next []int
	for _, size := range slices.Backward(late) {
		tuning := island{Elites: 1, Children: 2, Period: size.Period, Opens: size.Opens, SendsTo: next}
		next = []int{s.add(s.species(size.N, raceWork), tuning)}
	}
	s.largest = len(late)
	for i, size := range slices.Backward(sizes) {
		row := tuningIslands[min(i, len(tuningIslands)-1)]
		tuning := island{Elites: row.elites, Children: row.children, Period: row.period, SendsTo: next}
		s.smallest = s.add(s.species(size, row.work), tuning)
		next = []int{s.smallest}
	}
}

// addRestarting adds the islands that start from random genomes of the given size.
func (s *Set) addRestarting(size, largestSize int) {
	restarting := island{Elites: 6, Children: 24, Period: 1, Patience: patience, SendsTo: []int{s.smallest}}
	blueprints, explicit := s.species(size, restartingWork), s.species(size, restartingWork)
	explicit.Explicit = true
	for i := range restartingIslands {
		// S-OPT nears its limit so slowly that the first size favours other shapes than large sizes do. Simulating it
		// costs no more at the second size, so half of the islands work there.
		if i == restartingIslands/2 && s.traits().Simulated {
			blueprints.Size = s.spaces[s.smallest].Size
		}
		s.add(blueprints, restarting)
	}
	count := restartingIslands
	if largestSize > genome.MaxExplicitSize {
		// Small instances would be crowded out by large ones, so they get a tuning island of their own.
		explicit.Size, count = min(smallSize, size), 1
		tuning := s.add(s.species(explicit.Size, 4*restartingWork), island{Elites: 3, Children: 6, Period: 8})
		restarting.Period, restarting.SendsTo = 2, []int{tuning}
	}
	for range count {
		s.add(explicit, restarting)
	}
}

// Step runs one generation. After an error, or if ctx ends, the populations are as they were.
func (s *Set) Step(ctx context.Context) (err error) {
	s.State, err = s.Model.Step(ctx, s.State)
	return err
}

// A leader is the best genome of an island, with its latest score.
type leader struct {
	Candidate
	ga.Score
	island int
}

// leaders returns the leader of every island that has one, in the order of the islands.
func (s *Set) leaders() []leader {
	var found []leader
	for i, population := range s.Populations {
		if len(population.Elites) > 0 {
			best := population.Elites[0]
			found = append(found, leader{Candidate{best.Genome, s.spaces[i].Size}, best.Score, i})
		}
	}
	return found
}

// Lowest returns the lowest estimate of any leader's ratio, or +Inf, and that leader's number of offline vertices.
func (s *Set) Lowest() (estimate float64, offline int) {
	estimate = math.Inf(1)
	for _, l := range s.leaders() {
		if l.Cost < estimate {
			if estimate, offline = l.Cost, l.Size; l.Genome.Explicit != nil {
				offline = len(l.Genome.Explicit.Offline)
			}
		}
	}
	return estimate, offline
}
