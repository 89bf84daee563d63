package records

import (
	"context"
	"errors"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/graph"
	"github.com/stochmatch/stochmatch/internal/safefile"
	"github.com/stochmatch/stochmatch/internal/stored"
	"github.com/stochmatch/stochmatch/results"
)

const (
	// beatingSigmas is the lead, in standard errors of the difference, that takes a record.
	beatingSigmas = 3
	// maxStoredEdges keeps a record without a blueprint to a few megabytes.
	maxStoredEdges = 100_000
	// lockFile keeps two calls of Add from judging against the same holder.
	lockFile = ".lock"
)

// A Verdict says what became of a run that was offered to the book.
type Verdict string

// The verdicts. Only First, Beaten and Refined change the book.
const (
	// First is a record in a category that had none.
	First Verdict = "first"
	// Beaten is a record that replaced the holder.
	Beaten Verdict = "beaten"
	// Stays is a ratio that is not below the holder's beyond both errors.
	Stays Verdict = "stays"
	// Same is the holder's own instance, which is not measured again.
	Same Verdict = "same"
	// Refined is the holder's own instance, whose figure was replaced by one from more trials.
	Refined Verdict = "refined"
	// BelowFloor is a ratio below a proved floor, which points to a bug.
	BelowFloor Verdict = "below-floor"
)

// An Outcome is the result of Add.
type Outcome struct {
	Name    string  `json:"name"`
	Verdict Verdict `json:"verdict"`
	// Fresh is the run's instance measured anew. It is nil if the verdict is Same.
	// If that is Beaten, it was made after the measurement that won.
	Fresh *Measurement `json:"fresh"`
	// Holder is the earlier record's measurement, if there was one.
	Holder *Measurement `json:"holder"`
	// Margin is the lead that the run needed over Holder.
	Margin float64 `json:"margin"`
	// Path is the category's file.
	Path string `json:"path"`
}

// Add measures the best.json of the run in runDir anew, and enters it in the
// book in bookDir, which is made if need be, if its ratio is below the holder's
// by three standard errors of the difference. The run's own figure is not used.
// Unless Options.Trials is set, it simulates until the standard error is 4e-5 of
// the ratio, but for no more than about 30 s of one core, as a model predicts it.
// A simulated winner is measured once more, and that figure is stored. The
// holder's own instance is measured only if Options.Trials exceeds the holder's.
//
// The file is replaced whole, and of two concurrent calls the better stays. Add
// fails, changing nothing, on a damaged run or holder, if best.json is not the
// run's champion or is outside its class, and when ctx ends.
func Add(ctx context.Context, bookDir, runDir string, options Options) (Outcome, error) {
	if err := options.validate(); err != nil {
		return Outcome{}, err
	}
	record, in, err := recordOfRun(runDir)
	if err != nil {
		return Outcome{}, err
	}
	if err := os.MkdirAll(bookDir, 0o777); err != nil {
		return Outcome{}, badinput.Mark(err)
	}
	outcome := Outcome{Name: record.Name(), Path: filepath.Join(bookDir, record.Name()+extension)}
	holder, err := readHolder(outcome.Path)
	if err != nil {
		return Outcome{}, err
	}
	// The holder's own instance is measured again only to refine its figure, and then on other random numbers.
	stream := uint64(addStream)
	if holder != nil && holder.Checksum == record.Checksum {
		if options.Trials == 0 || !holder.Measured.rougherThan(options.Trials) {
			outcome.Verdict, outcome.Holder = Same, &holder.Measured
			return outcome, nil
		}
		stream = refiningStream
	}
	if err := safefile.CheckWritable(outcome.Path); err != nil {
		return Outcome{}, err
	}
	measureOn := func(stream uint64) error {
		m, err := record.measureAnew(ctx, in, options, stream)
		if outcome.Fresh = &m; m.BelowFloor {
			outcome.Verdict = BelowFloor
		}
		return err
	}
	if err = measureOn(stream); err == nil && outcome.Verdict != BelowFloor {
		err = outcome.enter(ctx, record, options.Warn, func() error { return measureOn(winnerStream) })
	}
	if err != nil {
		return Outcome{}, err
	}
	return outcome, nil
}

// recordOfRun returns a run as a record that is not yet measured, and its best.json.
func recordOfRun(dir string) (Record, *instance.Instance, error) {
	run, err := results.ReadRun(dir)
	if err != nil {
		return Record{}, nil, err
	}
	path := filepath.Join(dir, results.BestFile)
	in, err := instance.ReadFile(path, instance.ReadOptions{})
	if errors.Is(err, fs.ErrNotExist) {
		// An earlier champion is kept as its result alone.
		in = run.Instance
	} else if err != nil {
		return Record{}, nil, err
	}
	s := run.Settings
	in = graph.WithOrder(in, s.Class.RandomOrder)
	record := Record{
		Format:   stored.Record.Newest,
		Category: Category{Algo: s.Algo, Bound: s.Bound, Class: s.Class, P: s.P, MaxOffline: s.MaxOffline},
		Commit:   run.Commit, Checksum: checksum(in),
		Genome: Genome{Instance: in, N: len(in.Offline)},
	}
	record.Command, record.Caveats = portableOrigin(run)
	if run.Blueprint != nil {
		record.Genome = Genome{Blueprint: run.Blueprint, N: run.N, P: run.P}
	}
	_, err = record.setting()
	switch {
	case err != nil:
	case checksum(run.Instance) != record.Checksum:
		err = errors.New("it is not what the run's blueprint or champion expands to; " +
			"was it edited, or is the search still running?")
	case run.Blueprint == nil && in.NumEdges() > maxStoredEdges:
		err = errors.New("it has no blueprint, and too many edges for the book to keep")
	default:
		err = record.admits(in)
	}
	if err != nil {
		return Record{}, nil, badinput.Errorf("%s: %w", path, err)
	}
	return record, in, nil
}

