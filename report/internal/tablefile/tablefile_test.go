package tablefile

import (
	"strings"
	"testing"

	"github.com/stochmatch/stochmatch/internal/display"
)

func render(t *testing.T, name string, table display.Table) string {
	t.Helper()
	format, err := FormatByName(name)
	if err != nil {
		t.Fatal(err)
	}
	var out strings.Builder
	if err := format.Write(&out, table); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestCellsStayText(t *testing.T) {
	for _, c := range []struct{ format, cell, line string }{
		{"csv", "=1+1", "'=1+1,0.5"},
		{"csv", "-2+3", "'-2+3,0.5"},
		{"csv", "\t@SUM(A1)", `"' @SUM(A1)",0.5`},
		{"csv", `a;="b"`, `"a;=""b""",0.5`},
		{"csv", "a\n=b", `"a =b",0.5`},
		{"markdown", "<b>a|*b*</b>", `| &lt;b&gt;a\|\*b\*&lt;/b&gt; | 0.5 |`},
		{"markdown", `![a](b)\`, `| !\[a\](b)\\ | 0.5 |`},
		{"latex", `\input{a}%&`, `\textbackslash{}input\{a\}\%\& & 0.5 \\`},
		{"latex", "[1, 2] ± a_b---", `{[}1, 2] $\pm$ a\_b-{}-{}- & 0.5 \\`},
	} {
		got := render(t, c.format, display.Table{Header: []string{"name", "p"}, Rows: [][]string{{c.cell, "0.5"}}})
		if !strings.Contains(got, "\n"+c.line+"\n") {
			t.Errorf("%s lacks the line %s:\n%s", c.format, c.line, got)
		}
	}
}

func TestLongLaTeXTableBreaksAcrossPages(t *testing.T) {
	table := display.Table{Header: []string{"name"}}
	for range 41 {
		table.Add("u")
	}
	if got := render(t, "latex", table); !strings.HasSuffix(got, "\\end{longtable}\n") {
		t.Errorf("got\n%s", got)
	}
}
