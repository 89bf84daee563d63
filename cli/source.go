package cli

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/stochmatch/stochmatch/cli/internal/flagvalue"
	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/runfile"
	"github.com/stochmatch/stochmatch/internal/safefile"
	"github.com/stochmatch/stochmatch/internal/series"
	"github.com/stochmatch/stochmatch/internal/suggest"
	"github.com/stochmatch/stochmatch/results"
	"github.com/stochmatch/stochmatch/results/records"
)

// A bookFlag is --book: a folder of records, or "" for the built-in ones.
type bookFlag string

func (b *bookFlag) add(cmd *cobra.Command) {
	cmd.PersistentFlags().Var(flagvalue.Folder((*string)(b)), "book", "folder of records in place of the built-in")
}

func (b bookFlag) open() (records.Book, error) {
	if b == "" {
		return records.Embedded()
	}
	return records.Open(string(b))
}

// source resolves a SOURCE. A family's name wins over a folder, which is then written ./NAME.
func (b bookFlag) source(name string) (series.Source, error) {
	if slices.Contains(familyNames(), name) {
		return series.Source{Name: name, Family: name}, nil
	}
	return b.champion(name, familyNames()...)
}

// champion resolves a run folder, its best.json, or the start of a record's name. Its error may suggest one of the
// other names that the command takes.
func (b bookFlag) champion(name string, others ...string) (series.Source, error) {
	if filepath.Base(name) == results.BestFile {
		in, err := instance.ReadFile(name, instance.ReadOptions{})
		if err != nil {
			return series.Source{}, err
		}
		run := runOfChampion(name, in)
		if run == nil {
			return series.Source{}, badinput.Errorf("%s is not the champion of a run beside it; was it edited?", name)
		}
		return series.OfRun(run, filepath.Base(filepath.Dir(name))), nil
	}
	if info, err := os.Stat(name); err == nil && info.IsDir() {
		run, err := results.ReadRun(name)
		if err != nil {
			return series.Source{}, err
		}
		return series.OfRun(run, filepath.Base(name)), nil
	} else if err == nil {
		return series.Source{}, badinput.Errorf("%s is a file, which has one size only; give a run folder or a "+
			"record's name", name)
	}
	book, err := b.open()
	if err != nil {
		return series.Source{}, err
	}
	for _, record := range book {
		others = append(others, record.Name())
	}
	startsSo := func(r records.Record) bool { return strings.HasPrefix(r.Name(), name) }
	if name == "" || !slices.ContainsFunc(book, startsSo) {
		return series.Source{}, suggest.Unknown("run folder or name", name, others)
	}
	record, err := book.Find(name)
	if err == nil {
		// Expanding tests the checksum.
		_, err = record.Expand()
	}
	return series.OfRecord(record), err
}

// protect refuses an output that would damage the book, or the run that source is or lies in.
func (b bookFlag) protect(source, output string) error {
	if filepath.Base(source) == results.BestFile {
		source = filepath.Dir(source)
	}
	isOutput := func(name string) bool { return safefile.Same(output, filepath.Join(source, name)) }
	// A book takes every JSON file in its folder for a record.
	if slices.ContainsFunc(runfile.All, isOutput) ||
		b != "" && filepath.Ext(output) == ".json" && safefile.Same(filepath.Dir(output), string(b)) {
		return badinput.Errorf("writing %s would overwrite a file of the run, or damage the record book", output)
	}
	return nil
}

func familyNames() (names []string) {
	for _, family := range generators.Families() {
		names = append(names, family.Name)
	}
	return names
}
