package tablefile

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stochmatch/stochmatch/internal/display"
	"github.com/stochmatch/stochmatch/primaldual"
	"github.com/stochmatch/stochmatch/results/records"
)

// filled returns a table with a formula's name in its first column, and one text in all other cells.
func filled(rows, columns int, cell string) display.Table {
	table := display.Table{Header: slices.Repeat([]string{"ratio_stderr"}, columns)}
	for range rows {
		table.Add(append([]string{"score:w*p^2/(1+load_x)"}, slices.Repeat([]string{cell}, columns-1)...)...)
	}
	return table
}

func TestLaTeXCompilesAndFitsAPage(t *testing.T) {
	pdflatex, err := exec.LookPath("pdflatex")
	if err != nil {
		t.Skip("pdflatex is not installed")
	}
	book, err := records.Embedded()
	if err != nil {
		t.Fatal(err)
	}
	var entries []records.Entry
	for _, record := range book {
		entries = append(entries, record.Entry())
	}
	tables := []display.Table{
		display.Records(entries), display.Theory(&primaldual.Theory{Floors: primaldual.Floors()})[2],
		filled(2, 2, `*[± ≤ ≥ → ∞ − × ℓ Γ é "\{}$&#%~<>|`), filled(40, 2, "1"), filled(60, 3, "0.5"),
		filled(12, 7, "[0.58395, 0.58397] ± 0.00013"), filled(30, 14, "0.58395312345678901"),
	}
	document := "\\documentclass{article}\\usepackage{longtable}\\begin{document}\n"
	for _, table := range tables {
		document += fmt.Sprintf("\\noindent\n%s\\clearpage\n", render(t, "latex", table))
	}
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "t.tex"), []byte(document+`\end{document}`), 0o600); err != nil {
		t.Fatal(err)
	}
	command := exec.CommandContext(t.Context(), pdflatex, "-interaction=nonstopmode", "-draftmode", "t")
	command.Dir = dir
	log, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("%v:\n%s", err, log)
	}
	if overfull := regexp.MustCompile(`Overfull.*`).FindAllString(string(log), 5); len(overfull) > 0 {
		t.Errorf("a table does not fit:\n%s", strings.Join(overfull, "\n"))
	}
}
