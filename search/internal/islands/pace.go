package islands

import (
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/internal/cost"
	"github.com/stochmatch/stochmatch/search/internal/genome"
)

// A pace is the trials of a sample, and the predicted work of the whole sample. A limit has no trials.
type pace struct {
	Trials int `json:"trials"`
	// Sample is the work of the species that the pace was made for.
	Sample cost.Work `json:"sample"`
	Work   cost.Work `json:"work"`
	// TrialsWork is the part of Work that goes to the trials.
	TrialsWork cost.Work `json:"trials_work"`
}

const (
	// Getting ready for a sample takes sampleWork, and edgeWork for each edge. A solver takes solvingFactor times that.
	sampleWork, edgeWork, solvingFactor = 30 * cost.Microsecond, 30, 30
	// policyShare is the work on a simulated benchmark, relative to that on the algorithm.
	policyShare = 0.5
)

// paceOf returns the pace of a sample of a blueprint, which also serves those with nearby numbers.
func (s species) paceOf(g genome.Genome) pace {
	if s.cells > 0 {
		_, work := s.limitOf(g)
		return pace{Work: work + sampleWork}
	}
	in, err := g.Expand(s.Size, s.Class)
	if err != nil || len(in.Batches) == 0 {
		return pace{Trials: MinTrials, Work: s.work + sampleWork}
	}
	trial := eval.TrialCost(in, s.problem.Algorithm)
	p := pace{Trials: cost.Trials(s.work, trial, MinTrials), Work: sampleWork + cost.Work(edgeWork*in.NumEdges())}
	if p.TrialsWork = cost.Work(p.Trials) * trial; s.problem.traits().Simulated {
		p.TrialsWork += policyShare * s.work
	}
	if s.problem.limits(s.Class).Estimate == nil {
		p.Work *= solvingFactor
	}
	p.Work += p.TrialsWork
	p.Sample = s.work
	return p
}

// times returns the pace with a multiple of the trials.
func (p pace) times(factor cost.Work) pace {
	p.Trials, p.Sample = max(MinTrials, int(cost.Work(p.Trials)*factor)), p.Sample*factor
	p.Work, p.TrialsWork = p.Work+(factor-1)*p.TrialsWork, factor*p.TrialsWork
	return p
}

func (s species) at(p pace) species {
	s.trials, s.work = p.Trials, p.Sample
	return s
}
