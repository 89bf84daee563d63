// Package islands decides where a search spends its work, and which genome becomes the champion.
//
// The islands of package ga find simple shapes within seconds, and change small instances edge by edge. A restarting
// island breeds from random genomes at a small size, and starts again when it stops making progress. It sends its
// leader to a tuning island, which never restarts. Small explicit genomes, and the user's starting instance, have
// tuning islands of their own.
//
// Mutation cannot tune many numbers, so most of the work goes to cohorts (cohort.go), in which CMA-ES tunes each
// blueprint before it is judged. Their winners, and the tuning island's leader, challenge an archive of the hardest
// blueprint of each kind (archive.go). New cohorts are random, or bred from that archive.
//
// BenchmarkMethod shows what each part contributes.
package islands

import (
	"math"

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

type island = ga.Island[genome.Genome]

// A Set is the islands, cohorts and archives of one search.
type Set struct {
	Problem
	State
	Model ga.Model[genome.Genome]
	// spaces holds the genomes that each island breeds.
	spaces []genome.Space
	// tuning is the index of the tuning island for blueprints.
	tuning int
	plans  []cohortPlan
}

// New returns the set before the first generation.
func New(p Problem) *Set {
	s := &Set{Problem: p, plans: p.cohortPlans()}
	s.Cohorts = make([]cohort, len(s.plans))
	s.Model.Seed, s.Model.Workers, s.Model.Tolerance = p.Seed, p.Workers, progressTolerance
	largest := p.Largest(p.Class, false)
	s.tuning = s.add(p.species(p.sizeAt(1), 4*restartingWork), island{Elites: 6, Children: 12, Period: 2 * p.period()})
	s.addRestarting(p.sizeAt(0), largest)
	if p.Families {
		for _, b := range genome.Families() {
			if g, ok := s.adopt(genome.Genome{Blueprint: b, P: p.givenP()}, p.sizeAt(1)); ok {
				s.enqueue(s.tuning, g)
			}
		}
	}
	if p.Start != nil {
		size := max(len(p.Start.Offline), min(genome.MaxExplicitSize, largest))
		children := min(max(startEdges/p.Start.NumEdges(), 1), 24)
		own := s.add(p.species(size, 4*restartingWork), island{Elites: 1 + children/6, Children: children, Period: 1})
		s.enqueue(own, genome.Genome{Explicit: p.Start})
	}
	return s
}

// period is the number of generations between the turns of a restarting island. Islands try more structures than
// cohorts that must simulate, but are no match for those that have a limit.
func (p Problem) period() int {
	if p.hasLimit() {
		return 2 * restartingIslands
	}
	return 1
}

// add appends an empty island, and returns its index.
func (s *Set) add(species species, i island) int {
	i.Species = species
	s.spaces, s.Model.Islands = append(s.spaces, species.Space), append(s.Model.Islands, i)
	s.Populations = append(s.Populations, ga.Population[genome.Genome]{})
	s.Gains = append(s.Gains, gain{})
	return len(s.spaces) - 1
}

// addRestarting adds the islands that start from random genomes of the given size.
func (s *Set) addRestarting(size, largestSize int) {
	restarting := island{Elites: 6, Children: 24, Period: s.period(), Patience: patience, SendsTo: []int{s.tuning}}
	blueprints, explicit := s.species(size, restartingWork), s.species(size, restartingWork)
	explicit.Explicit = true
	for range restartingIslands {
		s.add(blueprints, restarting)
	}
	count := restartingIslands
	if largestSize > genome.MaxExplicitSize {
		// Small instances would be crowded out by large ones, so they get a tuning island of their own.
		explicit.Size, count = min(smallSize, size), 1
		small := island{Elites: 3, Children: 6, Period: 8 * s.period()}
		tuning := s.add(s.species(explicit.Size, 4*restartingWork), small)
		restarting.Period, restarting.SendsTo = 2*s.period(), []int{tuning}
	}
	for range count {
		s.add(explicit, restarting)
	}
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
	if entries := s.Archives[simulated].Entries; len(entries) > 0 && entries[0].Score.Cost < estimate {
		return entries[0].Score.Cost, s.archiveSpecies(simulated).Size
	}
	return estimate, offline
}
