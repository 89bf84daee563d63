package islands

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"

	"github.com/stochmatch/stochmatch/internal/cost"
	"github.com/stochmatch/stochmatch/internal/ga"
	"github.com/stochmatch/stochmatch/search/internal/genome"
)

// An archive holds the hardest blueprint of each kind, as genome.Kind tells them apart. A kind that is behind today
// may be one move from the lead, so all of them are parents.
type archive struct {
	// Entries are best first.
	Entries []entry `json:"entries"`
	// Gain decides when the search has stalled. Each stall moves its cost to that of the leader.
	Gain gain `json:"gain"`
	// Overall is the gain that is reported. Its cost stays that of Gainer, the blueprint that made it, so that gains
	// which are too small to see one by one add up across stalls.
	Overall gain          `json:"overall"`
	Gainer  genome.Genome `json:"gainer"`
}

// An entry's score was selected for being low, and so is biased.
type entry = ga.Member[genome.Genome]

// A gain is the last clear fall of a leader's ratio. Its Generation is 0 until there is a leader.
type gain struct {
	Cost       float64 `json:"cost"`
	Generation int     `json:"generation"`
}

const (
	// maxEntries bounds an archive, and maxChallengers the queue of a run that is under way.
	maxEntries, maxChallengers = 16, 16
	// A challenger is first scored with one part in screening of the usual work.
	screening = 12
	// leastGain is the fall in a ratio that counts, besides gainSigmas standard errors.
	leastGain, gainSigmas = 5e-5, 2
	// A search has stalled after stallGenerations without a gain. That number doubles with each stall.
	stallGenerations, maxDepth = 100, 7
)

// judging says how the entries of an archive are scored.
var judging = stage{size: 300, cells: 48, sample: 120 * cost.Millisecond}

// note records a gain if the leader's score shows one.
func (g *gain) note(leader ga.Score, generation int) {
	if g.Generation == 0 || leader.Cost+gainSigmas*leader.Error < g.Cost-leastGain {
		*g = gain{leader.Cost, generation}
	}
}

// noteOverall records an overall gain if the leader shows one.
func (a *archive) noteOverall(generation int) {
	before := a.Overall
	if a.Overall.note(a.Entries[0].Score, generation); a.Overall != before {
		a.Gainer = a.Entries[0].Genome
	}
}

// growth is the factor by which the stalls so far have raised sizes and the work on a sample.
func (s *Set) growth() float64 { return math.Exp2(float64(s.Depth) / 2) }

// archiveSpecies scores the entries of an archive.
func (s *Set) archiveSpecies(g guide) species {
	size := min(int(float64(judging.size)*s.growth()), s.sizeAt(len(stages)-1))
	return s.guided(g, size, judging.cells, judging.sample*cost.Work(s.growth()))
}

// parent draws the leader half the time, and else any entry. A simulation may take one from the limit.
func (s *Set) parent(g guide, r *rand.Rand) (parent genome.Genome, ok bool) {
	if r.IntN(2) == 0 {
		g = s.leadingGuide()
	}
	entries := s.Archives[g].Entries
	if len(entries) == 0 {
		return parent, false
	}
	if r.IntN(2) == 0 {
		return entries[0].Genome, true
	}
	return entries[r.IntN(len(entries))].Genome, true
}

// challenge gives a blueprint the place of its kind if it does better than the holder on the same random numbers.
func (s *Set) challenge(ctx context.Context, w workers, guide guide, g genome.Genome, seed uint64) error {
	species, a, kind := s.archiveSpecies(guide), &s.Archives[guide], genome.Kind(g.Blueprint)
	if !species.takes(g) {
		return nil
	}
	rivals, pace := []genome.Genome{g}, species.paceOf(g)
	held := slices.IndexFunc(a.Entries, func(e entry) bool { return genome.Kind(e.Genome.Blueprint) == kind })
	if held >= 0 {
		holder := a.Entries[held]
		if species.Traits(holder.Genome).Identity == species.Traits(g).Identity {
			return nil
		}
		rough, err := w.score(ctx, species.at(pace.times(1.0/screening)), seed+1, g)
		if err != nil || rough[0].Cost-3*rough[0].Error > holder.Score.Cost+3*holder.Score.Error {
			return err
		}
		rivals = []genome.Genome{holder.Genome, g}
		a.Entries = slices.Delete(a.Entries, held, held+1)
	}
	scores, err := w.score(ctx, species.at(pace), seed, rivals...)
	if err != nil {
		return err
	}
	merit := func(i int) float64 { return scores[i].Cost + species.Traits(rivals[i]).Penalty }
	winner := len(rivals) - 1
	if merit(0) <= merit(winner) {
		winner = 0
	}
	if a.insert(species, entry{Genome: rivals[winner], Score: scores[winner]}) && rivals[winner] == g {
		a.Gain.note(scores[winner], s.Generation)
		a.noteOverall(s.Generation)
	}
	return nil
}

