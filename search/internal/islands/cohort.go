package islands

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/stochmatch/stochmatch/internal/cmaes"
	"github.com/stochmatch/stochmatch/internal/cost"
	"github.com/stochmatch/stochmatch/internal/rng"
	"github.com/stochmatch/stochmatch/search/internal/genome"
)

// A cohort is a set of blueprints whose numbers are tuned side by side, each by CMA-ES. A structure cannot be judged
// before it is tuned, and tuning is dear, so a cohort goes through stages: after each, the best third go on to a larger
// size and more work. When the last stage is over, the winner challenges the archive and a new cohort begins.
type cohort struct {
	Stage   int      `json:"stage"`
	Members []member `json:"members"`
	// Begun counts the cohorts before this one.
	Begun int `json:"begun"`
	// Credit is the work that the cohort has been given and has not used.
	Credit cost.Work `json:"credit"`
}

// A member is a blueprint that is being tuned.
type member struct {
	// Genome has the numbers with which the stage began.
	Genome genome.Genome `json:"genome"`
	// Tuner is nil if there is no number to vary.
	Tuner *cmaes.State `json:"tuner,omitempty"`
	// Pace is the same for all the samples of a stage, so that they share all their random numbers.
	Pace  pace      `json:"pace"`
	Spent cost.Work `json:"spent"`
}

// A stage says how the members of a cohort are tuned.
type stage struct {
	members int
	// size is the n of a simulation, and cells is the resolution of a limit.
	size, cells int
	// sample is the work on the trials of one point, and budget the work on one member.
	sample, budget cost.Work
	// rounds is the fewest rounds of CMA-ES, however dear they are, and step is its first step.
	rounds int
	step   float64
}

var stages = []stage{
	{27, 32, 5, 100 * cost.Microsecond, 12 * cost.Millisecond, 4, 0.4},
	{9, 64, 8, 300 * cost.Microsecond, 40 * cost.Millisecond, 6, 0.2},
	{3, 100, 12, cost.Millisecond, 250 * cost.Millisecond, 10, 0.15},
	{1, 200, 16, 3 * cost.Millisecond, 900 * cost.Millisecond, 15, 0.1},
}

const (
	// From deepStage on, a stall doubles the budget. It makes sizes and samples √2 times as large. Random
	// blueprints are left out of that, since a stall calls for more of them.
	deepStage = 2
	// judgingEffort is how much more work a sample gets if it decides between structures.
	judgingEffort = 8
	// Tuning is over once the step is below leastStep.
	leastStep = 2e-3
)

// An origin is where the members of a new cohort come from.
type origin int

const (
	// drawn blueprints are random.
	drawn origin = iota
	// restructured ones come from the archive, with a changed structure.
	restructured
	// refined ones come from the archive, with more knots or as they are.
	refined
)

// refinedShare is the share of the blueprints of each origin that get more knots.
var refinedShare = [...]float64{drawn: 0.25, restructured: 0.5, refined: 0.75}

// A cohortPlan is the fixed part of a cohort.
type cohortPlan struct {
	origin      origin
	guide       guide
	first, last int
	// share is the cohort's part of the work, relative to the others.
	share float64
}

// cohortPlans returns the cohorts of a search. Where there is a limit, most work goes to it. Simulation still gets
// some, since it takes every blueprint.
func (p Problem) cohortPlans() []cohortPlan {
	plans := []cohortPlan{
		{drawn, simulated, 0, 2, 3}, {restructured, simulated, 1, 3, 3}, {refined, simulated, 3, 3, 2},
	}
	if !p.hasLimit() {
		return plans
	}
	share := 20.0
	// S-OPT nears its limit only as 1/√n, so the best numbers at a real size are far from those in the limit.
	if p.traits().Simulated {
		share = 1.5
	}
	return append(plans, cohortPlan{drawn, inTheLimit, 0, 2, share * 2 / 3},
		cohortPlan{restructured, inTheLimit, 1, 3, share}, cohortPlan{refined, inTheLimit, 2, 3, share})
}

