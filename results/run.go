package results

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/lpbound"
)

// A Run is a search, as far as its latest measured champion.
type Run struct {
	Settings RunSettings `json:"settings"`
	// Version and Commit are those of the program that measured the champion.
	Version string `json:"version"`
	Commit  string `json:"commit"`
	// Command finds the same champion again, unless Caveats says why not.
	Command string   `json:"command"`
	Caveats []string `json:"caveats,omitempty"`
	// Generations counts the generations behind the champion, Evaluated their
	// genomes, and Seconds their time.
	Generations int     `json:"generations"`
	Evaluated   int64   `json:"evaluated"`
	Seconds     float64 `json:"seconds"`
	// Finished reports that the budget was used up.
	Finished bool `json:"finished"`

	// Blueprint expands to Instance at N and P. It is nil if Instance was bred edge by edge. Instance is in the
	// order of the searched class, which neither a blueprint nor a file holds.
	Blueprint *generators.Blueprint `json:"blueprint,omitempty"`
	N         int                   `json:"n"`
	P         float64               `json:"p,omitempty"`
	Instance  *instance.Instance    `json:"instance,omitempty"`
	// Ratio was measured on random numbers that the search never used.
	Ratio Ratio `json:"ratio"`

	// LastGain says when the search last found a clearly harder instance. It is nil in a run of format 1.
	LastGain *Moment `json:"last_gain,omitempty"`
	// Archive holds the hardest blueprints of other kinds than the champion's, the hardest first.
	Archive []Archived `json:"archive,omitempty"`

	// History ascends by generation, and is thinned in a long run.
	History []HistoryPoint `json:"-"`
}

// A Moment is the end of a generation. Seconds is the time searched by then, to about 1%.
type Moment struct {
	Generation int     `json:"generation"`
	Seconds    float64 `json:"seconds"`
}

// An Archived blueprint is the hardest of its kind that a search found.
type Archived struct {
	// Kind says in a few words what sets the blueprint apart, such as "2 classes, a triangle".
	Kind      string                `json:"kind"`
	Blueprint *generators.Blueprint `json:"blueprint"`
	N         int                   `json:"n"`
	P         float64               `json:"p,omitempty"`
	// Ratio was measured at N and P on fresh random numbers, with less work than the champion's.
	Ratio Ratio `json:"ratio"`
}

// RunSettings is all that fixes the course of a search.
type RunSettings struct {
	// Algo is the algorithm's name, which algos.ByName takes unless it was written in Go.
	Algo  string            `json:"algo"`
	Bound lpbound.Benchmark `json:"bound"`
	Class instance.Class    `json:"class"`
	// P and MaxOffline are 0 if the search was free to choose.
	P          float64 `json:"p,omitempty"`
	MaxOffline int     `json:"max_offline,omitempty"`
	Seed       uint64  `json:"seed"`
	// From is "scratch", "families", "records" or the path of an instance file.
	From string `json:"from"`
	// Layout and Columns are the options with which that file was read, if any.
	Layout  instance.Layout `json:"as,omitempty"`
	Columns string          `json:"columns,omitempty"`
}

// A HistoryPoint is the state of a search after a generation.
type HistoryPoint struct {
	Generation int     `json:"generation"`
	Seconds    float64 `json:"seconds"`
	// Estimate is the lowest of many noisy ratios, so it is too low, and not a result.
	Estimate float64 `json:"estimate"`
	// Offline is the number of offline vertices of that instance.
	Offline int `json:"offline"`
}

// Command returns the search of that many generations, quoted for a POSIX shell.
func (s RunSettings) Command(generations int) string {
	words := []string{"stochmatch", "search", "--algo", s.Algo}
	if formula, ok := strings.CutPrefix(s.Algo, "score:"); ok {
		words[2], words[3] = "--score", formula
	}
	words = append(words, "--bound", string(s.Bound), "--regime", string(s.Class.Regime),
		fmt.Sprintf("--unequal=%t", !s.Class.Equal), fmt.Sprintf("--weighted=%t", s.Class.Weighted))
	if s.Class.RandomOrder {
		words = append(words, "--order", "random")
	}
	if s.P > 0 {
		words = append(words, "--p", strconv.FormatFloat(s.P, 'g', -1, 64))
	}
	if s.MaxOffline > 0 {
		words = append(words, "--max-offline", strconv.Itoa(s.MaxOffline))
	}
	words = append(words, "--from", s.From)
	if s.Layout != "" {
		words = append(words, "--as", string(s.Layout))
	}
	if s.Columns != "" {
		words = append(words, "--columns", s.Columns)
	}
	words = append(words, "--seed", strconv.FormatUint(s.Seed, 10), "--generations", strconv.Itoa(generations))
	for i, word := range words {
		if !plainWord.MatchString(word) {
			words[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(words, " ")
}

// plainWord matches a word that a shell needs no quotes for.
var plainWord = regexp.MustCompile(`^[\w./=+-]+$`)