// insert adds an entry if it is viable, and reports whether it leads.
func (a *archive) insert(s species, e entry) bool {
	if math.IsInf(e.Score.Cost, 1) {
		return false
	}
	merit := func(e entry) float64 { return e.Score.Cost + e.Score.Error + s.Traits(e.Genome).Penalty }
	a.Entries = append(a.Entries, e)
	slices.SortStableFunc(a.Entries, func(x, y entry) int { return cmp.Compare(merit(x), merit(y)) })
	a.Entries = a.Entries[:min(len(a.Entries), maxEntries)]
	return a.Entries[0] == e
}

// deepenIfStalled opens more knots, more moves, more work and larger sizes if the leading archive has had no gain for
// a while. All entries are then scored anew, on the new terms.
func (s *Set) deepenIfStalled(ctx context.Context, w workers, seed uint64) error {
	last := max(s.Deepened, s.Archives[s.leadingGuide()].Gain.Generation)
	if s.Depth == maxDepth || s.Generation-last < stallGenerations<<s.Depth {
		return nil
	}
	s.Depth, s.Deepened = s.Depth+1, s.Generation
	for g := range numGuides {
		species, a := s.archiveSpecies(g), &s.Archives[g]
		var genomes []genome.Genome
		for _, e := range a.Entries {
			genomes = append(genomes, e.Genome)
		}
		scores, err := w.score(ctx, species, seed, genomes...)
		if err != nil {
			return err
		}
		a.Entries = nil
		for i, score := range scores {
			if a.insert(species, entry{Genome: genomes[i], Score: score}) {
				a.Gain.Cost = score.Cost
			}
		}
		if a.Gainer.Blueprint == nil || len(a.Entries) == 0 {
			continue
		}
		if scores, err = w.score(ctx, species, seed, a.Gainer); err != nil {
			return err
		}
		// No ratio is as high as this bound, which keeps the cost finite for the checkpoint.
		a.Overall.Cost = min(scores[0].Cost, math.MaxFloat32)
		a.noteOverall(s.Generation)
	}
	return nil
}

// archived returns the best entries of each archive, those of the leading one first.
func (s *Set) archived(each int) (found []Candidate) {
	for g := s.leadingGuide(); g >= 0; g-- {
		entries := s.Archives[g].Entries
		for _, e := range entries[:min(len(entries), each)] {
			found = append(found, Candidate{e.Genome, s.archiveSpecies(simulated).Size})
		}
	}
	return found
}

// OtherKinds returns the hardest blueprints of up to count kinds besides the champion's, at a size that is quick to
// measure.
func (s *Set) OtherKinds(champion Candidate, count int) (found []Candidate) {
	seen := map[string]bool{}
	if b := champion.Genome.Blueprint; b != nil {
		seen[genome.Kind(b)] = true
	}
	for _, c := range s.archived(maxEntries) {
		if kind := genome.Kind(c.Genome.Blueprint); !seen[kind] && len(found) < count {
			found, seen[kind] = append(found, Candidate{c.Genome, min(s.sizeAt(2), stages[len(stages)-1].size)}), true
		}
	}
	return found
}

// LastGain returns the generation of the last gain of the archive or the island that the champion came from.
func (s *Set) LastGain(champion Candidate) int {
	if b := champion.Genome.Blueprint; b != nil {
		for g := s.leadingGuide(); g >= 0; g-- {
			a := s.Archives[g]
			if len(a.Entries) > 0 && genome.Kind(a.Entries[0].Genome.Blueprint) == genome.Kind(b) {
				return max(a.Overall.Generation, a.Gain.Generation)
			}
		}
	}
	last := s.Archives[s.leadingGuide()].Gain.Generation
	for _, l := range s.leaders() {
		if reflect.DeepEqual(l.Genome, champion.Genome) && s.Model.Islands[l.island].Patience == 0 {
			return s.Gains[l.island].Generation
		}
		last = max(last, s.Gains[l.island].Generation)
	}
	return max(last, 1)
}
