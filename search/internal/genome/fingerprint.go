package genome

import (
	"math"

	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/ga"
	"github.com/stochmatch/stochmatch/internal/links"
	"github.com/stochmatch/stochmatch/internal/rng"
)

// Every gene adds a penalty to a genome's ratio in comparisons, so that the simpler of two equals wins.
const (
	blueprintGenePenalty = 2e-5
	explicitGenePenalty  = 1e-6
	// maxPenalisedGenes keeps the penalty from deciding between a large explicit instance and a small one.
	maxPenalisedGenes = 200
)

// Traits identifies a genome at the size of the space, and prices its complexity.
func (s Space) Traits(g Genome) ga.Traits {
	var f fingerprint
	var penalty float64
	if g.Explicit != nil {
		f.addExplicit(g.Explicit)
		penalty = explicitGenePenalty * float64(min(f.genes, maxPenalisedGenes))
	} else {
		f.addBlueprint(g.Blueprint, s.Size)
		f.addTuning(g.P)
		penalty = blueprintGenePenalty * float64(f.genes)
	}
	return ga.Traits{Identity: rng.Derive(f.structure, f.tuning), Niche: f.structure, Penalty: penalty}
}

// A fingerprint hashes a genome's structure and tuning apart, and counts its genes.
type fingerprint struct {
	structure, tuning uint64
	genes             int
}

// addStructure adds an index or, as a negative number, a mark for the start of a class, phase, vertex or batch.
func (f *fingerprint) addStructure(x int) {
	f.structure = rng.Derive(f.structure, uint64(x))
	f.genes++
}

// addTuning counts a value as a gene unless it is 1, or absent.
func (f *fingerprint) addTuning(x float64) {
	f.tuning = rng.Derive(f.tuning, math.Float64bits(x))
	if x != 1 && x != 0 {
		f.genes++
	}
}

func (f *fingerprint) addBlueprint(b *generators.Blueprint, n int) {
	for c, size := range b.Sizes(n) {
		f.addStructure(-1)
		f.addTuning(float64(size))
		f.addTuning(b.Classes[c].Weight)
		f.addTuning(float64(b.Classes[c].Drift))
	}
	for _, phase := range b.Phases {
		f.addStructure(-2 - phase.Driver)
		f.addTuning(phase.Mass)
		f.addTuning(float64(phase.Drift))
		for c, link := range phase.Links {
			if kind := links.Of(link.Reach); kind != nil {
				f.addStructure(c<<8 | int(kind.Code))
				f.addTuning(link.Rate)
				f.addTuning(float64(link.Drift))
			}
		}
	}
}

func (f *fingerprint) addExplicit(in *instance.Instance) {
	for _, vertex := range in.Offline {
		f.addStructure(-2)
		f.addTuning(vertex.Weight)
	}
	for _, batch := range in.Batches {
		f.addStructure(-1)
		f.addTuning(batch.Size)
		for _, edge := range batch.Edges {
			f.addStructure(edge.To)
			f.addTuning(edge.P)
		}
	}
}
