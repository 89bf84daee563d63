package search

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/buildinfo"
	"github.com/stochmatch/stochmatch/internal/stored"
	"github.com/stochmatch/stochmatch/results"
	"github.com/stochmatch/stochmatch/search/internal/storage"
)

// Freeze checks the settings as Start would, and returns as JSON what fixes the
// run's course, with its budget and all that it starts from.
//
// Deprecated: It serves stochmatch's own packages, and is kept for programs that already use it.
func (s Settings) Freeze(ctx context.Context) (json.RawMessage, error) {
	if err := s.prepare(ctx); err != nil {
		return nil, err
	}
	return json.Marshal(s.stored())
}

// Thaw returns frozen settings, for runs that differ in their Seed. They need
// none of the original files. It fails on an algorithm that was written in Go.
//
// Deprecated: It serves stochmatch's own packages, and is kept for programs that already use it.
func Thaw(frozen json.RawMessage) (Settings, error) {
	var saved storage.Settings
	if err := stored.DecodeJSON(frozen, "the search's settings", stored.RunFolder, &saved); err != nil {
		return Settings{}, err
	}
	s, err := restoreSettings(saved, nil)
	if err != nil {
		return Settings{}, err
	}
	s.Time, s.Generations, s.prepared = saved.Budget.Time, saved.Budget.Generations, true
	return *s, nil
}

// stored returns the settings as settings.json holds them.
func (s *Settings) stored() storage.Settings {
	return storage.Settings{
		Format: stored.RunFolder.Newest, Version: buildinfo.Version(), Commit: buildinfo.Commit(),
		Settings: s.identity(), Budget: s.budget(), Families: s.Families, Start: s.Start, Founders: s.founders,
	}
}

// restoreSettings returns the settings of a resumed run, valid but for their budget.
func restoreSettings(saved storage.Settings, adjust func(*Settings) error) (*Settings, error) {
	was := saved.Settings
	algorithm, unknown := algos.ByName(was.Algo)
	s := &Settings{
		Algorithm: algorithm, Benchmark: was.Bound, Class: was.Class, P: was.P,
		MaxOffline: was.MaxOffline, Seed: was.Seed, Families: saved.Families, Records: was.From == fromRecords,
		Start: saved.Start, founders: saved.Founders, StartLayout: was.Layout, StartColumns: was.Columns,
	}
	if s.Start != nil || !slices.Contains([]string{fromScratch, fromFamilies, fromRecords}, was.From) {
		s.StartName = was.From
	}
	if adjust != nil {
		if err := adjust(s); err != nil {
			return nil, err
		}
	}
	if s.Algorithm == nil {
		return nil, badinput.Errorf("the run needs the program that started it: %v", unknown)
	}
	s.complete()
	if err := contradiction(was, s.identity()); err != nil {
		return nil, err
	}
	// The stored copy of what the run starts from counts, whatever adjust has read since.
	s.Families, s.Start = saved.Families, saved.Start
	budgeted := *s
	budgeted.Generations = 1
	return s, budgeted.Validate()
}

// contradiction names the first setting that differs, if any does.
func contradiction(was, now results.RunSettings) error {
	for _, setting := range []struct{ name, was, now string }{
		{"algorithm", was.Algo, now.Algo},
		{"benchmark", string(was.Bound), string(now.Bound)},
		{"p", fmt.Sprint(was.P), fmt.Sprint(now.P)},
		{"class", was.Class.String(), now.Class.String()},
		{"limit on offline vertices", fmt.Sprint(was.MaxOffline), fmt.Sprint(now.MaxOffline)},
		{"seed", fmt.Sprint(was.Seed), fmt.Sprint(now.Seed)},
		{"start", was.From, now.From},
		{"layout of the start", string(was.Layout), string(now.Layout)},
		{"choice of columns", was.Columns, now.Columns},
	} {
		if setting.was != setting.now {
			return badinput.Errorf("the run's %s is %q, and cannot change to %q",
				setting.name, setting.was, setting.now)
		}
	}
	return nil
}
