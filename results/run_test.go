package results_test

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/results"
)

func TestRunIsReadAsWrittenWhateverBestFileHolds(t *testing.T) {
	blueprint := &generators.Blueprint{
		Classes: []generators.VertexClass{{Share: 1, Weight: 1}},
		Phases:  []generators.Phase{{Mass: 1, Links: []generators.Link{{Reach: generators.ReachSuffix, Rate: 1}}}},
	}
	in, err := blueprint.Expand(4, 0.25)
	if err != nil {
		t.Fatal(err)
	}
	for _, b := range []*generators.Blueprint{blueprint, nil} {
		dir := t.TempDir()
		if _, err := results.ReadRun(dir); !badinput.Is(err) {
			t.Errorf("an empty folder gave %v", err)
		}
		want := &results.Run{Blueprint: b, N: 4, P: 0.25, Instance: in, Generations: 1,
			History: []results.HistoryPoint{{Generation: 1, Estimate: 0.6}}}
		if err := want.Write(dir); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(filepath.Join(dir, results.BestFile), []byte("a later champion"), 0o666); err != nil {
			t.Fatal(err)
		}
		if got, err := results.ReadRun(dir); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v, %v; want %+v", got, err, want)
		}
		if err := os.WriteFile(filepath.Join(dir, "history.json"), []byte("{"), 0o666); err != nil {
			t.Fatal(err)
		}
		want.History = nil
		if got, err := results.ReadRun(dir); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("with a damaged history: got %+v, %v", got, err)
		}
	}
}

func TestCommandQuotesForTheShell(t *testing.T) {
	settings := results.RunSettings{Algo: "score:w*p", Bound: "sopt", Class: instance.Class{Regime: instance.Finite},
		P: 0.1, From: "it's mine.csv"}
	for _, want := range []string{` --score 'w*p' `, ` --unequal=true `, ` --p 0.1 `, ` --from 'it'\''s mine.csv' `,
		` --generations 9`} {
		if got := settings.Command(9); !strings.Contains(got, want) {
			t.Errorf("%s lacks %s", got, want)
		}
	}
}
