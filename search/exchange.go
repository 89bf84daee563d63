package search

import (
	"cmp"
	"encoding/json"
	"slices"

	"github.com/stochmatch/stochmatch/internal/ga"
	"github.com/stochmatch/stochmatch/internal/stored"
)

// An Exchange lets runs with the same algorithm, benchmark and class share
// their best genomes. It is valid only during the call of Settings.Exchange.
type Exchange struct{ run *run }

type sharedElites struct {
	Format  int      `json:"format"`
	Genomes []genome `json:"genomes"`
}

// Elites returns a few genomes as JSON for another run's Admit: the best
// explorer's leader, and that of each island that never restarts.
func (e Exchange) Elites() ([]byte, error) {
	var explorers []ga.Member[genome]
	var genomes []genome
	// The largest sizes come last, since a full queue drops its oldest.
	for i, population := range slices.Backward(e.run.state.Populations) {
		switch {
		case len(population.Elites) == 0:
		case e.run.world.Islands[i].Patience > 0:
			explorers = append(explorers, population.Elites[0])
		default:
			genomes = append(genomes, population.Elites[0].Genome)
		}
	}
	if len(explorers) > 0 {
		best := slices.MinFunc(explorers, func(a, b ga.Member[genome]) int { return cmp.Compare(a.Score.Cost, b.Score.Cost) })
		genomes = slices.Insert(genomes, 0, best.Genome)
	}
	return json.Marshal(sharedElites{stored.ClusterFolder.Newest, genomes})
}

// Admit lets another run's elites compete in this one, and returns how many of
// them fit its class and sizes. The run is then no longer fixed by its seed.
func (e Exchange) Admit(elites []byte) (int, error) {
	var shared sharedElites
	if err := stored.DecodeJSON(elites, "the list of elites", stored.ClusterFolder, &shared); err != nil {
		return 0, err
	}
	admitted := 0
	for _, g := range shared.Genomes {
		if e.run.admit(g) {
			admitted++
			e.run.caveat("the run took in the elites of other runs")
		}
	}
	return admitted, nil
}

// admit queues a genome from elsewhere, and reports whether any island could take it.
func (r *run) admit(g genome) bool {
	if g.Explicit != nil {
		return r.admitExplicit(genome{Explicit: g.Explicit})
	}
	if g.Blueprint == nil || g.Blueprint.Validate() != nil {
		return false
	}
	if !r.evolvesP() || g.P == 0 {
		g.P = r.firstP()
	}
	admitted := false
	// The top keeps what was tuned at a large size; the entry breeds on it faster.
	for _, island := range slices.Compact([]int{r.world.top, r.world.entry}) {
		fitted, size := g, r.world.habitats[island].size
		if fitted.Blueprint = g.Blueprint.Clone(); !tidy(fitted.Blueprint, size) {
			continue
		}
		if in, err := fitted.expand(size); err == nil && r.holdsClass(in.Class()) {
			r.enqueue(island, fitted)
			admitted = true
		}
	}
	return admitted
}

// admitExplicit picks the smallest keeper that has room for the instance.
func (r *run) admitExplicit(g genome) bool {
	if r.checkInstance(g.Explicit) != nil {
		return false
	}
	best, habitats := -1, r.world.habitats
	for i, h := range habitats {
		if r.world.Islands[i].Patience == 0 && h.size >= len(g.Explicit.Offline) && (best < 0 || h.size < habitats[best].size) {
			best = i
		}
	}
	if best >= 0 {
		r.enqueue(best, g)
	}
	return best >= 0
}

func (r *run) enqueue(island int, g genome) {
	population := &r.state.Populations[island]
	if r.state.Generation > 0 {
		population.Admit(g)
		return
	}
	// Founders come once, so none is dropped to bound the queue.
	population.Immigrants = append(slices.Clip(population.Immigrants), g)
}
