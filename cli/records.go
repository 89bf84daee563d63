package cli

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/cli/internal/flagvalue"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/display"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/results/records"
)

type recordsFlags struct {
	book                     bookFlag
	algorithm, bound, output string
	options                  records.Options
}

func newRecordsCommand() *cobra.Command {
	var f recordsFlags
	cmd := &cobra.Command{
		Use:   "records",
		Short: "List, export, verify and add to the hardest instances found",
		Long: `Records lists the hardest instance found for each algorithm, benchmark and class
of instances, beside the proved floor and the best published figure. The book is
built into the program; --book names a folder to use instead.`,
		Example: `  stochmatch records
  stochmatch records --algo balance --json`,
		Args: cobra.NoArgs,
		RunE: runs(f.list),
	}
	export := &cobra.Command{
		Use:   "export [NAME]",
		Short: "Write a record's instance",
		Long: `Export writes the instance of one record, chosen by its name, by a start of the
name that no other has, or by --algo and --bound.`,
		Example: `  stochmatch records export balance-matching-vanishing-equal-unweighted -o hard.json
  stochmatch records export --algo ranking --bound sopt | stochmatch eval -`,
		Args: cobra.MaximumNArgs(1),
		RunE: runs(f.export), ValidArgsFunction: f.complete,
	}
	verify := &cobra.Command{
		Use:   "verify [NAME...]",
		Short: "Measure records again on fresh seeds",
		Long: `Verify measures the named records, or all, again on fresh seeds. It exits with
status 3 if one does not hold beyond both errors, or a floor is broken. If it is
interrupted, it prints the records that it has finished.`,
		Example: `  stochmatch records verify
  stochmatch records verify --bound matching --seed 2`,
		RunE: runs(f.verify), ValidArgsFunction: f.complete,
	}
	add := &cobra.Command{
		Use:   "add DIR",
		Short: "Enter a search's champion if it beats the holder",
		Long: `Add measures DIR/best.json anew, and enters it if it beats the holder beyond both
errors. It writes to --book, or else to results/records of the checkout that it is
run in. The exit status is 0 also if the holder stays, and 3 for a ratio below a floor.`,
		Example: `  stochmatch records add runs/balance-matching-1
  stochmatch records add night --book mybook --json`,
		Args: oneArgument("a run folder"),
		RunE: runs(f.add), ValidArgsFunction: completeFolder,
	}
	derive := &cobra.Command{
		Use:   "derive [NAME...]",
		Short: "Work out records' limits as n → ∞, and prove their ratios",
		Long: `Derive stores with the named records, or with all, the limit of the ratio as n → ∞
where that settles, and a proved bound where a proof covers the instance. It takes
up to a minute for each. Add does the same for a new record, and writes where this does.`,
		Example: `  stochmatch records derive --book mybook`,
		RunE:    runs(f.derive), ValidArgsFunction: f.complete,
	}
	addRunFlags(derive, &f.options.Seed, &f.options.Workers)
	f.book.add(cmd)
	addOutputFlag(export, &f.output)
	for _, c := range []*cobra.Command{cmd, export, verify, derive} {
		addChoiceFlag(c, &f.algorithm, "algo", "only the records of this algorithm", catalog(algos.BuiltIn()).names())
		addChoiceFlag(c, &f.bound, "bound", "only the records against this benchmark", lpbound.All())
	}
	for _, c := range []*cobra.Command{cmd, verify, add, derive} {
		addJSONFlag(c)
	}
	for _, c := range []*cobra.Command{verify, add} {
		c.Flags().Var(flagvalue.AtLeast(1, &f.options.Trials), "trials",
			"trials of a simulation, at least 2000 (default: enough for an error of about 2e-5, or as recorded)")
		addRunFlags(c, &f.options.Seed, &f.options.Workers)
	}
	cmd.AddCommand(export, verify, add, derive)
	return cmd
}

// open returns the records that --book, --algo and --bound choose.
func (f *recordsFlags) open() (book records.Book, err error) {
	if f.algorithm != "" {
		algorithm, err := algos.ByName(f.algorithm)
		if err != nil {
			return nil, err
		}
		f.algorithm = algorithm.Name()
	}
	if f.bound != "" {
		if _, err := lpbound.ByName(f.bound); err != nil {
			return nil, err
		}
	}
	book, err = f.book.open()
	return book.Only(f.algorithm, lpbound.Benchmark(f.bound)), err
}

func (f *recordsFlags) list(c *call) error {
	book, err := f.open()
	if err != nil {
		return err
	}
	entries := make([]records.Entry, len(book))
	for i, record := range book {
		entries[i] = record.Entry()
	}
	return showRecords(c, entries, display.Records(entries).Lines())
}

