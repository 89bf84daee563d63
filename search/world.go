package search

import (
	"cmp"
	"math"

	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/benchmark"
	"github.com/stochmatch/stochmatch/internal/ga"
	"github.com/stochmatch/stochmatch/internal/shape"
)

// maxOpaqueSize ends the ladder of an algorithm that can only be asked for
// scores, since its trials cost hundreds of times more.
const maxOpaqueSize = 50

func (s *Settings) traits() benchmark.Traits { return benchmark.Of(s.Benchmark) }

// limits returns those of the benchmark, or of the one that it equals on the class.
func (s *Settings) limits(class instance.Class) benchmark.SearchLimits {
	if equal := s.traits().EqualsIfDivisible; equal != "" && class.Regime == instance.Vanishing {
		return benchmark.Of(equal).Search
	}
	return s.traits().Search
}

// sizes returns the benchmark's ladder for a class, cut off at MaxOffline.
func (s *Settings) sizes(class instance.Class) []int {
	rungs := s.limits(class).For(class).Quick
	limit := cmp.Or(s.MaxOffline, math.MaxInt)
	if shape.OnClass(s.Algorithm, class).Kind == shape.Opaque {
		rungs, limit = s.limits(class).General.Quick, min(limit, maxOpaqueSize)
	}
	var sizes []int
	for _, size := range rungs {
		if size >= limit {
			return append(sizes, limit)
		}
		sizes = append(sizes, size)
	}
	return sizes
}

const (
	// progressTolerance is the least fall of a ratio that keeps an explorer going.
	progressTolerance = 1e-3
	// explorerPatience is the number of turns that it gets to make one.
	explorerPatience = 12
	// smallSize is the n of explicit genomes beside larger blueprints.
	smallSize = 8
	// exploringWork is an explorer's work on a first sample.
	exploringWork = 120 * microsecond
)

// An archipelago is the islands of a search. Explorers start from random
// genomes, again whenever they go stale, and send what they find to keepers,
// which never restart. Keepers form a ladder: each tunes at a larger size,
// more precisely and less often than the one below, and sends its leader up.
type archipelago struct {
	ga.World[genome]
	// habitats holds the Species of each island.
	habitats []habitat
	// top is the keeper at the top of the ladder, and only late keepers come
	// before it. entry is the one that explorers of blueprints send to, and home
	// that of Settings.Start.
	top, entry, home int
}

func newArchipelago(s *Settings) *archipelago {
	a := &archipelago{World: ga.World[genome]{Seed: s.Seed, Workers: s.Workers, Tolerance: progressTolerance}}
	sizes := s.sizes(s.Class)
	a.addLateKeepers(s)
	a.addKeepers(s, sizes[min(1, len(sizes)-1):])
	explorer := ga.Island[genome]{Elites: 6, Children: 24, Period: 1, Patience: explorerPatience, SendsTo: []int{a.entry}}
	blueprints := habitat{Settings: s, size: sizes[0], work: exploringWork}
	explicit := habitat{Settings: s, size: sizes[0], work: exploringWork, explicit: true}
	for i := range 4 {
		// S-OPT nears its limit so slowly that the first rung favours other shapes
		// than large sizes do, and simulating it costs no more on the second.
		if i == 2 && s.traits().Simulated {
			blueprints.size = a.habitats[a.entry].size
		}
		a.add(blueprints, explorer)
	}
	if sizes[len(sizes)-1] <= maxExplicitSize {
		for range 4 {
			a.add(explicit, explorer)
		}
	} else {
		// Small instances would be crowded out among large ones, so they get their own keeper.
		explicit.size = min(smallSize, sizes[0])
		keeper := a.add(habitat{Settings: s, size: explicit.size, work: 4 * exploringWork}, ga.Island[genome]{Elites: 3, Children: 6, Period: 8})
		explorer.Period, explorer.SendsTo = 2, []int{keeper}
		a.add(explicit, explorer)
	}
	if s.Start != nil {
		a.addHome(s)
	}
	return a
}

func (a *archipelago) add(h habitat, island ga.Island[genome]) int {
	island.Species = h
	a.habitats, a.Islands = append(a.habitats, h), append(a.Islands, island)
	return len(a.Islands) - 1
}

// addKeepers adds the largest first, since a race takes its tasks in order and
// should end on short ones.
func (a *archipelago) addKeepers(s *Settings, sizes []int) {
	rungs := []struct {
		elites, children, period int
		work                     work
	}{{6, 12, 2, 500 * microsecond}, {3, 6, 6, millisecond}, {2, 2, 18, 3 * millisecond}}
	var above []int
	if a.top = len(a.Islands); a.top > 0 {
		above = []int{a.top - 1}
	}
	for i := len(sizes) - 1; i >= 0; i-- {
		rung := rungs[min(i, len(rungs)-1)]
		island := ga.Island[genome]{Elites: rung.elites, Children: rung.children, Period: rung.period, SendsTo: above}
		a.entry = a.add(habitat{Settings: s, size: sizes[i], work: rung.work}, island)
		above = []int{a.entry}
	}
}

// addHome adds a keeper for the starting instance, with fewer children the larger that is.
func (a *archipelago) addHome(s *Settings) {
	size := max(len(s.Start.Offline), min(maxExplicitSize, a.habitats[a.top].size))
	children := min(max(20_000/s.Start.NumEdges(), 1), 24)
	island := ga.Island[genome]{Elites: 1 + children/6, Children: children, Period: 1}
	a.home = a.add(habitat{Settings: s, size: size, work: 4 * exploringWork}, island)
}

// start returns the state before the first generation, with its founders.
func (a *archipelago) start(s *Settings) ga.State[genome] {
	state := a.Start()
	if s.Families {
		for _, b := range familyBlueprints() {
			if tidy(b, a.habitats[a.entry].size) {
				state.Populations[a.entry].Admit(genome{Blueprint: b, P: s.firstP()})
			}
		}
	}
	if s.Start != nil {
		state.Populations[a.home].Admit(genome{Explicit: s.Start})
	}
	return state
}

// firstP is the P of a blueprint that is given, not bred.
func (s *Settings) firstP() float64 {
	if s.Class.Regime == instance.Vanishing {
		return 0
	}
	if s.traits().Search.ArrivalEdges > 0 {
		// It takes only a few arrivals.
		return cmp.Or(s.P, 0.5)
	}
	return cmp.Or(s.P, minP)
}

// familyBlueprints returns triangular, nested, pool, and a thick Z whose
// shared class wins ties. Their shares are left for the search to tune.
func familyBlueprints() []*generators.Blueprint {
	all := generators.Link{Reach: generators.ReachAll, Rate: 1}
	own := generators.Link{Reach: generators.ReachOwn, Rate: 1}
	suffix := generators.Link{Reach: generators.ReachSuffix, Rate: 1}
	phase := func(driver int, links ...generators.Link) generators.Phase {
		return generators.Phase{Driver: driver, Mass: 1, Links: links}
	}
	twoClasses := func(share float64, phases ...generators.Phase) *generators.Blueprint {
		return &generators.Blueprint{Classes: []generators.VertexClass{{Share: share, Weight: 1}, {Share: 1 - share, Weight: 1}}, Phases: phases}
	}
	return []*generators.Blueprint{
		{Classes: []generators.VertexClass{{Share: 1, Weight: 1}}, Phases: []generators.Phase{phase(0, suffix)}},
		twoClasses(0.35, phase(0, suffix, all), phase(1, noLink, own)),
		twoClasses(0.4, phase(0, own, all), phase(1, noLink, own)),
		twoClasses(0.5, phase(1, all, own), phase(0, own, noLink)),
	}
}
