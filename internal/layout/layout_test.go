// Package layout holds the test of the module's import graph.
package layout

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/stochmatch/stochmatch/"

// layers is the table of docs/internals/architecture.md. A folder stands for the packages in and under it, unless
// one of those is listed itself. A package may import its own folder's packages, and those of earlier rows.
var layers = [][]string{
	{"internal"},
	{"instance"},
	{"internal/graph", "internal/vectors", "internal/benchmark", "internal/gain"},
	{"internal/shape"},
	{"internal/formula"},
	{"algos"},
	{"internal/links"},
	{"generators"},
	{"eval"},
	{"lpbound"},
	{"primaldual"},
	{"results"},
	{"internal/series"},
	{"internal/display"},
	{"search"},
	{"proofs", "cluster", "report", "bench"},
	{"cli"},
	{"cmd", "scripts", "examples"},
}

// placeOf returns the longest listed folder that holds the package, and its row.
func placeOf(t *testing.T, pkg string) (folder string, row int) {
	for i, layer := range layers {
		for _, listed := range layer {
			if strings.HasPrefix(pkg+"/", listed+"/") && len(listed) > len(folder) {
				folder, row = listed, i
			}
		}
	}
	if folder == "" {
		t.Errorf("%s is in no layer", pkg)
	}
	return folder, row
}

func isForeign(path string) bool { return !strings.HasPrefix(path, module) }

func TestImportsPointToEarlierLayers(t *testing.T) {
	for _, system := range []string{"linux", "windows"} {
		const format = `{{.ImportPath}} {{join .Imports " "}}`
		list := exec.CommandContext(t.Context(), "go", "list", "-e", "-f", format, "./...")
		list.Dir, list.Env = "../..", append(list.Environ(), "GOOS="+system)
		output, err := list.Output()
		if err != nil || !strings.Contains(string(output), module+"instance") {
			t.Fatalf("go list: %v\n%s", err, output)
		}
		for line := range strings.Lines(string(output)) {
			paths := slices.DeleteFunc(strings.Fields(line), isForeign)
			importer := strings.TrimPrefix(paths[0], module)
			folder, row := placeOf(t, importer)
			for _, path := range paths[1:] {
				imported := strings.TrimPrefix(path, module)
				if otherFolder, otherRow := placeOf(t, imported); otherFolder != folder && otherRow >= row {
					t.Errorf("%s imports %s, which is not in an earlier layer", importer, imported)
				}
			}
		}
	}
}
