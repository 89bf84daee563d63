package sim

import (
	"math"
	"math/bits"

	"github.com/stochmatch/stochmatch/eval/internal/lanes"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/rng"
	"github.com/stochmatch/stochmatch/internal/shape"
)

// A productSampler drives the product kernels, and computes the factors that their table lacks.
type productSampler struct {
	*productRule
	trials *lanes.Products
	table  factorTable
	// ranks has a row for each vertex if the score reads the rank.
	ranks []lanes.Floats
	// useTable is off for the first trials of a small instance, since a short run would not repay the table.
	useTable bool
	// suspect is set once a score may be NaN. The algorithm itself is then asked, so that it is reported.
	suspect bool
}

const (
	// highLoad is a load that few vertices live to see.
	highLoad = 10
	// tableAfter is the number of factors that a run computes before it fills a table of cubics.
	tableAfter = 20_000
)

func (r *productRule) newSampler() *productSampler {
	mode := lanes.Steady
	if r.Kind == shape.Uniform {
		mode = lanes.Uniform
	} else if r.ReadsLoad {
		mode = lanes.Tabled
	}
	s := &productSampler{productRule: r, trials: r.graph.NewProducts(mode)}
	if r.ReadsRank {
		s.ranks = make([]lanes.Floats, len(r.Offline))
	}
	s.table = factorTable{Table: &s.trials.Table, monotone: r.isMonotone, function: r.function}
	s.table.forget()
	switch {
	case !r.tabled():
	case r.ReadsLoad && r.equal() && isModerate(r.maxP) && min(r.arrivals(), highLoad/r.maxP) < maxCells:
		s.table.start(r.maxP)
	default:
		s.table.start(0)
	}
	return s
}

func (s *productSampler) sample(seed uint64, firstTrial int, values []float64) {
	s.begin(seed, firstTrial)
	s.play(s.serve)
	copy(values, s.trials.Total[:])
}

// play calls serve for each arrival that has an edge, and adds up the trials.
func (s *productSampler) play(serve func(first int, edges []instance.Edge)) {
	first := 0
	for _, batch := range s.Batches {
		for left := batch.Size; left > 0 && len(batch.Edges) > 0 && !s.halted.Load(); left-- {
			serve(first, batch.Edges)
		}
		first += len(batch.Edges) + 1
	}
	s.kernel.Collect(s.trials, s.onLoad, s.onSuccess)
}

// serve plays one arrival.
func (s *productSampler) serve(first int, edges []instance.Edge) {
	if s.suspect {
		s.checkScores(edges)
	}
	for missing := s.kernel.Serve(s.trials, first, len(edges)); missing != 0; missing &= missing - 1 {
		lane := bits.TrailingZeros32(missing)
		u, _ := s.trials.Chosen(first, lane)
		s.trials.Factor[u][lane] = s.factor(u, s.trials.Load[u][lane], s.rank(u, lane))
	}
}

func (s *productSampler) begin(seed uint64, firstTrial int) {
	random, t := rng.New(seed, uint64(firstTrial)), s.trials
	for lane := range lanes.Width {
		t.Start(lane, random.Uint64(), random.Uint64())
	}
	s.suspect = false
	s.useTable = s.tabled() && (s.table.sums != nil || float64(firstTrial+lanes.Width)*s.workload >= tableAfter)
	if !s.useTable {
		s.table.forget()
	}
	for u := range t.Factor {
		switch row := &t.Factor[u]; {
		case s.ReadsRank:
			for missing := s.kernel.DrawRanks(t, &s.ranks[u], row); missing != 0; missing &= missing - 1 {
				lane := bits.TrailingZeros32(missing)
				row[lane] = s.factor(u, 0, s.ranks[u][lane])
			}
		case u > 0 && !s.ReadsWeight:
			*row = t.Factor[0]
		default:
			fresh := s.factor(u, 0, 0)
			for lane := range row {
				row[lane] = fresh
			}
		}
	}
}

func (s *productSampler) rank(u, lane int) float64 {
	if s.ranks == nil {
		return 0
	}
	return s.ranks[u][lane]
}

// factor returns a vertex's factor where the table has none.
func (s *productSampler) factor(u int, load, rank float64) (factor float64) {
	switch {
	case !s.useTable:
		factor = s.Vertex(s.Offline[u].Weight, 1, load, rank)
	case s.ReadsLoad:
		factor = s.table.learn(load)
	default:
		factor = s.table.learn(rank)
	}
	if math.IsNaN(factor) {
		s.suspect = true
		return 0 // If it is ever needed, checkScores ends the run first.
	}
	s.suspect = s.suspect || s.hasZero && math.IsInf(factor, 0)
	return factor
}

// checkScores asks for the scores of the live neighbours whose factors may give a NaN.
func (s *productSampler) checkScores(edges []instance.Edge) {
	for _, edge := range edges {
		for lane, factor := range &s.trials.Factor[edge.To] {
			if factor == 0 || math.IsInf(factor, 0) {
				s.score(edge.To, edge.P, s.trials.Load[edge.To][lane], s.rank(edge.To, lane))
			}
		}
	}
}

func (s *productSampler) successes(u, trials int) (count int) {
	for _, factor := range s.trials.Factor[u][:trials] {
		if lanes.IsGone(factor) {
			count++
		}
	}
	return count
}
