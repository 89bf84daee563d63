// Package runfile holds the names and the history file of a run folder, which packages results, search and cluster
// share. It does not know what a point of the history is, so that it need not import any of them.
package runfile

import (
	"path/filepath"

	"github.com/stochmatch/stochmatch/internal/stored"
)

const (
	// Settings is the file of what the run searches.
	Settings = "settings.json"
	// Result is the file of the measured champion.
	Result = "result.json"
	// Best is the champion as an instance file.
	Best = "best.json"
	// Checkpoint is the search's last state.
	Checkpoint = "checkpoint.json"
	// PreviousCheckpoint is the state before that.
	PreviousCheckpoint = "checkpoint.previous.json"
	historyFile        = "history.json"
)

// All lists the files of a run folder.
var All = []string{Settings, Result, Best, Checkpoint, PreviousCheckpoint, historyFile}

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
