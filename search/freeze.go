package search

import (
	"context"
	"encoding/json"

	"github.com/stochmatch/stochmatch/internal/stored"
)

// Freeze checks the settings as Start would, and returns as JSON what fixes the
// run's course, with its budget and all that it starts from.
func (s Settings) Freeze(ctx context.Context) (json.RawMessage, error) {
	if err := s.prepare(ctx); err != nil {
		return nil, err
	}
	return json.Marshal(s.stored())
}

// Thaw returns frozen settings, for runs that differ in their Seed. They need
// none of the original files. It fails on an algorithm that was written in Go.
func Thaw(frozen json.RawMessage) (Settings, error) {
	var saved storedSettings
	if err := stored.DecodeJSON(frozen, "the search's settings", stored.RunFolder, &saved); err != nil {
		return Settings{}, err
	}
	s, err := saved.adjusted(nil)
	if err != nil {
		return Settings{}, err
	}
	s.Time, s.Generations, s.thawed = saved.Budget.Time, saved.Budget.Generations, true
	return *s, nil
}
