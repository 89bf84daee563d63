package main

import (
	"fmt"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/stochmatch/stochmatch/internal/stored"
)

// TestEveryStoredFormatOpens needs a script for each version of each stored format. The script holds files as that
// version wrote them, and uses them as their owner would.
func TestEveryStoredFormatOpens(t *testing.T) {
	// Random order is an optional field of three formats, so it has a script of its own.
	scripts := []string{"testdata/released/random-order-2.txtar"}
	for _, format := range stored.All() {
		for version := 1; version <= format.Newest; version++ {
			scripts = append(scripts, fmt.Sprintf("testdata/released/%s-%d.txtar", format.Name, version))
		}
	}
	testscript.Run(t, testscript.Params{Files: scripts})
}
