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

func TestFormatValues(t *testing.T) {
	for _, c := range [][2]string{
		{Estimate(583.95312345, 0), "583.9531"},
		{Estimate(583.95312345, 0.123), "583.95 ± 0.12"},
		{Estimate(1.234567e-20, 2.5e-23), "1.235e-20 ± 2.5e-23"},
		{Bracket(7-1e-12, 7, true), "7"},
		{Bracket(6.9876, 7.0123, false), "[6.987, 7.013] not closed"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}
