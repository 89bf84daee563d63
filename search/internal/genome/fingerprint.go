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
	// knotsPerGene is the number of knots that cost as much as one other gene.
	knotsPerGene = 8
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
		penalty = blueprintGenePenalty * (float64(f.genes) + float64(f.knots)/knotsPerGene) / float64(1+s.Depth)
		if s.Exact {
			penalty /= 4
		}
	}
	return ga.Traits{Identity: rng.Derive(f.structure, f.tuning), Niche: f.structure, Penalty: penalty}
}

// A fingerprint hashes a genome's structure and tuning apart, and counts its genes.
type fingerprint struct {
	structure, tuning uint64
	genes, knots      int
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

// addOption adds a part that a blueprint may lack, as 0.
func (f *fingerprint) addOption(mark, value int) {
	if value != 0 {
		f.addStructure(value<<16 | mark)
	}
}

func (f *fingerprint) addFlag(mark int, set bool) {
	if set {
		f.addOption(mark, 1)
	}
}

func (f *fingerprint) addTable(t *generators.Table) {
	rows, columns := shapeOf(t)
	f.addOption('r', rows-1)
	f.addOption('c', columns-1)
	for i := 0; t != nil && i < rows; i++ {
		for _, knot := range (*t)[i] {
			f.tuning, f.knots = rng.Derive(f.tuning, math.Float64bits(knot)), f.knots+1
		}
	}
}

func (f *fingerprint) addBlueprint(b *generators.Blueprint, n int) {
	for c, size := range b.Sizes(n) {
		class := b.Classes[c]
		f.addStructure(-1)
		f.addOption('s', class.Size)
		f.addFlag('x', class.Reversed)
		f.addTuning(float64(size))
		if class.Weight != maxWeight {
			f.addTuning(class.Weight)
		}
		f.addTuning(float64(class.Drift))
		f.addTable(asTable(class.Curve))
	}
	for _, phase := range b.Phases {
		f.addStructure(-2 - phase.Driver)
		f.addFlag('i', phase.Interleaved)
		f.addFlag('v', phase.Averaged)
		if load := loadOf(phase); !isOne(load) {
			f.addTuning(load)
		}
		f.addTuning(float64(phase.Drift))
		f.addTable(asTable(phase.Curve))
		for c, link := range phase.Links {
			if kind := links.Of(link.Reach); kind != nil {
				f.addStructure(c<<8 | int(kind.Code))
				f.addLink(link)
			}
		}
	}
}

func (f *fingerprint) addLink(link generators.Link) {
	// Any link but one to the own vertex alone gives many edges, and counts twice.
	if link.Reach != generators.ReachOwn {
		f.genes++
	}
	f.addOption('b', link.Block)
	f.addOption('d', link.Band)
	for _, x := range []float64{link.Rate, link.OwnRate, link.BandShare, float64(link.Drift)} {
		f.addTuning(x)
	}
	f.addTable(link.Table)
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
