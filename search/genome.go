package search

import (
	"math"
	"math/rand/v2"

	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/ga"
	"github.com/stochmatch/stochmatch/internal/links"
	"github.com/stochmatch/stochmatch/internal/rng"
)

// A genome is a blueprint or an explicit instance, and is never changed once made.
type genome struct {
	Blueprint *generators.Blueprint `json:"blueprint,omitempty"`
	// P is the probability at which Blueprint expands; 0 in the vanishing regime.
	P        float64            `json:"p,omitempty"`
	Explicit *instance.Instance `json:"explicit,omitempty"`
}

// Left unbounded, genes drift to extremes where a search chases rounding.
const (
	minMass, maxMass = 1.0 / 32, 32
	// minRatio bounds rates and weights, relative to the largest.
	minRatio = 1.0 / 256
	// maxDrift bounds a generators.Drift either way.
	maxDrift = 2
	// minP bounds a probability that evolves. Below it lies the vanishing regime.
	minP = 1.0 / 50
)

// What a genome's parts add to its ratio in comparisons.
const (
	blueprintGenePenalty = 2e-5
	explicitGenePenalty  = 1e-6
)

// A habitat is the ga.Species of one island: it makes, varies and scores the
// genomes of the searched class at one size.
type habitat struct {
	*Settings
	// size is the n of blueprints, and the most that explicit genomes grow to.
	size int
	// explicit says which kind of genome Random makes.
	explicit bool
	// work is spent on the trials of a sample of effort 1.
	work work
}

func (h habitat) Random(r *rand.Rand) genome {
	p := h.P
	if h.evolvesP() {
		p = 1 / float64(1+r.IntN(10))
	}
	if h.explicit {
		return genome{Explicit: h.randomExplicit(p, r)}
	}
	for {
		if b := h.randomBlueprint(r); tidy(b, h.size) {
			return genome{Blueprint: b, P: p}
		}
	}
}

// Mutate makes one move or, ever less often, several.
func (h habitat) Mutate(g genome, r *rand.Rand) genome {
	g = h.move(g, r)
	for r.IntN(5) < 2 {
		g = h.move(g, r)
	}
	return g
}

func (h habitat) move(g genome, r *rand.Rand) genome {
	if g.Explicit != nil {
		return genome{Explicit: h.mutateExplicit(g.Explicit, r)}
	}
	if h.size <= maxExplicitSize && r.IntN(20) == 0 {
		if in, err := g.expand(h.size); err == nil {
			return genome{Explicit: in}
		}
	}
	if h.evolvesP() && r.IntN(8) == 0 {
		g.P = mutateP(g.P, r)
		return g
	}
	return h.withBlueprint(g, h.mutateBlueprint(g.Blueprint, r))
}

func (h habitat) Cross(a, b genome, r *rand.Rand) genome {
	switch {
	case a.Blueprint != nil && b.Blueprint != nil:
		return h.withBlueprint(a, crossBlueprints(a.Blueprint, b.Blueprint, r))
	case a.Explicit != nil && b.Explicit != nil:
		return genome{Explicit: h.crossExplicit(a.Explicit, b.Explicit, r)}
	default:
		return a
	}
}

// withBlueprint returns g with b, tidied, as its blueprint, unless nothing is left of b.
func (h habitat) withBlueprint(g genome, b *generators.Blueprint) genome {
	if tidy(b, h.size) {
		g.Blueprint = b
	}
	return g
}

func (g genome) expand(n int) (*instance.Instance, error) {
	if g.Explicit != nil {
		return g.Explicit, nil
	}
	return g.Blueprint.Expand(n, g.P)
}

func (h habitat) Traits(g genome) ga.Traits {
	var f fingerprint
	if g.Explicit != nil {
		f.addExplicit(g.Explicit)
		// The penalty must not decide between a large instance and a small one.
		return f.traits(explicitGenePenalty * float64(min(f.genes, 200)))
	}
	f.addBlueprint(g.Blueprint, h.size)
	f.addTuning(g.P)
	return f.traits(blueprintGenePenalty * float64(f.genes))
}

// A fingerprint hashes a genome's structure and tuning apart, and counts its genes.
type fingerprint struct {
	structure, tuning uint64
	genes             int
}

func (f *fingerprint) traits(penalty float64) ga.Traits {
	return ga.Traits{Identity: rng.Derive(f.structure, f.tuning), Niche: f.structure, Penalty: penalty}
}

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

// nudge multiplies x by a factor near 1, on a scale that is itself random, so
// that one move serves both coarse and fine tuning.
func nudge(x float64, r *rand.Rand) float64 {
	return x * math.Exp(r.NormFloat64()*math.Exp2(-5*r.Float64()))
}

// snap returns the nearest whole number or unit fraction. Benchmarks have
// kinks, where optima tend to lie and which nudging alone never hits.
func snap(x float64) float64 {
	if x >= 1 {
		return math.Round(x)
	}
	return 1 / math.Round(1/x)
}

// retune nudges or snaps x.
func retune(x float64, r *rand.Rand) float64 {
	if r.IntN(3) == 0 {
		return snap(x)
	}
	return nudge(x, r)
}

func mutateP(p float64, r *rand.Rand) float64 { return clamp(retune(nudge(p, r), r), minP, 1) }

// randomMass is log-uniform on [1/4, 4], and half the time round.
func randomMass(r *rand.Rand) float64 {
	mass := math.Exp2(4*r.Float64() - 2)
	if r.IntN(2) == 0 {
		return snap(mass)
	}
	return mass
}

// randomRatio is a rate or a weight: 1 unless it may vary, and then half the time.
func randomRatio(varies bool, r *rand.Rand) float64 {
	if !varies || r.IntN(2) == 0 {
		return 1
	}
	return math.Exp2(-3 * r.Float64())
}

func clamp(x, low, high float64) float64 { return min(max(x, low), high) }

// relocate moves s[from] to index to, keeping the order of the rest.
func relocate[T any](s []T, from, to int) {
	moved := s[from]
	if from < to {
		copy(s[from:to], s[from+1:])
	} else {
		copy(s[to+1:from+1], s[to:])
	}
	s[to] = moved
}
