package formula

import (
	"math"
	"testing"
)

func TestSplitMultipliesBackToTheScore(t *testing.T) {
	for text, splits := range map[string]bool{
		"w*p/(1+load)": true, "-(p*load)/(w+p)": true, "1/(load/p)*rank": true, "-load-w*rank": true, "p": true,
		"p-load": false, "w*exp(-p*load)": false,
	} {
		f := parse(t, text)
		split, ok := f.SplitOn(general)
		if ok != splits {
			t.Errorf("%s: got %v", text, ok)
		}
		if want := f.Score(2, 0.3, 0.7, 0.4); ok {
			if got := split.Edge(2, 0.3, 9, 9) * split.Vertex(2, 9, 0.7, 0.4); math.Abs(got-want) > 1e-15 {
				t.Errorf("%s: got %v, want %v", text, got, want)
			}
		}
	}
}
