package cli

import (
	"errors"
	"strings"
	"testing"

	"github.com/stochmatch/stochmatch/primaldual"
)

func TestFailedTheoryCheckIsPrintedAndRaisesTheAlarm(t *testing.T) {
	theory := &primaldual.Theory{Checks: []primaldual.TheoryCheck{{Name: "Lemma 20", Worst: 0.6, Error: 1e-9, Needed: 0.611}}}
	for asJSON, want := range map[bool]string{false: "FAILED", true: `"passed": false`} {
		var out strings.Builder
		if err := reportTheory(&out, theory, asJSON); !errors.Is(err, errAlarm) || !strings.Contains(out.String(), want) {
			t.Errorf("got %v after\n%s", err, &out)
		}
	}
}
