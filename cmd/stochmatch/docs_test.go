package main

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
	"github.com/stochmatch/stochmatch/internal/testneeds"
	"github.com/stochmatch/stochmatch/results/records"
)

const readme = "../../README.md"

var (
	codeBlock = regexp.MustCompile("(?ms)^ *```(\\w*)\n(.*?)^ *```")
	codeSpan  = regexp.MustCompile("`[^`]*`")
	link      = regexp.MustCompile(`\]\(([^)\s]+)[^)]*\)`)
	heading   = regexp.MustCompile(`(?m)^#+ +(.*)$`)
	notInSlug = regexp.MustCompile(`[^\pL\pN_ -]`)
)

func docPages(t *testing.T) []string {
	pages, err := filepath.Glob("../../docs/*.md")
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

// TestDocs runs the lines of each page's sh blocks in order, from an empty folder.
func TestDocs(t *testing.T) {
	testneeds.Program(t, "bash", "bash")
	makefile := readPage(t, "../../Makefile")
	for _, page := range docPages(t) {
		t.Run(filepath.Base(page), func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			for _, line := range commandsIn(t, page) {
				// Running make test from here would never end.
				if words := strings.Fields(line); words[0] == "make" && len(words) > 1 {
					if !strings.Contains(makefile, "\n"+words[1]+":") {
						t.Errorf("%s: no such target", line)
					}
					continue
				}
				cmd := exec.CommandContext(t.Context(), "bash", "-o", "pipefail", "-c", line)
				cmd.Dir = dir
				if output, err := cmd.CombinedOutput(); err != nil {
					t.Fatalf("%s: %v\n%s", line, err, output)
				}
			}
		})
	}
}

func commandsIn(t *testing.T, page string) []string {
	var commands []string
	for _, block := range codeBlock.FindAllStringSubmatch(readPage(t, page), -1) {
		for line := range strings.Lines(block[2]) {
			if line = strings.TrimSpace(line); block[1] == "sh" && line != "" {
				commands = append(commands, line)
			}
		}
	}
	return commands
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
	table := "| algorithm | benchmark | class | n | ratio | floor | published |\n" + strings.Repeat("| --- ", 7) + "|\n"
	for _, record := range book {
		e := record.Entry()
		bound := string(e.Measured.Bound)
		_, class, _ := strings.Cut(e.Name, "-"+bound+"-")
		class = strings.NewReplacer("-max", ", n ≤ ", "-p", ", p = ", "-", ", ").Replace(class)
		figures := display.Records([]records.Entry{e}).Rows[0][1:5]
		table += fmt.Sprintf("| `%s` | `%s` | %s | %s |\n", e.Algo, bound, class, strings.Join(figures, " | "))
	}
	if !strings.Contains(readPage(t, readme), "\n"+table+"\n") {
		t.Errorf("the table under Records in README.md should be:\n\n%s", table)
	}
}
