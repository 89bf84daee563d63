// Package genome decides which instances a search can express, and how it varies them. It scores nothing.
//
// An explicit genome is an instance, changed an edge, a batch or a vertex at a time. It serves small sizes and the
// user's starting instance. Hard instances are large and regular, and changes of single edges do not find them, so
// the other kind is a generators.Blueprint, changed a class, a phase or a link at a time.
//
// Each kind has tables of its moves. A new gene of blueprints needs a move there, an edit that undoes it in
// simplifications, bounds in normalise, a place in the fingerprint and, if it is a number, one in mapNumbers. Other
// packages look inside a Genome only to tell whether it scales with n, and to store a champion.
package genome

import (
	"math/rand/v2"

	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/graph"
)

// A Genome is a blueprint or an explicit instance. It is never changed once made, and is stored as JSON.
type Genome struct {
	Blueprint *generators.Blueprint `json:"blueprint,omitempty"`
	// P is the probability at which Blueprint expands; 0 in the vanishing regime.
	P        float64            `json:"p,omitempty"`
	Explicit *instance.Instance `json:"explicit,omitempty"`
}

// A Space is the genomes of one class of instances at one size. Its methods make and vary them.
type Space struct {
	Class instance.Class
	// P is the fixed probability of a finite class, or 0 if the probability evolves.
	P float64
	// Size is the n of blueprints, and the most that explicit genomes grow to.
	Size int
	// Explicit says which kind of genome Random makes.
	Explicit bool
	// Grows says that blueprints are meant for larger sizes, and so never become explicit.
	Grows bool
	// Depth rises as a search stalls. It allows more knots and more numbers, and lowers the price of a gene.
	Depth int
	// Exact says that scores have no noise, so that a lower price tells the genes that help from those that do not.
	Exact bool
}

// EvolvesP reports whether the largest probability is a gene.
func (s Space) EvolvesP() bool { return s.Class.Regime == instance.Finite && s.P == 0 }

// MaxRandomClasses is the most growing classes of a random blueprint.
const MaxRandomClasses = 3

// Random returns a new genome of the kind that the space asks for.
func (s Space) Random(r *rand.Rand) Genome {
	if s.Explicit {
		return Genome{Explicit: s.randomExplicit(s.randomP(r), r)}
	}
	return s.RandomBlueprint(1+r.IntN(MaxRandomClasses), r.IntN(3) == 0, r)
}

// RandomBlueprint returns a new blueprint with that many growing classes, and perhaps one of fixed size. It has fewer
// if the size or the class of instances has no room for them.
func (s Space) RandomBlueprint(growing int, fixed bool, r *rand.Rand) Genome {
	for ; ; fixed = false {
		if b := s.randomBlueprint(growing, fixed, r); s.tidy(b) {
			return Genome{Blueprint: b, P: s.randomP(r)}
		}
	}
}

// randomP is 1 about half the time, if the probability evolves.
func (s Space) randomP(r *rand.Rand) float64 {
	if s.EvolvesP() {
		return 1 / float64(1+r.IntN(2)*r.IntN(12))
	}
	return s.P
}

// Mutate makes one move, and then each further one with chance 2/5.
func (s Space) Mutate(g Genome, r *rand.Rand) Genome {
	g = s.move(g, r)
	for r.IntN(5) < 2 {
		g = s.move(g, r)
	}
	return g
}

// move makes one change. Now and then a small blueprint becomes explicit, which opens it to changes of single edges.
func (s Space) move(g Genome, r *rand.Rand) Genome {
	if g.Explicit != nil {
		return Genome{Explicit: s.mutateExplicit(g.Explicit, r)}
	}
	if s.Size <= MaxExplicitSize && !s.Grows && r.IntN(20) == 0 {
		if in, err := g.Blueprint.Expand(s.Size, g.P); err == nil && len(in.Batches) > 0 {
			return Genome{Explicit: in}
		}
	}
	if s.EvolvesP() && r.IntN(8) == 0 {
		g.P = mutateP(g.P, r)
		return g
	}
	return s.edit(g, anyMoves, r)
}

// Restructure changes the structure of a blueprint, by more moves the deeper the search is. It leaves the tuning of
// the numbers to an optimiser.
func (s Space) Restructure(g Genome, r *rand.Rand) Genome {
	for range 1 + r.IntN(2+s.Depth/2) {
		g = s.edit(g, structureMoves, r)
	}
	return g
}

// Refine adds knots to a blueprint's curves, or new curves. That changes its instance only in how counts are rounded.
func (s Space) Refine(g Genome, r *rand.Rand) Genome {
	mostNumbers := min(40+30*s.Depth, MaxNumbers)
	for range 1 + r.IntN(4) {
		if refined := s.edit(g, refiningMoves, r); len(s.Numbers(refined)) <= mostNumbers {
			g = refined
		}
	}
	return g
}

// Cross returns a child of two genomes of one kind, or the first if their kinds differ.
func (s Space) Cross(a, b Genome, r *rand.Rand) Genome {
	switch {
	case a.Blueprint != nil && b.Blueprint != nil:
		return s.withBlueprint(a, crossBlueprints(a.Blueprint, b.Blueprint, r))
	case a.Explicit != nil && b.Explicit != nil:
		return Genome{Explicit: s.crossExplicit(a.Explicit, b.Explicit, r)}
	default:
		return a
	}
}

// withBlueprint returns g with b, tidied, as its blueprint, unless nothing is left of b.
func (s Space) withBlueprint(g Genome, b *generators.Blueprint) Genome {
	if s.tidy(b) {
		g.Blueprint = b
	}
	return g
}

// Expand returns the instance of a blueprint at size n, or that of an explicit genome. Its arrivals come in the order
// of the class, so a genome may move between searches that differ in it.
func (g Genome) Expand(n int, class instance.Class) (in *instance.Instance, err error) {
	if in = g.Explicit; in == nil {
		in, err = g.Blueprint.Expand(n, g.P)
	}
	return graph.WithOrder(in, class.RandomOrder), err
}

const (
	// maxEdges keeps an expanded blueprint to about 80 MB of memory.
	maxEdges = 5_000_000
	// alwaysFits is the largest size at which every blueprint is taken.
	alwaysFits = 1000
)

// Fits predicts from a small expansion whether g has few enough edges at size n.
func (g Genome) Fits(n int) bool {
	if g.Blueprint == nil || n <= alwaysFits {
		return true
	}
	const shrink = 10
	small, err := g.Blueprint.Expand(n/shrink, g.P)
	return err == nil && small.NumEdges()*shrink*shrink <= maxEdges
}
