package sheet

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/stochmatch/stochmatch/instance/internal/grid"
)

// A doubt refuses a file that flags could settle. It says what was found; advise adds the ways out.
type doubt struct {
	error
	ways []way
}

func doubtf(ways []way, format string, args ...any) error {
	return &doubt{fmt.Errorf(format, args...), ways}
}

// A way is a way out of a doubt: one meaning that a file may have, and the flags that say so.
type way struct {
	// condition completes "if …".
	condition string
	layout    string
	columns   Choice
	needsP    bool
	// edit, if set, is a change to the file, for a meaning that no flag gives.
	edit string
}

var (
	wayMatrix   = way{condition: "a row is an arrival and a column an offline vertex", layout: Matrix}
	wayEdges    = way{condition: "every line is an edge", layout: Edges}
	wayTable    = way{condition: "the first line is a header and every other an edge", layout: Table}
	wayEveryRow = wayColumn(pRole, noColumn, "every row is an edge, whatever its value")
	wayOneP     = way{condition: "all edges have one probability P", needsP: true}
)

// wayColumn gives one role a column.
func wayColumn(r role, column, format string, args ...any) way {
	w := way{condition: fmt.Sprintf(format, args...)}
	w.columns[r] = column
	return w
}

// then adds a later way's condition and flags.
func (w way) then(next way) way {
	if next.edit != "" {
		return next
	}
	if w.condition != "" {
		next.condition = w.condition + " and " + next.condition
	}
	next.layout, next.needsP = cmp.Or(w.layout, next.layout), w.needsP || next.needsP
	for r, column := range w.columns {
		next.columns[r] = cmp.Or(column, next.columns[r])
	}
	return next
}

// plainWord matches what a shell takes without quotes.
var plainWord = regexp.MustCompile(`^[\w.,=-]+$`)

// flags returns the flags as the user would type them, each after a space.
func (w way) flags() (flags string) {
	if w.layout != "" {
		flags = " --as " + w.layout
	}
	var parts []string
	for r, column := range w.columns {
		if column != "" {
			parts = append(parts, role(r).String()+"="+column)
		}
	}
	if columns := strings.Join(parts, ","); plainWord.MatchString(columns) {
		flags += " --columns " + columns
	} else if columns != "" {
		flags += " --columns '" + strings.ReplaceAll(columns, "'", `'\''`) + "'"
	}
	if w.needsP {
		flags += " --p P"
	}
	return flags
}

// These limit the work on advice, and its length.
const maxTrials, maxWays = 24, 4

// advise adds to a doubt the ways out that work. It tries each on the start of the file. One that
// ends in another doubt is joined with the ways out of that, and one that fails is left out.
func advise(err error, start source) error {
	first, ok := errors.AsType[*doubt](err)
	if !ok {
		return err
	}
	var advice []string
	var obstacle error
	pending := slices.Clone(first.ways)
	for trials := 0; len(pending) > 0 && trials < maxTrials && len(advice) < maxWays; trials++ {
		w := pending[0]
		pending = pending[1:]
		text, failure := start.try(w)
		if next, ok := errors.AsType[*doubt](failure); ok {
			for _, later := range slices.Backward(next.ways) {
				if joined := w.then(later); joined.flags() != w.flags() {
					pending = slices.Insert(pending, 0, joined)
				}
			}
		}
		if obstacle = cmp.Or(obstacle, failure); failure == nil && !slices.Contains(advice, text) {
			advice = append(advice, text)
		}
	}
	switch {
	case len(advice) > 0:
		return fmt.Errorf("%w; %s", err, strings.Join(advice, "; "))
	case obstacle != nil && !strings.Contains(err.Error(), obstacle.Error()):
		return fmt.Errorf("%w; no choice of --as, --columns and --p was found to read it: %w", err, obstacle)
	}
	return err
}

// try reads the lines in hand in one way, and returns the advice to do so.
func (start source) try(w way) (advice string, err error) {
	if w.edit != "" {
		return fmt.Sprintf("if %s, %s", w.condition, w.edit), nil
	}
	// What the user has said stands, and is repeated so that the flags are complete.
	w = way{layout: start.options.Layout, columns: start.chosen}.then(w)
	start.rows, start.options.Layout, start.chosen = start.rows.Ahead(), w.layout, w.columns
	if w.needsP {
		start.options.P = 1
	}
	s := sheet{source: start}
	if err := s.read(); err != nil && (!start.partial || !errors.Is(err, grid.ErrOpenQuote)) {
		return "", err
	}
	advice = fmt.Sprintf("if %s, add%s", w.condition, w.flags())
	if unused := grid.List(s.unused(s.mayBeAmount), s.nameOf); unused != "" {
		advice += " (which ignores " + unused + ")"
	}
	return advice, nil
}
