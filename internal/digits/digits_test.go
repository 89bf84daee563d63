package digits

import "testing"

func TestBracketsAreShortAndRoundedOutwards(t *testing.T) {
	for _, c := range []struct {
		lower, upper float64
		want         string
	}{
		{1.23456, 1.25678, "[1.234, 1.257]"},
		{1.23456e100, 1.25648e100, "[1.234e+100, 1.257e+100]"},
		{1.23456e-100, 1.25648e-100, "[1.234e-100, 1.257e-100]"},
		{9.9999e99, 3.0001e100, "[9.99e+99, 3.01e+100]"},
		{0, 3.0001e100, "[0, 3.01e+100]"},
	} {
		if got := Bracket(c.lower, c.upper, true); got != c.want {
			t.Errorf("got %s, want %s", got, c.want)
		}
	}
}
