package formula

import (
	"strings"
	"testing"
)

func TestSubstituteKeepsTheMeaning(t *testing.T) {
	for _, c := range []struct {
		text, want   string
		value, score float64
	}{
		{"abs(b)*b", "abs(0.5)*0.5", 0.5, 0.25},
		{"b^2", "(-3)^2", -3, 9},
		{"2^b-b", "2^(-1)-(-1)", -1, 1.5},
		{"/* β b */ b*w", "/* β b */ 1e+30*w", 1e30, 1e30},
		{"load<b?b:0", "load<2?2:0", 2, 2},
	} {
		got := Substitute(c.text, "b", c.value)
		f, err := Parse(got)
		if err != nil || got != c.want || f.Score(1, 1, 1, 1) != c.score {
			t.Errorf("%s at %v is %s (%v), want %s with the score %v", c.text, c.value, got, err, c.want, c.score)
		}
	}
}

func TestSubstituteMendsNoMistake(t *testing.T) {
	for _, text := range []string{"b.5", "2b", "1.b", "b b", "bb", "b(1)"} {
		if _, err := Parse(Substitute(text, "b", 1)); err == nil {
			t.Errorf("%s is accepted", text)
		}
	}
}

func TestCheckParameter(t *testing.T) {
	for name, want := range map[string]string{
		"load": "variable", "e": "constant", "exp": "function", "and": "cannot", "": "cannot", "a b": "cannot",
		"2a": "cannot",
	} {
		if err := CheckParameter(name); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", name, err, want)
		}
	}
	for _, name := range []string{"b", "beta_1", "β", "k"} {
		if err := CheckParameter(name); err != nil {
			t.Error(err)
		}
	}
}
