// Package runfile holds what the readers and the writer of a run folder share.
package runfile

import (
	"path/filepath"

	"github.com/stochmatch/stochmatch/internal/stored"
)

const (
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
	return stored.WriteJSON(filepath.Join(dir, historyFile), history[Point]{stored.RunFolder.Newest, points})
}

// ReadHistory returns what WriteHistory wrote, and fails as stored.ReadJSON does.
func ReadHistory[Point any](dir string) ([]Point, error) {
	var saved history[Point]
	if err := stored.ReadJSON(filepath.Join(dir, historyFile), stored.RunFolder, &saved); err != nil {
		return nil, err
	}
	return saved.Points, nil
}
