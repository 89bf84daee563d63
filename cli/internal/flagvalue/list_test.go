package flagvalue

import (
	"slices"
	"strings"
	"testing"
)

func TestNumbers(t *testing.T) {
	for text, want := range map[string][]float64{
		"3,1, 3":        {3, 1},
		"-1..1,5:6":     {-1, 0, 1, 5, 6},
		"0.1:0.7:0.2":   {0.1, 0.3, 0.5, 0.7},
		"0.3:-0.1:-0.1": {0.3, 0.2, 0.1, 0, -0.1},
		"10..35:10":     {10, 20, 30},
		"1:1000:x10":    {1, 10, 100, 1000},
		"1:0.001:x0.1":  {1, 0.1, 0.01, 0.001},
		"0.1:1:x3":      {0.1, 0.3, 0.9},
	} {
		if got, err := Numbers(text); err != nil || !slices.Equal(got, want) {
			t.Errorf("%s: got %v, %v; want %v", text, got, err, want)
		}
	}
	for text, want := range map[string]string{
		"": "not a number", "1,": "not a number", "nan": "not a number", "1:inf": "not a number",
		"1:2:3:4": "no range", "0...5": "no range", "0.1..0.5": "needs a step", "1:2:0": "not be 0",
		"10:10:100": "FROM:TO:STEP", "5..1": "FROM:TO:STEP", "0:1:x2": "one sign", "1:2:x1": "other than 1",
		"1..1e9": "over 10000", "0:1e300:1e-300": "over 10000", "1:2:x1.000001": "over 10000",
	} {
		if _, err := Numbers(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

func TestCountsRoundOnlyFactors(t *testing.T) {
	var got []int
	if err := Counts(&got).Set("1:6:x1.5"); err != nil || !slices.Equal(got, []int{1, 2, 3, 5}) {
		t.Errorf("got %v, %v", got, err)
	}
	for _, text := range []string{"2.5", "1:3:0.5", "0", "1e30"} {
		if Counts(new([]int)).Set(text) == nil {
			t.Errorf("%s is accepted", text)
		}
	}
}
