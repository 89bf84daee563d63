package report

import (
	"bytes"
	_ "embed"
	"encoding/base64"
	"html/template"
	"io"
	"strings"

	"github.com/stochmatch/stochmatch/internal/buildinfo"
	"github.com/stochmatch/stochmatch/internal/display"
	"github.com/stochmatch/stochmatch/report/internal/figure"
)

const (
	// A table of more than openRows starts folded, and the page shows no more than shownRows of it.
	openRows  = 40
	shownRows = 2000
)

//go:embed page.html
var pageSource string

var page = template.Must(template.New("page").Funcs(template.FuncMap{
	"picture": picture,
	// A narrow cell breaks before its error, and nowhere else in a figure.
	"unbroken": strings.NewReplacer("± ", "±\u00a0", ", ", ",\u00a0", " exact", "\u00a0exact").Replace,
	"folded":   func(t display.Table) bool { return len(t.Rows) > openRows },
	"shown":    func(t display.Table) [][]string { return t.Rows[:min(len(t.Rows), shownRows)] },
}).Parse(pageSource))

// WriteHTML writes the report as one page, which has no script and loads nothing.
func (r *Report) WriteHTML(w io.Writer) error {
	return page.Execute(w, struct {
		Title, Subject, Version, Commit string
		Facts                           []fact
		Sections                        []section
	}{r.title, r.subject, buildinfo.Version(), buildinfo.Commit(), r.facts, r.sections})
}

// picture returns a figure as the source of an image, from where nothing in it can reach the page.
func picture(f figure.Figure) (template.URL, error) {
	var svg bytes.Buffer
	if err := f.Write(&svg, "svg"); err != nil {
		return "", err
	}
	return template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(svg.Bytes())), nil
}
