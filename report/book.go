package report

import (
	"fmt"
	"slices"

	"github.com/stochmatch/stochmatch/internal/display"
	"github.com/stochmatch/stochmatch/internal/graph"
	"github.com/stochmatch/stochmatch/report/internal/figure"
	"github.com/stochmatch/stochmatch/report/internal/outline"
	"github.com/stochmatch/stochmatch/results/records"
)

// OfBook shows each record's gap from its floor, as recorded, and each champion. The name heads the page.
func OfBook(book records.Book, name string) *Report {
	r := &Report{title: "Record book", subject: name + ": " + count(len(book), "record", "records")}
	entries := make([]records.Entry, len(book))
	var gaps []figure.GapRow
	for i, record := range book {
		e := record.Entry()
		entries[i] = e
		r.checkFloor(e.Measured.Ratio)
		if m := e.Measured.Ratio; m.Ratio != nil {
			gaps = append(gaps, figure.GapRow{
				Label: e.Name, Floor: ratioOf(e.Known.Floor), Published: ratioOf(e.Known.Published),
				Low: m.Value / m.Upper, High: *m.Ratio, StdErr: m.RatioStdErr,
			})
		}
	}
	if len(gaps) > 0 {
		unless := ""
		if slices.ContainsFunc(book, func(r records.Record) bool { return r.Proved != nil }) {
			unless = `, unless it is marked "` + display.ByComputer + `"`
		}
		s := newSection("From floor to record", "A floor is proved: no instance of the class has a lower ratio. "+
			"A record is the lowest ratio found, and is measured, not proved"+unless+". "+
			"Up to the record's error, an algorithm's worst ratio lies between them. Some classes have no floor here.")
		s.Figures = []figure.Figure{figure.Gaps(gaps)}
		r.sections = append(r.sections, s)
	}
	s := newSection("The hardest instances found", howToRead)
	s.Tables = []display.Table{display.Records(entries)}
	r.sections = append(r.sections, s)
	for _, e := range entries {
		r.sections = append(r.sections, recordSection(e))
	}
	return r
}

// recordSection shows a record's figures and its champion. Its picture is saved as adjacency-NAME.
func recordSection(e records.Entry) section {
	s := section{Heading: e.Name, Facts: recordFacts(e)}
	var picture figure.Figure
	if g := e.Genome; g.Blueprint == nil && g.Instance != nil && g.Instance.Validate() == nil {
		in := graph.WithOrder(g.Instance, e.Class.RandomOrder)
		s.Paragraphs, picture = describeInstance(in), figure.Adjacency(in)
	} else if o, err := outline.New(g.Blueprint, g.N, g.P, e.Class.RandomOrder); err == nil {
		s.Paragraphs, picture = describeOutline(o), figure.Blueprint(o)
	} else {
		s.Notes = []string{fmt.Sprintf("The champion is damaged, and is left out: %v.", err)}
		return s
	}
	picture.Name += "-" + e.Name
	s.Figures = []figure.Figure{picture}
	return s
}

func recordFacts(e records.Entry) []fact {
	facts := []fact{{"Ratio", fmt.Sprintf("%s, at n = %d", display.Ratio(e.Measured.Ratio), e.Genome.N)}}
	if e.Limit != nil {
		facts = append(facts, limitFact(e.Limit.Ratio, e.Limit.StdErr, "several sizes"))
	}
	if e.Proved != nil {
		whose := "the ratio of " + e.Proved.Algo + " against matching on this instance is"
		if e.Proved.Algo == "any" {
			whose = "with the offline side relabelled at random, every online algorithm's ratio against matching is"
		}
		facts = append(facts, fact{"Upper bound", display.ByComputer + ": " + whose + " at most " + e.Proved.Claim})
	}
	return append(facts, fact{"Proved floor", display.Proved(e.Known.Floor)})
}
