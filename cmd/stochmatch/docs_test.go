package main

import (
	"fmt"
	"io/fs"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stochmatch/stochmatch/internal/digits"
	"github.com/stochmatch/stochmatch/internal/display"
	"github.com/stochmatch/stochmatch/internal/testneeds"
	"github.com/stochmatch/stochmatch/results/records"
)

const (
	root   = "../../"
	readme = root + "README.md"
)

var (
	codeBlock = regexp.MustCompile("(?ms)^ *```(\\w*)\n(.*?)^ *```")
	codeSpan  = regexp.MustCompile("`[^`]*`")
	link      = regexp.MustCompile(`\]\(([^)\s]+)[^)]*\)`)
	heading   = regexp.MustCompile(`(?m)^#+ +(.*)$`)
	makeCall  = regexp.MustCompile(`(?m)^ *make (\S+).*$`)
	// A figure and its error count as one word.
	word      = regexp.MustCompile(`[\d.e+-]+ ± [\d.e+-]+|\S+`)
	notInSlug = regexp.MustCompile(`[^\pL\pN_ -]`)
)

func docPages(t *testing.T) []string {
	var pages []string
	err := filepath.WalkDir(root+"docs", func(path string, _ fs.DirEntry, err error) error {
		if filepath.Ext(path) == ".md" {
			pages = append(pages, path)
		}
		return err
	})
	if err != nil || len(pages) == 0 {
		t.Fatalf("no pages: %v", err)
	}
	return append(pages, readme)
}

func readPage(t *testing.T, page string) string {
	text, err := os.ReadFile(page)
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

// TestDocs runs each page's sh blocks in order, from an empty folder. An output block states what the sh block before
// it prints on standard output. Commands that are too slow and results that vary go in text blocks, which are ignored.
func TestDocs(t *testing.T) {
	testneeds.Program(t, "bash", "bash")
	for _, page := range docPages(t) {
		t.Run(strings.TrimPrefix(filepath.ToSlash(page), root), func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			var script, printed string
			for _, block := range codeBlock.FindAllStringSubmatch(readPage(t, page), -1) {
				switch language, text := block[1], block[2]; language {
				case "sh":
					script, printed = text, runExample(t, dir, text)
				case "output":
					if err := compareOutput(text, printed); err != nil {
						t.Errorf("%s%v; the whole output is:\n%s", script, err, printed)
					}
				}
			}
		})
	}
}

// runExample returns the script's standard output. A make target is only looked up, since running make test from here
// would never end.
func runExample(t *testing.T, dir, script string) string {
	for _, call := range makeCall.FindAllStringSubmatch(script, -1) {
		if !strings.Contains(readPage(t, root+"Makefile"), "\n"+call[1]+":") {
			t.Errorf("%s: no such target", call[0])
		}
	}
	var stderr strings.Builder
	cmd := exec.CommandContext(t.Context(), "bash", "-e", "-o", "pipefail", "-c", makeCall.ReplaceAllString(script, ""))
	cmd.Dir, cmd.Stderr = dir, &stderr
	stdout, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s%v\n%s%s", script, err, stdout, &stderr)
	}
	return string(stdout)
}

// compareOutput demands the same words on every line, however they are spaced. Only a figure with an error may differ.
func compareOutput(stated, printed string) error {
	statedLines := strings.Split(strings.TrimSpace(stated), "\n")
	printedLines := strings.Split(strings.TrimSpace(printed), "\n")
	if len(statedLines) != len(printedLines) {
		return fmt.Errorf("the page has %d lines, but %d were printed", len(statedLines), len(printedLines))
	}
	for i, line := range statedLines {
		if !slices.EqualFunc(word.FindAllString(line, -1), word.FindAllString(printedLines[i], -1), wordsAgree) {
			return fmt.Errorf("the page says %q, but %q was printed", line, printedLines[i])
		}
	}
	return nil
}

// wordsAgree lets another random stream move a figure by four standard errors of the difference, and its error by a
// factor of two. The page's error sets the tolerance, so that the program cannot widen it.
func wordsAgree(stated, printed string) bool {
	var want, wantErr, got, gotErr float64
	if _, err := fmt.Sscanf(stated+" "+printed, "%g ± %g %g ± %g", &want, &wantErr, &got, &gotErr); err != nil {
		return stated == printed
	}
	return math.Abs(got-want) <= 4*math.Sqrt2*wantErr && gotErr <= 2*wantErr && wantErr <= 2*gotErr
}

