package records

import (
	"cmp"
	"fmt"
	"sync"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/primaldual"
)

// builtIn is the embedded book. A record that does not open is reported by
// Embedded's other callers, and should not cost a search its result.
var builtIn = sync.OnceValue(func() Book {
	book, _ := Embedded()
	return book
})

// Known is [primaldual.Lookup] for the category, with the built-in records among
// the computed figures. The algorithm takes the place of c.Algo, and may be nil.
func (c Category) Known(algorithm algos.Algorithm) primaldual.Known {
	return builtIn().known(c.settingOf(algorithm))
}

// known is primaldual.Lookup, with the book's records among the computed figures.
func (b Book) known(setting primaldual.Setting) primaldual.Known {
	known := primaldual.Lookup(setting)
	for _, r := range b {
		ratio := r.Measured.Ratio.Ratio
		// The margin keeps a family's name where a record is that very instance.
		harder := ratio != nil && (known.Computed == nil || *ratio < known.Computed.Ratio-1e-6)
		if harder && r.isReachedIn(setting) {
			known.Computed = &primaldual.Figure{Ratio: *ratio, Source: r.source()}
		}
	}
	return known
}

// isReachedIn reports whether the record's ratio is also reached in a setting.
func (r Record) isReachedIn(setting primaldual.Setting) bool {
	hard, err := r.setting()
	if err != nil {
		return false
	}
	hard.MaxOffline = r.Genome.N
	if r.Class.Equal {
		hard.P = cmp.Or(hard.P, r.Genome.P)
	}
	// A nil algorithm stands for every algorithm. That also serves for a formula that is asked about by its own
	// name, of whose choices nothing may be provable.
	if r.capsAll() || setting.Algorithm != nil && setting.Algorithm.Name() == r.Algo && r.isFormula() {
		hard.Algorithm = nil
	}
	return setting.Covers(hard)
}

// source names the record, with all that limits its ratio.
func (r Record) source() string {
	m := r.Measured
	text := fmt.Sprintf("record %s, n = %d", r.Name(), r.Genome.N)
	if m.RatioStdErr > 0 {
		text += fmt.Sprintf(", standard error %.2g", m.RatioStdErr)
	}
	if !m.Closed {
		text += ", upper end of a range"
	}
	return text
}
