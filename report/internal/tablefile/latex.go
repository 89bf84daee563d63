package tablefile

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/stochmatch/stochmatch/internal/display"
)

// Lengths are in points. The page is that of the class article at 10 pt, which is narrower than most.
const (
	textWidth = 345
	// pageHeight leaves room for a caption. A tabular cannot break across pages, so a taller table is a longtable.
	pageHeight = 492
	// tightPadding is the room on each side of a cell in a table that would not fit with LaTeX's own, usualPadding.
	usualPadding, tightPadding = 6, 3
)

// A typeSize has the width of a digit, and the height of a line.
type typeSize struct {
	command       string
	digit, height float64
}

var typeSizes = []typeSize{{"", 5, 12}, {`\footnotesize`, 4.25, 9.5}, {`\scriptsize`, 4, 8}, {`\tiny`, 3.41, 6}}

// digitsWide estimates the width of some text in Computer Modern, in digits, and errs on the wide side.
func digitsWide(text string) (width float64) {
	for _, r := range text {
		switch {
		case strings.ContainsRune(" .,:;'![]-fijl", r):
			width += 0.67
		case strings.ContainsRune("()rst", r):
			width += 0.8
		case unicode.IsDigit(r) || strings.ContainsRune("acegoz*/_^", r):
			width++
		case r >= 'a' && r <= 'z' && r != 'm' && r != 'w':
			width += 1.12
		case strings.ContainsRune("MW∞→", r) || r > 0x2E80:
			width += 2.1
		default:
			width += 1.67
		}
	}
	return width
}

// words cuts a cell where a line may end: after a space, and after a hyphen or an operator that is no sign.
func words(cell string) (words []string) {
	start := 0
	for i := 1; i < len(cell); i++ {
		sign := i == 1 || cell[i] >= '0' && cell[i] <= '9'
		if cell[i-1] == ' ' || strings.IndexByte("-+*/:_", cell[i-1]) >= 0 && !sign && cell[i] != '-' {
			words, start = append(words, cell[start:i]), i
		}
	}
	return append(words, cell[start:])
}

// A layout fits a table to the page. Its widths are in digits.
type layout struct {
	typeSize
	// natural is each column's widest cell, and widths what it gets. Cells wrap in a column that gets less.
	natural, widths []float64
}

// fit returns the layout in the largest type that keeps words whole, or in one size less if that saves a longtable.
// If no type keeps them whole, they are cut in the smallest.
func fit(lines [][]string) layout {
	columns := len(lines[0])
	natural, least := make([]float64, columns), make([]float64, columns)
	for _, row := range lines {
		for c, cell := range row {
			natural[c] = max(natural[c], digitsWide(cell))
			for _, word := range words(cell) {
				least[c] = max(least[c], digitsWide(strings.TrimSpace(word)))
			}
		}
	}
	if sum(natural)*typeSizes[0].digit+float64(2*usualPadding*columns) <= textWidth {
		return layout{typeSizes[0], natural, natural}
	}
	room := func(size typeSize) float64 { return (textWidth - float64(2*tightPadding*columns)) / size.digit }
	var whole []layout
	for _, size := range typeSizes[1:] {
		if sum(least) <= room(size) {
			whole = append(whole, layout{size, natural, share(room(size), least, natural)})
		}
	}
	switch smallest := typeSizes[len(typeSizes)-1]; {
	case len(whole) == 0:
		return layout{smallest, natural, share(room(smallest), slices.Repeat([]float64{2}, columns), least)}
	case len(whole) > 1 && !whole[0].fitsAPage(lines) && whole[1].fitsAPage(lines):
		return whole[1]
	}
	return whole[0]
}

func (l layout) fitsAPage(lines [][]string) bool {
	height := 0.0
	for _, row := range lines {
		most := 0
		for c, text := range row {
			_, wrapped := l.cell(text, c)
			most = max(most, wrapped)
		}
		if height += float64(most) * l.height; height > pageHeight {
			return false
		}
	}
	return true
}

