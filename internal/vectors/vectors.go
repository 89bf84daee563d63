// Package vectors gives tests the reference instances of testdata/vectors and
// the values expected of them.
package vectors

import (
	"encoding/json"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stochmatch/stochmatch/instance"
)

// A Case is a reference instance with its known values.
type Case struct {
	// Name is the file's name without ".json".
	Name     string             `json:"-"`
	Instance *instance.Instance `json:"-"`
	// Spread bounds one trial's standard deviation from above.
	Spread float64 `json:"spread"`
	// Bounds and Algos are keyed by name, and hold only the values that are known.
	Bounds map[string]Bound    `json:"bounds"`
	Algos  map[string]Estimate `json:"algos"`
}

// A Bound is a benchmark's value and the tolerance to which it is known.
type Bound struct {
	Value float64 `json:"value"`
	Tol   float64 `json:"tol"`
}

// An Estimate is an algorithm's expected value. StdErr is 0 if it is exact.
type Estimate struct {
	Value  float64 `json:"value"`
	StdErr float64 `json:"stderr"`
}

// Load reads all cases, sorted by file name, or fails the test. The working
// directory must be inside the module, as it is under go test.
func Load(t testing.TB) []Case { return load(t, "expected.json") }

// LoadRules is Load for the values of the benchmark path, and of the algorithms after the first eight.
func LoadRules(t testing.TB) []Case { return load(t, "expected-rules.json") }

// LoadRandomOrder is Load for instances in random order.
func LoadRandomOrder(t testing.TB) []Case {
	cases := load(t, "expected-random-order.json")
	for _, c := range cases {
		c.Instance.RandomOrder = true
	}
	return cases
}

func load(t testing.TB, values string) []Case {
	t.Helper()
	dir := filepath.Join(moduleRoot(t), "testdata", "vectors")
	data, err := os.ReadFile(filepath.Join(dir, values))
	if err != nil {
		t.Fatal(err)
	}
	var byFile map[string]Case
	if err := json.Unmarshal(data, &byFile); err != nil {
		t.Fatalf("%s: %v", values, err)
	}
	var cases []Case
	for _, file := range slices.Sorted(maps.Keys(byFile)) {
		c := byFile[file]
		c.Name = strings.TrimSuffix(file, ".json")
		if c.Instance, err = instance.ReadFile(filepath.Join(dir, file), instance.ReadOptions{}); err != nil {
			t.Fatal(err)
		}
		cases = append(cases, c)
	}
	return cases
}

// moduleRoot returns the nearest folder at or above the working directory that has a go.mod.
func moduleRoot(t testing.TB) string {
	t.Helper()
	dir, err := os.Getwd()
	if err != nil {
		t.Fatal(err)
	}
	for {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
		if dir == filepath.Dir(dir) {
			t.Fatal("no go.mod above the working directory")
		}
		dir = filepath.Dir(dir)
	}
}