func TestDocsNoticeAWrongFigure(t *testing.T) {
	const stated = "balance  0.597234 exact  7\nranking  0.57890 ± 0.00029  10000\n"
	for _, c := range []struct {
		name, old, new string
		agrees         bool
	}{
		{"other spacing", "  ", "     ", true},
		{"another random stream", "0.57890 ± 0.00029", "0.57951 ± 0.00031", true},
		{"last digit of an exact figure", "0.597234", "0.597235", false},
		{"estimate too high", "0.57890", "0.58090", false},
		{"estimate too low", "0.57890", "0.57690", false},
		{"error too large", "0.00029", "0.0029", false},
		{"error too small", "0.00029", "0.00009", false},
		{"exact figure now simulated", "exact", "± 0.000001", false},
		{"estimate now exact", "± 0.00029", "exact", false},
		{"another name", "ranking", "random", false},
		{"missing column", "  10000", "", false},
		{"extra line", "10000\n", "10000\ngreedy\n", false},
		{"nothing printed", stated, "", false},
	} {
		if err := compareOutput(stated, strings.ReplaceAll(stated, c.old, c.new)); (err == nil) != c.agrees {
			t.Errorf("%s: got %v, want agreement to be %t", c.name, err, c.agrees)
		}
	}
}

func TestDocLinksResolve(t *testing.T) {
	for _, page := range docPages(t) {
		prose := codeSpan.ReplaceAllString(codeBlock.ReplaceAllString(readPage(t, page), ""), "")
		for _, match := range link.FindAllStringSubmatch(prose, -1) {
			if strings.Contains(match[1], "://") {
				continue
			}
			target := page
			path, anchor, _ := strings.Cut(match[1], "#")
			if path != "" {
				target = filepath.Join(filepath.Dir(page), path)
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s: %v", page, err)
			} else if anchor != "" && !slices.Contains(anchorsIn(t, target), anchor) {
				t.Errorf("%s: no heading for %s", page, match[1])
			}
		}
	}
}

// anchorsIn names a page's headings as GitHub does.
func anchorsIn(t *testing.T, page string) []string {
	var anchors []string
	for _, match := range heading.FindAllStringSubmatch(codeBlock.ReplaceAllString(readPage(t, page), ""), -1) {
		slug := strings.ReplaceAll(notInSlug.ReplaceAllString(strings.ToLower(match[1]), ""), " ", "-")
		anchor := slug
		for repeat := 1; slices.Contains(anchors, anchor); repeat++ {
			anchor = fmt.Sprint(slug, "-", repeat)
		}
		anchors = append(anchors, anchor)
	}
	return anchors
}

func TestReadmeTableIsTheRecordBook(t *testing.T) {
	book, err := records.Embedded()
	if err != nil {
		t.Fatal(err)
	}
	table := "| algorithm | benchmark | class | n | ratio | as n → ∞ | floor | published |\n" +
		strings.Repeat("| --- ", 8) + "|\n"
	for _, record := range book {
		e := record.Entry()
		bound := string(e.Measured.Bound)
		_, class, _ := strings.Cut(e.Name, "-"+bound+"-")
		class = strings.NewReplacer("-random-order", ", random order", "-max", ", n ≤ ", "-p", ", p = ",
			"-", ", ").Replace(class)
		figures := display.Records([]records.Entry{e}).Rows[0][1:5]
		if e.Proved != nil {
			figures[1] += ", " + display.ByComputer
		}
		if figures = slices.Insert(figures, 2, "-"); e.Limit != nil {
			figures[2] = digits.Estimate(e.Limit.Ratio, e.Limit.StdErr)
		}
		table += fmt.Sprintf("| `%s` | `%s` | %s | %s |\n", e.Algo, bound, class, strings.Join(figures, " | "))
	}
	if !strings.Contains(readPage(t, readme), "\n"+table+"\n") {
		t.Errorf("the table under Records in README.md should be:\n\n%s", table)
	}
}
