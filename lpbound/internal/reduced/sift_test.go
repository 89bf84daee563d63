package reduced

import (
	"slices"
	"testing"

	"github.com/stochmatch/stochmatch/generators"
)

// The instances are those on which package lpbound tests that sifting keeps the value.
func TestSiftingLeavesSlotsOut(t *testing.T) {
	for _, probabilities := range []generators.Probabilities{generators.Independent, generators.Product} {
		in, err := generators.Generate("regular", generators.Params{
			N: 12, Arrivals: 640, Degree: 8, P: 0.02, Probabilities: probabilities, Weighted: true,
		})
		if err != nil {
			t.Fatal(err)
		}
		m := newMesh(in, false)
		if m.sift(t.Context()); !slices.ContainsFunc(m.slots, func(s slot) bool { return s.omitted }) {
			t.Errorf("%s: nothing was left out", probabilities)
		}
	}
}