func (f *recordsFlags) export(c *call) error {
	book, err := f.open()
	if err != nil {
		return err
	}
	// The empty name matches every record, so without a name the flags must leave exactly one.
	record, err := book.Find(append(c.args, "")[0])
	if err != nil {
		return err
	}
	if err := c.checkDestination(f.output); err != nil {
		return err
	}
	in, err := record.Expand()
	if err != nil {
		return err
	}
	if in.RandomOrder {
		fmt.Fprintln(c.stderr(), "note: "+orderAdvice)
	}
	return c.writeInstance(f.output, in, instance.FormatOf(f.output))
}

// chosen returns the records that the arguments name, or without any all that the flags leave.
func (f *recordsFlags) chosen(c *call) (records.Book, error) {
	book, err := f.open()
	switch {
	case err != nil:
		return nil, err
	case len(c.args) > 0:
		return lookUp("", c.args, book.Find)
	case len(book) == 0 && f.algorithm+f.bound != "":
		return nil, badinput.Errorf("the book has no such record")
	}
	return book, nil
}

func (f *recordsFlags) verify(c *call) error {
	book, err := f.chosen(c)
	if err != nil {
		return err
	}
	if err := c.checkDestination("-"); err != nil {
		return err
	}
	f.options.Progress = c.meter.Update
	checks, stopped := book.Verify(c.ctx, f.options)
	for i := range checks {
		if checks[i].Fault != "" {
			continue
		}
		if checks[i].Fault, err = proofFault(c, book[i]); err != nil {
			checks, stopped = checks[:i], err
			break
		}
	}
	if stopped != nil && len(checks) == 0 {
		return stopped
	}
	rows, faults := [][]string{{"record", "recorded", "fresh", "verdict"}}, 0
	for _, check := range checks {
		verdict := "holds"
		if check.Fault != "" {
			verdict = "FAILS: " + check.Fault
			faults++
		}
		recorded, fresh := formatMeasurement(&check.Recorded), formatMeasurement(check.Fresh)
		rows = append(rows, []string{check.Name, recorded, fresh, verdict})
	}
	if err = errors.Join(stopped, showRecords(c, checks, rows)); faults > 0 {
		return errors.Join(err, fmt.Errorf("%w: %d of %d records do not hold", errAlarm, faults, len(checks)))
	}
	return err
}

func (f *recordsFlags) add(c *call) error {
	if err := f.needFolder(); err != nil {
		return err
	}
	f.options.Progress, f.options.Warn = c.meter.Update, c.meter.Warn
	outcome, err := records.Add(c.ctx, string(f.book), c.args[0], f.options)
	if err != nil {
		return err
	}
	err = showRecords(c, []records.Outcome{outcome}, [][]string{
		{"record", outcome.Name},
		{"this run", formatMeasurement(outcome.Fresh)},
		{"holder", formatMeasurement(outcome.Holder)},
		{"verdict", formatOutcome(outcome)},
	})
	if outcome.Verdict == records.BelowFloor {
		return errors.Join(err, floorAlarm(outcome.Fresh.Ratio))
	}
	if err != nil || outcome.Verdict != records.First && outcome.Verdict != records.Beaten {
		return err
	}
	// The record is in the book by now, whatever becomes of this.
	if err := f.deriveNew(c, outcome.Name); err != nil {
		c.meter.Warn(fmt.Sprintf("the record has no limit or proof yet (%v); 'records derive' works them out", err))
	}
	return nil
}

// needFolder gives --book its default for a command that writes: results/records of the checkout that holds the
// working directory.
func (f *recordsFlags) needFolder() error {
	if f.book != "" {
		return nil
	}
	dir, err := os.Getwd()
	if err != nil {
		return err
	}
	for up := "."; ; up, dir = filepath.Join(up, ".."), filepath.Dir(dir) {
		if book := filepath.Join(up, "results", "records"); records.IsCheckoutBook(book) {
			f.book = bookFlag(book)
			return nil
		}
		if dir == filepath.Dir(dir) {
			return badinput.Errorf(
				"not in a checkout of stochmatch, so there is no results/records to add to; name a folder with --book")
		}
	}
}

// showRecords is show, but says so if the table would be empty.
func showRecords[T any](c *call, entries []T, rows [][]string) error {
	if len(entries) == 0 {
		rows = [][]string{{"no records"}}
	}
	return show(c, entries, rows)
}

func formatOutcome(o records.Outcome) string {
	switch o.Verdict {
	case records.First:
		return "added, as the first of its class: " + o.Path
	case records.Beaten:
		return "added, in place of the holder: " + o.Path
	case records.Same:
		return "the holder stays: this is its own instance"
	case records.Refined:
		return "the holder stays, with this more precise figure: " + o.Path
	case records.BelowFloor:
		return "refused: below a proved floor"
	default:
		return fmt.Sprintf("the holder stays: to beat it beyond both errors, a ratio must be lower by %.2g", o.Margin)
	}
}

func formatMeasurement(m *records.Measurement) string {
	if m == nil {
		return "-"
	}
	return display.Ratio(m.Ratio)
}
