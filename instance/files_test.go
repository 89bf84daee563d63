package instance_test

import (
	"encoding/json"
	"math"
	"os"
	"regexp"
	"strconv"
	"testing"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/lpbound"
)

// Each file gives its Matching LP value, or where that is allowed is refused with a flag to add.
func TestFilesAsPeopleSaveThem(t *testing.T) {
	var cases []struct {
		File      string
		Args      []string
		Matching  *float64
		MayRefuse bool `json:"may_refuse"`
	}
	text, err := os.ReadFile("testdata/files/expected.json")
	if err == nil {
		err = json.Unmarshal(text, &cases)
	}
	if err != nil || len(cases) == 0 {
		t.Fatal("no cases:", err)
	}
	advice := regexp.MustCompile(`add --(as|columns|p) `)
	for _, c := range cases {
		flags := map[string]string{}
		for i := 0; i < len(c.Args); i += 2 {
			flags[c.Args[i]] = c.Args[i+1]
		}
		options := instance.ReadOptions{Layout: instance.Layout(flags["--as"]), Columns: flags["--columns"]}
		options.P, _ = strconv.ParseFloat(flags["--p"], 64)
		in, err := instance.ReadFile("testdata/files/"+c.File, options)
		if err != nil {
			if !c.MayRefuse || !advice.MatchString(err.Error()) {
				t.Errorf("%v: %v", c.Args, err)
			}
			continue
		}
		got, err := lpbound.Solve(t.Context(), in, lpbound.Matching, lpbound.Options{})
		if err != nil || c.Matching == nil || math.Abs(got.Lower-*c.Matching) > 1e-7 {
			t.Errorf("%s %v: got %v, %v", c.File, c.Args, got.Lower, err)
		}
	}
}
