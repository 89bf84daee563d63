package search

import (
	"path/filepath"

	"github.com/stochmatch/stochmatch/internal/graph"
	"github.com/stochmatch/stochmatch/results"
	"github.com/stochmatch/stochmatch/results/records"
	"github.com/stochmatch/stochmatch/search/internal/genome"
	"github.com/stochmatch/stochmatch/search/internal/islands"
)

// openBook is replaced by tests, which must not depend on the book's contents.
var openBook = records.Embedded

// addRecords makes founders of the records of the algorithm or of the benchmark.
func (s *Settings) addRecords() error {
	book, err := openBook()
	if err != nil {
		return err
	}
	for _, record := range book {
		if record.Algo == s.Algorithm.Name() || record.Bound == s.Benchmark {
			g := record.Genome
			s.founders = append(s.founders, genome.Genome{Blueprint: g.Blueprint, P: g.P, Explicit: g.Instance})
		}
	}
	return nil
}

// recoverBlueprint puts a blueprint in the place of Start, if that is another
// run's champion and too large to be bred edge by edge.
func (s *Settings) recoverBlueprint() {
	if s.Start == nil || s.StartName == "" || len(s.Start.Offline) <= genome.MaxExplicitSize {
		return
	}
	source, err := results.ReadRun(filepath.Dir(s.StartName))
	if err != nil || source.Blueprint == nil {
		return
	}
	if !graph.Equal(graph.WithOrder(source.Instance, s.Start.RandomOrder), s.Start) {
		return
	}
	founder, without := genome.Genome{Blueprint: source.Blueprint, P: source.P}, *s
	without.Start = nil
	if islands.New(without.problem()).Admit(founder) {
		s.Start, s.founders = nil, append(s.founders, founder)
	}
}

// noteOrigin says what the run's command depends on besides the commit.
func (r *run) noteOrigin() {
	if r.Start != nil {
		r.caveat("the command needs the starting instance, of which the run's settings.json holds a copy")
	} else if r.StartName != "" && len(r.founders) > 0 {
		r.caveat("the command needs the starting instance and the result.json beside it, " +
			"whose blueprint the run's settings.json holds")
	}
	if r.Records && len(r.founders) > 0 {
		r.caveat("the command needs the record book as it was; " +
			"the run's settings.json holds the genomes that it took")
	}
}