// share widens the narrowest columns first, each from its least width up to its most, until the room is used.
func share(room float64, least, most []float64) []float64 {
	widths := slices.Clone(least)
	for level := 0.0; level < room+1; level += 0.1 {
		for c := range widths {
			if wider := min(level, most[c]); wider > widths[c] && sum(widths)+wider-widths[c] <= room {
				widths[c] = wider
			}
		}
	}
	return widths
}

func sum(values []float64) (total float64) {
	for _, value := range values {
		total += value
	}
	return total
}

// cell returns the source of a cell in column c, and the number of lines that it takes.
func (l layout) cell(text string, c int) (source string, lines int) {
	if text = strings.Map(blankControl, text); l.widths[c] >= l.natural[c] {
		return escapeLaTeX(text), 1
	}
	var pieces []string
	for _, word := range words(text) {
		if digitsWide(strings.TrimSpace(word)) > l.widths[c] {
			pieces = append(pieces, strings.Split(word, "")...)
		} else {
			pieces = append(pieces, word)
		}
	}
	used := 0.0
	for i, piece := range pieces {
		if used += digitsWide(piece); used > l.widths[c]+digitsWide(" ") {
			used, lines = digitsWide(piece), lines+1
		}
		if pieces[i] = escapeLaTeX(piece); i < len(pieces)-1 && !strings.HasSuffix(piece, " ") {
			pieces[i] += `\allowbreak{}`
		}
	}
	return `\raggedright ` + strings.Join(pieces, ""), lines + 1
}

func (l layout) columns() (spec string) {
	for c, width := range l.widths {
		if width >= l.natural[c] {
			spec += "l"
		} else {
			spec += fmt.Sprintf("p{%.1fpt}", math.Floor(10*width*l.digit)/10)
		}
	}
	return spec
}

func renderLaTeX(out *strings.Builder, t display.Table) {
	l := fit(t.Lines())
	rowEnd := " \\\\\n"
	if last := len(l.widths) - 1; l.widths[last] < l.natural[last] {
		// \raggedright gives \\ another meaning.
		rowEnd = " \\tabularnewline\n"
	}
	var rows []string
	for _, row := range t.Lines() {
		cells := make([]string, len(row))
		for c, text := range row {
			cells[c], _ = l.cell(text, c)
		}
		rows = append(rows, strings.Join(cells, " & ")+rowEnd)
	}
	environment, afterHeader := "tabular", "\\hline\n"
	if !l.fitsAPage(t.Lines()) {
		environment, afterHeader = "longtable", "\\hline\n\\endhead\n"
		out.WriteString("% Needs \\usepackage{longtable}.\n")
	}
	end := "\n"
	if l.command != "" {
		fmt.Fprintf(out, "\\begingroup%s\\setlength{\\tabcolsep}{%dpt}%%\n", l.command, tightPadding)
		end = "%\n\\endgroup\n"
	}
	out.WriteString(`\begin{` + environment + "}{" + l.columns() + "}\n\\hline\n" + rows[0] + afterHeader)
	out.WriteString(strings.Join(rows[1:], "") + "\\hline\n\\end{" + environment + "}" + end)
}

// escapeLaTeX also separates hyphens, which LaTeX would join into a dash.
func escapeLaTeX(cell string) string {
	cell = latexEscapes.Replace(cell)
	for strings.Contains(cell, "--") {
		cell = strings.ReplaceAll(cell, "--", "-{}-")
	}
	return cell
}

// A bracket or a star is braced because the \\ of the row before would take it as an argument.
var latexEscapes = strings.NewReplacer(
	`\`, `\textbackslash{}`, "{", `\{`, "}", `\}`, "$", `\$`, "&", `\&`, "#", `\#`, "%", `\%`, "_", `\_`,
	"^", `\textasciicircum{}`, "~", `\textasciitilde{}`, "<", `\textless{}`, ">", `\textgreater{}`, "|", `\textbar{}`,
	"`", `\textasciigrave{}`, "[", "{[}", "*", "{*}",
	"±", `$\pm$`, "−", `$-$`, "∞", `$\infty$`, "≤", `$\le$`, "≥", `$\ge$`, "→", `$\to$`, "ℓ", `$\ell$`,
	"Γ", `$\Gamma$`, "μ", `$\mu$`, "ρ", `$\rho$`, "θ", `$\theta$`,
)
