package search

import (
	"context"
	"encoding/json"

	"github.com/stochmatch/stochmatch/internal/badinput"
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
	var stored storedSettings
	if err := json.Unmarshal(frozen, &stored); err != nil {
		return Settings{}, badinput.Errorf("the settings are damaged: %w", err)
	}
	if stored.Format != settingsFormat {
		return Settings{}, badinput.Errorf("the settings have format %d, and this release knows %d", stored.Format, settingsFormat)
	}
	s, err := stored.adjusted(nil)
	if err != nil {
		return Settings{}, err
	}
	s.Time, s.Generations, s.thawed = stored.Budget.Time, stored.Budget.Generations, true
	return *s, nil
}
