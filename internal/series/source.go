// Package series measures one kind of instance at many sizes and settings: along a sweep, and towards n = ∞.
package series

import (
	"cmp"

	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/graph"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/results"
	"github.com/stochmatch/stochmatch/results/records"
)

// A Source is a family, or the champion of a run or a record.
type Source struct {
	Name string
	// A source has one of these three. Instance is a champion that was bred edge by edge, and has one size only.
	Family    string
	Blueprint *generators.Blueprint
	Instance  *instance.Instance
	// Params has the source's own N and P, and whatever else a family takes. A family's K of 0 is its default share.
	Params      generators.Params
	RandomOrder bool
	// Algo and Bound are those of a champion, and empty for a family.
	Algo  string
	Bound lpbound.Benchmark
}

// OfRun returns a run's champion.
func OfRun(run *results.Run, name string) Source {
	s := Source{
		Name: name, Blueprint: run.Blueprint, Params: generators.Params{N: run.N, P: run.P},
		RandomOrder: run.Settings.Class.RandomOrder, Algo: run.Settings.Algo, Bound: run.Settings.Bound,
	}
	if s.Blueprint == nil {
		s.Instance = run.Instance
	}
	return s
}

// OfRecord returns a record's champion. It does not test the record's checksum.
func OfRecord(r records.Record) Source {
	return Source{
		Name: r.Name(), Blueprint: r.Genome.Blueprint, Instance: r.Genome.Instance,
		Params:      generators.Params{N: r.Genome.N, P: r.Genome.P},
		RandomOrder: r.Class.RandomOrder, Algo: r.Algo, Bound: r.Bound,
	}
}

// A Point chooses one instance of a source. A field that is 0 keeps the source's own value.
type Point struct {
	N, K int
	P    float64
}

// At returns the source's instance at a point.
func (s Source) At(at Point) (in *instance.Instance, err error) {
	params := s.Params
	params.N, params.K, params.P = cmp.Or(at.N, params.N), cmp.Or(at.K, params.K), cmp.Or(at.P, params.P)
	switch {
	case s.Family != "":
		in, err = generators.Generate(s.Family, params)
	case params.K != 0:
		err = badinput.Errorf("k applies to some families, and not to the champion of %s", s.Name)
	case s.Blueprint != nil:
		in, err = s.Blueprint.Expand(params.N, params.P)
	case s.Instance == nil || params != s.Params:
		err = badinput.Errorf("the champion of %s was bred edge by edge and has no blueprint, so it exists only "+
			"at n = %d and with its own probabilities", s.Name, s.Params.N)
	default:
		in = s.Instance
	}
	if err != nil {
		return nil, err
	}
	in = graph.WithOrder(in, s.RandomOrder)
	return in, in.Validate()
}
