// Package runfile holds what the readers and the writer of a run folder share.
package runfile

import (
	"path/filepath"

	"github.com/stochmatch/stochmatch/internal/safefile"
)

const (
	// Format is the version of the result and of the history.
	Format = 1
	// Result is the file of the measured champion.
	Result      = "result.json"
	historyFile = "history.json"
)

type history[Point any] struct {
	Format int     `json:"format"`
	Points []Point `json:"points"`
}

// WriteHistory replaces the history of the run in dir.
func WriteHistory[Point any](dir string, points []Point) error {
	return safefile.WriteJSON(filepath.Join(dir, historyFile), history[Point]{Format, points})
}

// ReadHistory returns what WriteHistory wrote, and fails as safefile.ReadJSON does.
func ReadHistory[Point any](dir string) ([]Point, error) {
	var stored history[Point]
	if err := safefile.ReadJSON(filepath.Join(dir, historyFile), Format, &stored); err != nil {
		return nil, err
	}
	return stored.Points, nil
}
