package suggest

import (
	"strings"
	"testing"

	"github.com/stochmatch/stochmatch/internal/badinput"
)

func TestClosest(t *testing.T) {
	choices := []string{"ranking", "random", "balance", "balance-exp", "perturbed-greedy", "opt", "sopt"}
	for name, want := range map[string]string{
		"rnaking":            "ranking",
		"BALANCE":            "balance",
		"balance_exp":        "balance-exp",
		"S-OPT":              "sopt",
		"spt":                "opt sopt",
		"rank":               "ranking",
		"bal":                "balance balance-exp",
		"perturbed":          "perturbed-greedy",
		"stochastic-balance": "balance",
		"simplex":            "",
		"x":                  "",
		"":                   "",
	} {
		if got := strings.Join(closest(name, choices), " "); got != want {
			t.Errorf("%q: got %q, want %q", name, got, want)
		}
	}
}

func TestUnknown(t *testing.T) {
	for name, want := range map[string]string{
		"pol": `unknown family "pol"; did you mean pool? Choose from pool, nested`,
		"a\n": `unknown family "a\n"; choose from pool, nested`,
	} {
		if err := Unknown("family", name, []string{"pool", "nested"}); !badinput.Is(err) || err.Error() != want {
			t.Errorf("got %v, want bad input: %s", err, want)
		}
	}
}