// A turn is one cohort's part of a generation.
type turn struct {
	cohort
	cohortPlan
	set     *Set
	workers workers
	r       *rand.Rand
	// winners are those of the cohorts that ended in this turn, and scored counts the samples.
	winners []genome.Genome
	scored  int64
}

// run works for as long as the credit lasts.
func (t *turn) run(ctx context.Context) error {
	t.Members = slices.Clone(t.Members)
	for t.Credit > 0 {
		if len(t.Members) == 0 {
			if t.begin(t.first, t.recruits()); len(t.Members) == 0 {
				t.Credit = 0
			}
			continue
		}
		open, work := t.unfinished()
		if work > t.Credit {
			break
		}
		var err error
		if t.Credit -= work; len(open) > 0 {
			err = t.tune(ctx, open)
		} else {
			err = t.endStage(ctx)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// stage returns the present stage, as the depth of the search has made it.
func (t *turn) stage() stage {
	s := stages[t.Stage]
	if t.Stage >= deepStage && t.origin != drawn {
		growth := t.set.growth()
		s.size, s.sample = int(float64(s.size)*growth), s.sample*cost.Work(growth)
		s.budget *= cost.Work(growth * growth)
	}
	s.size = min(s.size, t.set.sizeAt(t.Stage))
	return s
}

func (t *turn) species() species {
	s := t.stage()
	return t.set.guided(t.guide, s.size, s.cells, s.sample)
}

// recruits returns distinct blueprints for a new cohort, or none if the archive has no parent yet.
func (t *turn) recruits() (found []genome.Genome) {
	const attempts = 20
	// Random blueprints compete with others of as many classes, or those that are slow to tune would never win.
	// The growing classes number 2, 1 and 3 in turn, and every other cohort has a fixed one.
	growing, fixed := 1+(1+2*t.Begun)%genome.MaxRandomClasses, t.Begun%2 == 1 && t.guide == simulated
	t.Stage, t.Begun = t.first, t.Begun+1
	s, seen, wanted := t.species(), map[uint64]bool{}, stages[t.first].members
	for i := 0; i < attempts*wanted && len(found) < wanted; i++ {
		g, ok := t.set.parent(t.guide, t.r)
		switch {
		case t.origin == drawn:
			g = s.RandomBlueprint(growing, fixed, t.r)
		case !ok:
			return nil
		case t.origin == restructured:
			g = s.Restructure(g, t.r)
		}
		if t.r.Float64() < refinedShare[t.origin] {
			g = s.Refine(g, t.r)
		}
		identity := s.Traits(g).Identity
		if !seen[identity] && s.takes(g) && len(s.Numbers(g)) <= genome.MaxNumbers {
			found, seen[identity] = append(found, g), true
		}
	}
	return found
}

// begin starts a stage with the given blueprints.
func (t *turn) begin(stage int, genomes []genome.Genome) {
	t.Stage, t.Members = stage, nil
	s := t.species()
	for _, g := range genomes {
		m := member{Genome: g, Pace: s.paceOf(g)}
		if numbers := s.Numbers(g); len(numbers) > 0 {
			m.Tuner = cmaes.New(numbers, t.stage().step)
		}
		t.Members, t.Credit = append(t.Members, m), t.Credit-m.Pace.Work
	}
}

// unfinished returns the members that have another round to go, and the work of that round.
func (t *turn) unfinished() (open []*member, work cost.Work) {
	s := t.stage()
	for i := range t.Members {
		m := &t.Members[i]
		if m.Tuner != nil && m.Tuner.Step > leastStep && (m.Spent < s.budget || m.Tuner.Rounds < s.rounds) {
			open, work = append(open, m), work+m.roundWork()
		}
	}
	return open, work
}

func (m *member) roundWork() cost.Work { return m.Pace.Work * cost.Work(m.Tuner.Points()) }

// tune gives each member a round of CMA-ES.
func (t *turn) tune(ctx context.Context, open []*member) error {
	s, seed := t.species(), t.r.Uint64()
	for _, m := range open {
		m.Spent, t.scored = m.Spent+m.roundWork(), t.scored+int64(m.Tuner.Points())
	}
	return each(ctx, len(open), func(ctx context.Context, i int) error {
		m, stream := open[i], rng.New(seed, uint64(i))
		round := m.Tuner.Draw(rand.New(&stream))
		var genomes []genome.Genome
		for _, point := range round.Points {
			genomes = append(genomes, s.WithNumbers(m.Genome, point))
		}
		scores, err := t.workers.score(ctx, s.at(m.Pace), seed, genomes...)
		costs := make([]float64, len(scores))
		for j, score := range scores {
			costs[j] = score.Cost
		}
		m.Tuner = round.Finish(costs)
		return err
	})
}

// A verdict is a blueprint with its cost and its penalty added up, and the work and the samples that this took.
type verdict struct {
	genome.Genome
	merit  float64
	work   cost.Work
	scored int64
}

// endStage judges the members, and takes the best of them to the next stage or makes them winners.
func (t *turn) endStage(ctx context.Context) error {
	s, seed, verdicts := t.species(), t.r.Uint64(), make([]verdict, len(t.Members))
	err := each(ctx, len(t.Members), func(ctx context.Context, i int) (err error) {
		m := t.Members[i]
		// The numbers that the stage began with may still be the best: they may lie on a kink.
		rivals := []genome.Genome{m.Genome}
		if m.Tuner != nil {
			rivals = []genome.Genome{s.WithNumbers(m.Genome, m.Tuner.Average), m.Genome}
		}
		// The first stage is too rough to show which parts are idle.
		budget := t.stage().budget * cost.Work(min(t.Stage, 1)) / 2
		verdicts[i], err = t.workers.simplest(ctx, s, m.Pace.times(judgingEffort), budget, seed, rivals...)
		return err
	})
	if err != nil {
		return err
	}
	slices.SortStableFunc(verdicts, func(a, b verdict) int { return cmp.Compare(a.merit, b.merit) })
	var best []genome.Genome
	seen := map[uint64]bool{}
	for _, v := range verdicts {
		t.Credit, t.scored = t.Credit-v.work, t.scored+v.scored
		if niche := s.Traits(v.Genome).Niche; !seen[niche] && !math.IsInf(v.merit, 1) {
			best, seen[niche] = append(best, v.Genome), true
		}
	}
	best = best[:min(len(best), stages[min(t.Stage+1, len(stages)-1)].members)]
	if t.Members = nil; t.Stage == t.last {
		t.winners = append(t.winners, best...)
	} else {
		t.begin(t.Stage+1, best)
	}
	return nil
}

// simplest returns the best of some blueprints, without the parts that it does as well without. It tries one
// simplification after another, the boldest first, for as long as the budget lasts.
func (w workers) simplest(
	ctx context.Context, s species, p pace, budget cost.Work, seed uint64, rivals ...genome.Genome,
) (verdict, error) {
	const atOnce = 4
	best := verdict{Genome: rivals[0], merit: math.Inf(1)}
	for next := 0; len(rivals) > 0; next += atOnce {
		scores, err := w.score(ctx, s.at(p), seed, rivals...)
		if err != nil {
			return best, err
		}
		for i, score := range scores {
			if merit := score.Cost + s.Traits(rivals[i]).Penalty; merit < best.merit {
				// The edits that follow the one taken have moved up the list.
				best.Genome, best.merit, next = rivals[i], merit, max(0, next-atOnce)
			}
			best.work, best.scored = best.work+p.Work, best.scored+1
		}
		if best.work >= budget {
			break
		}
		simpler := s.Simpler(best.Genome)
		rivals = simpler[min(next, len(simpler)):min(next+atOnce, len(simpler))]
	}
	return best, nil
}
