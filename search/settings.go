package search

import (
	"cmp"
	"context"
	"fmt"
	"reflect"
	"slices"
	"sync"
	"time"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/results"
	"github.com/stochmatch/stochmatch/search/internal/genome"
	"github.com/stochmatch/stochmatch/search/internal/islands"
	"github.com/stochmatch/stochmatch/search/internal/storage"
)

// Settings describes a search. Algorithm, Benchmark and one of Time and
// Generations are required.
type Settings struct {
	Algorithm algos.Algorithm
	Benchmark lpbound.Benchmark
	// Class is the class of instances to search. The zero value means
	// algos.IntendedClass, and so does RandomOrder alone, but in the finite regime.
	Class instance.Class
	// P fixes the probability in a finite class: that of every edge if the
	// class is equal, else the largest. If P is 0 the probability evolves,
	// unless Class is left out too: P is then [Settings.FittingP].
	P float64
	// MaxOffline limits the number of offline vertices; 0 means no limit but the size up to which the benchmark is
	// quick. A blueprint is tried at this size if that can be afforded, and Warn is told if not.
	MaxOffline int

	// Families adds the known hard families to the first, random, genomes.
	Families bool
	// Records adds the record book's instances for the algorithm or the
	// benchmark, as far as they fit the class.
	Records bool
	// Start, if set, is an instance of Class to add to them, and StartName the
	// file that it came from, for the command that repeats the run. If the file
	// is another run's champion, of over 12 offline vertices, that run's
	// blueprint is added in its place. If Class is in random order, so is Start.
	Start     *instance.Instance
	StartName string
	// StartLayout and StartColumns are the options with which that file was read, for the same command.
	StartLayout  instance.Layout
	StartColumns string

	// The search ends after Time or Generations, whichever comes first; 0 is no limit.
	Time        time.Duration
	Generations int

	// Seed fixes the result of a given number of generations, for one build on one kind of processor.
	Seed uint64
	// Workers is the number of goroutines; 0 means one for each core.
	Workers int
	// Progress, if set, is called after each generation.
	Progress func(Progress)
	// Exchange, if set, is called after each generation, and may trade genomes with other runs.
	//
	// Deprecated: It serves stochmatch's own packages, and is kept for programs that already use it.
	Exchange func(Exchange)
	// Warn, if set, is told of trouble that the search gets past.
	Warn func(message string)

	// SaveEvery is the time between checkpoints; 0 means ten seconds.
	SaveEvery time.Duration
	// ChampionAtEnd saves the champion, which may take tens of megabytes, only
	// when the search stops, and not also in passing. If it stops early with a new
	// checkpoint, a failure to save anything else is then only a warning.
	//
	// Deprecated: It serves stochmatch's own packages, and is kept for programs that already use it.
	ChampionAtEnd bool
	// StopAtCheckpoint is for a caller that must act soon after ctx ends. The search
	// then saves its checkpoint, measures no champion, and returns ctx's error.
	StopAtCheckpoint bool
	// Unlocked leaves the run folder without its lock, for a file system that
	// has none. The caller must then see to it that one search uses the folder.
	//
	// Deprecated: It serves stochmatch's own packages, and is kept for programs that already use it.
	Unlocked bool

	// began is when this call took up the run. The work before the first generation counts against Time.
	began time.Time
	// prepared is set if Freeze has already chosen the founders and probed the settings.
	prepared bool
	// founders are the genomes that Records, or Start, stood for when the run began.
	founders []genome.Genome
}

func (s *Settings) budget() storage.Budget {
	return storage.Budget{Time: s.Time, Generations: s.Generations}
}

// problem returns the settings that the islands need. It warns of the benchmark's first failure only.
func (s *Settings) problem() islands.Problem {
	var once sync.Once
	return islands.Problem{
		Algorithm: s.Algorithm, Benchmark: s.Benchmark, Class: s.Class, P: s.P, MaxOffline: s.MaxOffline,
		Families: s.Families, Start: s.Start, Seed: s.Seed, Workers: s.Workers,
		BenchmarkFailed: func(err error) {
			once.Do(func() { s.warn("%v; the search passes over every genome on which the benchmark fails", err) })
		},
	}
}

// folderAt returns the run's folder, not yet created or opened.
func (s *Settings) folderAt(dir string) *storage.Folder {
	return &storage.Folder{Dir: dir, Run: s.identity(), Unlocked: s.Unlocked, Warn: s.warn}
}

// What a run starts from, if not a file.
const fromScratch, fromFamilies, fromRecords = "scratch", "families", "records"

// identity returns the settings that a run cannot change.
func (s *Settings) identity() results.RunSettings {
	from := fromScratch
	switch {
	case s.Start != nil || s.StartName != "":
		from = cmp.Or(s.StartName, "start.json")
	case s.Records:
		from = fromRecords
	case s.Families:
		from = fromFamilies
	}
	return results.RunSettings{
		Algo: s.Algorithm.Name(), Bound: s.Benchmark, Class: s.Class, P: s.P, MaxOffline: s.MaxOffline, Seed: s.Seed,
		From: from, Layout: s.StartLayout, Columns: s.StartColumns,
	}
}

func (s *Settings) warn(format string, args ...any) {
	if s.Warn != nil {
		s.Warn(fmt.Sprintf(format, args...))
	}
}

// prepare checks and completes the settings of a new run.
func (s *Settings) prepare(ctx context.Context) error {
	s.began = time.Now()
	if err := s.Validate(); err != nil {
		return err
	}
	s.complete()
	if s.prepared {
		return nil
	}
	if s.Records {
		if err := s.addRecords(); err != nil {
			return err
		}
	}
	s.recoverBlueprint()
	return s.probe(ctx)
}

// Validate returns the first way in which the settings are wrong, or nil.
func (s Settings) Validate() error {
	if s.Algorithm == nil {
		return badinput.Errorf("a search needs an algorithm")
	}
	// A run is stored, resumed and entered in the record book under the name alone.
	if hasNamesake(s.Algorithm) {
		return badinput.Errorf("the name %q stands for another algorithm; give yours its own", s.Algorithm.Name())
	}
	if _, err := lpbound.ByName(string(s.Benchmark)); err != nil {
		return err
	}
	s.complete()
	if err := s.checkClass(); err != nil {
		return err
	}
	switch {
	case s.Time < 0 || s.SaveEvery < 0 || s.Generations < 0 || s.MaxOffline < 0 || s.Workers < 0:
		return badinput.Errorf("time, generations, offline vertices and workers must not be negative")
	case s.Time == 0 && s.Generations == 0:
		return badinput.Errorf("a search needs a time or a number of generations")
	case s.Start != nil:
		return s.problem().CheckInstance(s.Start)
	}
	return nil
}

// hasNamesake reports whether algos.ByName gives another algorithm for this one's name.
func hasNamesake(algorithm algos.Algorithm) bool {
	namesake, err := algos.ByName(algorithm.Name())
	if err != nil {
		return false
	}
	// Formulas are made anew each time, and a user's policy has the type of a built-in one.
	return reflect.TypeOf(namesake) != reflect.TypeOf(algorithm) ||
		slices.Contains(algos.BuiltIn(), namesake) && namesake != algorithm
}
