package bench

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/stochmatch/stochmatch/internal/badinput"
)

const (
	// falseAlarmRate bounds the chance that any row of an unchanged program moves.
	falseAlarmRate = 1e-3
	// roundingAllowance covers rounding, and a bracket closed to 1e-8.
	roundingAllowance = 1e-7
	// repeatSigmas is beyond chance for any number of repeats that a file can hold.
	repeatSigmas = 8
)

// A Verdict says what became of a row.
//
// Deprecated: It serves stochmatch's own packages, and is kept for programs that already use it.
type Verdict string

// The verdicts. Unchanged means within the errors, not proved equal.
const (
	Unchanged Verdict = "unchanged"
	Better    Verdict = "better"
	Worse     Verdict = "worse"
	Added     Verdict = "added"
	Removed   Verdict = "removed"
)

// A Change is one row in two runs.
//
// Deprecated: It serves stochmatch's own packages, and is kept for programs that already use it.
type Change struct {
	Name    string  `json:"name"`
	Verdict Verdict `json:"verdict"`
	// Old and New have their repeats pooled. One is nil if the row came or went.
	Old *Row `json:"old"`
	New *Row `json:"new"`
	// Allowed is the largest move, in the direction that the ratio took, which
	// errors explain. It is 0 if the row came or went.
	Allowed float64 `json:"allowed"`
}

// Compare returns a Change for every name in either run, ordered by name.
//
// A ratio has moved if a two-sided z-test says so, with Bonferroni's correction
// for the number of simulated rows: if only the random numbers changed, the
// chance that any row moves is at most about 1 in 1,000. Runs that share random
// numbers are closer than the test assumes, which makes that chance smaller.
//
// It fails if the runs share no row, or if repeats within one contradict each other.
//
// Deprecated: It serves stochmatch's own packages, and is kept for programs that already use it.
func Compare(before, after []Row) ([]Change, error) {
	olds, err := poolRows(before)
	if err != nil {
		return nil, badinput.Errorf("the old run %w", err)
	}
	news, err := poolRows(after)
	if err != nil {
		return nil, badinput.Errorf("the new run %w", err)
	}
	either := maps.Clone(olds)
	maps.Copy(either, news)
	if len(either) == len(olds)+len(news) {
		return nil, badinput.Errorf("the two runs have no row in common")
	}
	// Only a simulated row can move by chance, so only those count in Bonferroni's correction.
	tests := 0
	for name, old := range olds {
		if current := news[name]; current != nil && old.StdErr+current.StdErr > 0 {
			tests++
		}
	}
	sigmas := -distuv.UnitNormal.Quantile(falseAlarmRate / 2 / float64(max(tests, 1)))
	var changes []Change
	for _, name := range slices.Sorted(maps.Keys(either)) {
		change := Change{Name: name, Old: olds[name], New: news[name]}
		change.Verdict, change.Allowed = judgeMove(change.Old, change.New, sigmas)
		changes = append(changes, change)
	}
	return changes, nil
}

// judgeMove returns the verdict on a row, and the largest move that so many standard errors, an open bracket and
// rounding explain.
func judgeMove(before, after *Row, sigmas float64) (verdict Verdict, allowed float64) {
	switch {
	case before == nil:
		return Added, 0
	case after == nil:
		return Removed, 0
	}
	verdict, high, low := Worse, before, after
	if after.Ratio > before.Ratio {
		verdict, high, low = Better, after, before
	}
	// The true ratio may lie below a row's by its Width, but never above it, so only the higher row's Width counts.
	allowed = sigmas*math.Hypot(high.StdErr, low.StdErr) + high.Width + roundingAllowance
	if high.Ratio-low.Ratio <= allowed {
		verdict = Unchanged
	}
	return verdict, allowed
}

// poolRows makes one row of those that share a name.
func poolRows(rows []Row) (map[string]*Row, error) {
	repeats := map[string][]Row{}
	seen := map[Row]bool{}
	for _, row := range rows {
		// A seed that was run twice gives the same figures, and no more evidence.
		if figures := (Row{Name: row.Name, Ratio: row.Ratio, StdErr: row.StdErr, Trials: row.Trials}); !seen[figures] {
			seen[figures] = true
			repeats[row.Name] = append(repeats[row.Name], row)
		}
	}
	pooled := map[string]*Row{}
	for _, name := range slices.Sorted(maps.Keys(repeats)) {
		pooled[name] = new(poolRepeats(repeats[name]))
		for _, row := range repeats[name] {
			if verdict, _ := judgeMove(&row, pooled[name], repeatSigmas); verdict != Unchanged {
				return nil, fmt.Errorf("has repeats of %s that contradict each other; does it mix two commits?", name)
			}
		}
	}
	return pooled, nil
}

// poolRepeats returns an exact repeat if there is one, else the mean over all trials.
func poolRepeats(repeats []Row) Row {
	var trials float64
	for _, row := range repeats {
		if row.Trials == 0 {
			return row
		}
		trials += float64(row.Trials)
	}
	pooled := Row{Name: repeats[0].Name}
	for _, row := range repeats {
		share := float64(row.Trials) / trials
		pooled.Ratio += share * row.Ratio
		pooled.StdErr = math.Hypot(pooled.StdErr, share*row.StdErr)
		pooled.Width = max(pooled.Width, row.Width)
		pooled.Trials += row.Trials
		pooled.Seconds += row.Seconds
	}
	return pooled
}