// absolutePath matches a word that starts an absolute path on any system, and
// its folders, which may hold spaces if the word is quoted.
var absolutePath = regexp.MustCompile(
	`(')(?:[A-Za-z]:)?[/\\](?:[^']*[/\\])?|(^|[\s=("])(?:[A-Za-z]:)?[/\\](?:\S*[/\\])?`)

// portableOrigin returns a run's command and caveats without the folders of the machine that it ran on.
func portableOrigin(run *results.Run) (command string, caveats []string) {
	s := run.Settings
	from := s.From
	s.From = from[strings.LastIndexAny(from, `/\`)+1:]
	// Written anew, the command keeps a formula's divisions, which look like paths.
	if command = run.Command; command == "" || absolutePath.MatchString(command) {
		command = s.Command(run.Generations)
	}
	for _, caveat := range run.Caveats {
		caveats = append(caveats, absolutePath.ReplaceAllString(strings.ReplaceAll(caveat, from, s.From), "$1$2"))
	}
	return command, caveats
}

// readHolder returns the record in a category's file, or nil if there is no such file.
func readHolder(path string) (*Record, error) {
	holder, err := readRecord(os.DirFS(filepath.Dir(path)), filepath.Base(path))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, badinput.Errorf("%s: %w", path, err)
	}
	return &holder, nil
}

// measureAnew measures a record's instance on the random stream of one purpose.
func (r Record) measureAnew(
	ctx context.Context, in *instance.Instance, options Options, stream uint64,
) (Measurement, error) {
	setting, err := r.setting()
	if err != nil {
		return Measurement{}, err
	}
	evaluation, err := chooseTrials(ctx, in, setting.Algorithm, options.evaluation(r, stream))
	if err != nil {
		return Measurement{}, err
	}
	m, err := measure(ctx, in, setting.Algorithm, r.Bound, evaluation)
	if err == nil && m.Simulated {
		m.LowerSpread, err = options.lowerSpread(ctx, in, m)
	}
	if err != nil {
		return Measurement{}, err
	}
	return m, m.validate()
}

// enter locks the book, judges o.Fresh against whoever holds the record by now, and writes the record if it has
// changed. measureAgain replaces o.Fresh, and may set the verdict to BelowFloor.
func (o *Outcome) enter(ctx context.Context, record Record, warn func(string), measureAgain func() error) error {
	unlock, err := safefile.Lock(ctx, filepath.Join(filepath.Dir(o.Path), lockFile), warn)
	if err != nil {
		return err
	}
	defer unlock()
	holder, err := readHolder(o.Path)
	if err != nil {
		return err
	}
	if holder != nil {
		o.Holder = &holder.Measured
	}
	switch {
	case holder == nil:
		o.Verdict = First
	case holder.Checksum != record.Checksum:
		o.Verdict, o.Margin = o.Fresh.compareWith(holder.Measured)
	case holder.Measured.rougherThan(o.Fresh.Trials):
		o.Verdict, record = Refined, *holder
	default:
		o.Verdict, o.Fresh = Same, nil
	}
	// A simulated figure that was selected for being low is biased, so a new one is stored, whatever it is.
	if o.Verdict == Beaten && (o.Fresh.Trials > 0 || o.Fresh.Simulated) {
		if err := measureAgain(); err != nil {
			return err
		}
	}
	if o.Verdict != First && o.Verdict != Beaten && o.Verdict != Refined {
		return nil
	}
	record.Measured = *o.Fresh
	return safefile.Write(o.Path, record.encode)
}

// rougherThan reports whether a measurement with that many trials would be more precise than m. An exact one has 0
// trials.
func (m Measurement) rougherThan(trials int) bool {
	return m.Trials > 0 && (trials == 0 || trials > m.Trials)
}

// compareWith returns the verdict on m against the holder, and the lead that m needed. Where a ratio is a range, its
// upper end counts, since that is all that the instance is shown to reach.
func (m Measurement) compareWith(holder Measurement) (verdict Verdict, margin float64) {
	margin = beatingSigmas*math.Hypot(m.ratioError(), holder.ratioError()) + rounding
	if m.Closed && holder.Closed {
		// A closed bracket's width is the solver's tolerance, and no lead.
		margin += holder.Value/holder.Lower - holder.Value/holder.Upper
	}
	if m.Value/m.Lower < holder.Value/holder.Lower-margin {
		return Beaten, margin
	}
	return Stays, margin
}

// ratioError is the standard error of the ratio, with that of a simulated lower end.
func (m Measurement) ratioError() float64 {
	return math.Hypot(m.StdErr, m.Value*m.LowerSpread/m.Lower) / m.Lower
}
