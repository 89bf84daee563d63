package cli

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/search"
)

func TestReportWritesItsPageAndRaisesTheAlarm(t *testing.T) {
	dir := t.TempDir()
	settings := search.Settings{Algorithm: algos.Balance, Benchmark: lpbound.Matching, MaxOffline: 3, Generations: 1}
	result, err := search.Run(t.Context(), settings)
	if err != nil {
		t.Fatal(err)
	}
	result.Ratio.Value /= 2
	*result.Ratio.Ratio /= 2
	if err := result.Write(dir); err != nil {
		t.Fatal(err)
	}
	page, root := filepath.Join(dir, "page.html"), newRootCommand()
	root.SetArgs([]string{"report", dir, "-o", page, "--trials", "100", "--time", "200ms"})
	root.SetOut(io.Discard)
	root.SetErr(io.Discard)
	if status := run(t.Context(), root); status != exitAlarm {
		t.Errorf("the status is %d", status)
	}
	if html, _ := os.ReadFile(page); !strings.Contains(string(html), "below the proved floor 0.576") {
		t.Error("the page does not name the broken floor")
	}
}
