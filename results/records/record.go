// Package records keeps the hardest instance found for each algorithm,
// benchmark and class of instances, one file each, and builds them into the program.
//
// It decides for the caller how a claim is measured and when it beats another.
// A figure in the book was measured when it was entered, never by the search
// that found the instance.
//
// A [Category] names what a record is held in. [Add] enters a run's champion if it beats the holder beyond both
// errors, and [Book.Verify] measures the records again. A record stores a blueprint where it can, with a checksum of
// the instance that the blueprint expands to, so that a change in the generators cannot go unnoticed.
package records

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"io"
	"math"

	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/stored"
	"github.com/stochmatch/stochmatch/primaldual"
	"github.com/stochmatch/stochmatch/results"
)

// A Record is the hardest instance entered in a category.
type Record struct {
	Format int `json:"format"`
	Category
	// Command and Commit are those of the search that found the instance.
	Command string `json:"command"`
	Commit  string `json:"commit"`
	// Caveats says why Command might not find the same instance again.
	Caveats  []string    `json:"caveats,omitempty"`
	Measured Measurement `json:"measured"`
	// Limit and Proved are nil unless they have been worked out for this instance, and exist.
	Limit  *Limit  `json:"limit,omitempty"`
	Proved *Proved `json:"proved,omitempty"`
	// Checksum identifies the expanded instance, apart from its vertices' names.
	Checksum string `json:"checksum"`
	Genome   Genome `json:"genome"`
}

// A Measurement is a ratio with what is needed to repeat and to judge it.
type Measurement struct {
	results.Ratio
	// Seed is that of both the algorithm's trials and the benchmark's.
	Seed uint64 `json:"seed"`
	// LowerSpread is the standard deviation, over seeds, of a simulated Lower.
	LowerSpread float64 `json:"lower_spread,omitempty"`
	// TreeValue, if the instance is a tree, is the exact value that no online
	// algorithm exceeds once the offline side is relabelled at random.
	TreeValue float64 `json:"tree_value,omitempty"`
}

// Expand returns the record's instance, in random order if its class is. It fails if that does not have the
// checksum, or lies outside the class. The cost is linear in the edges.
func (r Record) Expand() (*instance.Instance, error) {
	in, err := r.expand()
	switch {
	case err != nil:
	case checksum(in) != r.Checksum:
		err = errors.New("the instance does not have the record's checksum")
	case r.Measured.TreeValue != 0 && !in.IsTree():
		err = errors.New("the record has a tree value, but the instance is no tree")
	default:
		err = r.admits(in)
	}
	if err != nil {
		return nil, badinput.Errorf("%s: %w", r.Name(), err)
	}
	return in, nil
}

// An Entry is a record beside what is known of its class.
type Entry struct {
	Name string `json:"name"`
	Record
	Known primaldual.Known `json:"known"`
	// CapsAll reports that the instance is a tree and the algorithm has the
	// tree's value, so that the ratio caps every online algorithm. That holds
	// against each benchmark, since none depends on the vertices' labels.
	CapsAll bool `json:"caps_all"`
}

// Entry sets the record beside the floor and the hardest figures of its class.
func (r Record) Entry() Entry {
	entry := Entry{Name: r.Name(), Record: r, CapsAll: r.capsAll()}
	setting, err := r.setting()
	if err != nil {
		return entry
	}
	entry.Known = append(Book{r}, builtIn()...).known(setting)
	// A floor may have been proved since the record was measured. Expanding is slow, so only a ratio that lies below
	// the floor is judged again.
	if m, floor := r.Measured, entry.Known.Floor; floor != nil && m.Value < floor.Ratio*m.Lower {
		if in, err := r.expand(); err == nil {
			entry.Measured.Ratio = m.WithFloor(in, setting.Algorithm)
		}
	}
	return entry
}

// capsAll reports whether the instance is a tree and the algorithm's value agrees with the tree's.
func (r Record) capsAll() bool {
	m := r.Measured
	return m.TreeValue > 0 && math.Abs(m.Value-m.TreeValue) <= treeSigmas*m.StdErr+rounding*m.TreeValue
}

// decode reads a record, and checks all that needs no expansion.
func decode(text []byte) (Record, error) {
	if err := stored.Record.CheckJSON(text); err != nil {
		return Record{}, err
	}
	var r Record
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&r); err != nil {
		return Record{}, err
	}
	if _, err := r.setting(); err != nil {
		return Record{}, err
	}
	if r.Measured.Algo != r.Algo || r.Measured.Bound != r.Bound || r.Measured.RandomOrder != r.Class.RandomOrder {
		return Record{}, errors.New("the measurement is of another algorithm, benchmark or order")
	}
	return r, cmp.Or(r.Measured.validate(), r.validateDerived())
}

// validate checks that the fields agree with each other, which an edited file's may not.
func (m Measurement) validate() error {
	isQuotient := func(x, numerator float64) bool { return math.Abs(x*m.Lower-numerator) <= rounding*numerator }
	exact := m.Method == eval.Exact && m.Trials == 0 && m.StdErr == 0
	simulated := m.Method == eval.Simulate && m.Trials >= 2 && m.StdErr > 0
	switch {
	case !exact && !simulated:
		return errors.New("the method, the trials and the standard error do not fit together")
	case m.Lower <= 0 || m.Upper < m.Lower*(1-rounding) || m.LowerSpread < 0:
		return errors.New("the benchmark's bracket is empty or not above 0")
	case m.Ratio.Ratio == nil || !isQuotient(*m.Ratio.Ratio, m.Value) || !isQuotient(m.RatioStdErr, m.StdErr):
		return errors.New("the ratio and its error are not the value and its error over the bracket's lower end")
	}
	return nil
}

// encode writes the record's file.
func (r Record) encode(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(r)
}
