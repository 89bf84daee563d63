package search

import (
	"cmp"
	"context"
	"fmt"
	"reflect"
	"time"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/results"
)

// Settings describes a search. Algorithm, Benchmark and one of Time and
// Generations are required.
type Settings struct {
	Algorithm algos.Algorithm
	Benchmark lpbound.Benchmark
	// Class is the class of instances to search. The zero value means
	// algos.IntendedClass.
	Class instance.Class
	// P fixes the probability in a finite class: that of every edge if the
	// class is equal, else the largest. If P is 0 the probability evolves.
	P float64
	// MaxOffline limits the number of offline vertices; 0 means no limit but
	// the size up to which the benchmark is quick.
	MaxOffline int

	// Families adds the known hard families to the first, random, genomes.
	Families bool
	// Records adds the record book's instances for the algorithm or the
	// benchmark, as far as they fit the class.
	Records bool
	// Start, if set, is an instance of Class to add to them, and StartName the
	// file that it came from, for the command that repeats the run. If the file
	// is another run's champion, of over 12 offline vertices, that run's
	// blueprint is added in its place.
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
	Exchange func(Exchange)
	// Warn, if set, is told of trouble that the search gets past.
	Warn func(message string)

	// SaveEvery is the time between checkpoints; 0 means ten seconds.
	SaveEvery time.Duration
	// ChampionAtEnd saves the champion, which may take tens of megabytes, only
	// when the search stops, and not also in passing. If it stops early with a new
	// checkpoint, a failure to save anything else is then only a warning.
	ChampionAtEnd bool
	// StopAtCheckpoint is for a caller that must act soon after ctx ends. The search
	// then saves its checkpoint, measures no champion, and returns ctx's error.
	StopAtCheckpoint bool
	// Unlocked leaves the run folder without its lock, for a file system that
	// has none. The caller must then see to it that one search uses the folder.
	Unlocked bool

	// began is when this call took up the run. The work before the first generation counts against Time.
	began time.Time
	// thawed is set if the founders were fixed before, by Freeze.
	thawed bool
	// founders are the genomes that Records, or Start, stood for when the run began.
	founders []genome
	// benchmarkFailed, if set, is told of each failure on a genome, by any goroutine.
	benchmarkFailed func(error)
}

// A budget is when a run ends; 0 is no limit.
type budget struct {
	Time        time.Duration `json:"time_ns"`
	Generations int           `json:"generations"`
}

func (s *Settings) budget() budget { return budget{s.Time, s.Generations} }

// A position is how far a run has come.
type position struct {
	generation int
	spent      time.Duration
}

func (p position) usedUp(b budget) bool {
	return b.Time > 0 && p.spent >= b.Time || b.Generations > 0 && p.generation >= b.Generations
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

func (s *Settings) saveInterval() time.Duration { return cmp.Or(s.SaveEvery, checkpointInterval) }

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
	s.Class = s.class()
	if s.thawed {
		return nil
	}
	if s.Records {
		if err := s.addRecords(); err != nil {
			return err
		}
	}
	s.recoverBlueprint()
	return probe(ctx, s)
}

// Validate returns the first way in which the settings are wrong, or nil.
func (s Settings) Validate() error {
	if s.Algorithm == nil {
		return badinput.Errorf("a search needs an algorithm")
	}
	// A run is stored, resumed and entered in the record book under the name alone.
	if namesake, err := algos.ByName(s.Algorithm.Name()); err == nil && reflect.TypeOf(namesake) != reflect.TypeOf(s.Algorithm) {
		return badinput.Errorf("the name %q stands for another algorithm; give yours its own", s.Algorithm.Name())
	}
	if _, err := lpbound.ByName(string(s.Benchmark)); err != nil {
		return err
	}
	s.Class = s.class()
	switch {
	case s.Class.Regime != instance.Finite && s.Class.Regime != instance.Vanishing:
		return badinput.Errorf("unknown regime %q; choose from %s, %s", s.Class.Regime, instance.Finite, instance.Vanishing)
	case !(s.P >= 0 && s.P <= 1):
		return badinput.Errorf("p is %v; it must be in [0,1]", s.P)
	case s.P > 0 && s.Class.Regime != instance.Finite:
		return badinput.Errorf("a fixed p needs the finite regime")
	case s.traits().FiniteOnly && s.Class.Regime != instance.Finite:
		return badinput.Errorf("%s is computed for tiny finite instances only; search the finite regime, or against %s or %s", s.Benchmark, lpbound.Reduced, lpbound.SOpt)
	case s.Time < 0 || s.SaveEvery < 0 || s.Generations < 0 || s.MaxOffline < 0 || s.Workers < 0:
		return badinput.Errorf("time, generations, offline vertices and workers must not be negative")
	case s.Time == 0 && s.Generations == 0:
		return badinput.Errorf("a search needs a time or a number of generations")
	case s.Start != nil:
		return s.checkInstance(s.Start)
	}
	return nil
}

// checkInstance returns the reason, if any, why the search cannot start from an instance.
func (s Settings) checkInstance(in *instance.Instance) error {
	if err := in.Validate(); err != nil {
		return err
	}
	class := in.Class()
	switch n := len(in.Offline); {
	case in.NumEdges() == 0 || topWeight(in) == 0:
		return badinput.Errorf("the starting instance has nothing to gain")
	case !s.holdsClass(class):
		return badinput.Errorf("the starting instance is %v, outside the searched class: %v", class, s.Class)
	case s.P > 0 && topP(in) != s.P:
		return badinput.Errorf("the starting instance has p = %v, not %v", topP(in), s.P)
	case s.MaxOffline > 0 && n > s.MaxOffline:
		return badinput.Errorf("the starting instance has %d offline vertices, over the limit of %d", n, s.MaxOffline)
	}
	return nil
}

func (s Settings) holdsClass(class instance.Class) bool {
	return class.Regime == s.Class.Regime && (class.Equal || !s.Class.Equal) && (s.Class.Weighted || !class.Weighted)
}

func (s Settings) class() instance.Class {
	if s.Class == (instance.Class{}) {
		return algos.IntendedClass(s.Algorithm)
	}
	return s.Class
}

func (s Settings) evolvesP() bool { return s.Class.Regime == instance.Finite && s.P == 0 }
