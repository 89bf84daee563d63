package genome

import (
	"fmt"
	"slices"
	"strings"

	"github.com/stochmatch/stochmatch/generators"
)

// linkFeatures are the kinds of link that set a blueprint apart.
var linkFeatures = []struct {
	words string
	has   func(generators.Link) bool
}{
	{"a triangle", func(l generators.Link) bool {
		return (l.Reach == generators.ReachSuffix || l.Reach == generators.ReachPrefix) && !narrowed(l)
	}},
	{"blocks", func(l generators.Link) bool { return l.Block > 0 }},
	{"a band", func(l generators.Link) bool { return l.Band > 0 || l.BandShare > 0 }},
	{"a table of rates", func(l generators.Link) bool {
		rows, columns := shapeOf(l.Table)
		return rows > 1 && columns > 1
	}},
}

// Kind says in a few words what a blueprint is made of. It ignores the numbers, and the order of classes and phases.
func Kind(b *generators.Blueprint) string {
	const many = 4
	growing := len(slices.DeleteFunc(slices.Clone(b.Classes), isFixed))
	words := []string{fmt.Sprintf("%d growing classes", growing)}
	if growing == 1 {
		words[0] = "1 growing class"
	} else if growing >= many {
		words[0] = fmt.Sprintf("%d or more growing classes", many)
	}
	if growing < len(b.Classes) {
		words = append(words, "a class of fixed size")
	}
	for _, feature := range linkFeatures {
		has := func(p generators.Phase) bool { return slices.ContainsFunc(p.Links, feature.has) }
		if slices.ContainsFunc(b.Phases, has) {
			words = append(words, feature.words)
		}
	}
	if slices.ContainsFunc(b.Phases, func(p generators.Phase) bool { return p.Interleaved }) {
		words = append(words, "interleaved phases")
	}
	return strings.Join(words, ", ")
}
