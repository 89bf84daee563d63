package report

import (
	"cmp"
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/safefile"
	"github.com/stochmatch/stochmatch/report/internal/figure"
	"github.com/stochmatch/stochmatch/report/internal/tablefile"
)

// Files says where a report is saved. What has no path is not written.
type Files struct {
	Page string
	// FigureFormat is "svg", "pdf" or "png"; empty means "svg".
	FigureDir, FigureFormat string
	// TableFormat is "csv", "markdown" or "latex"; empty means "csv".
	TableDir, TableFormat string
	// Source is the file or folder that the report is made from. Save never
	// replaces that file, nor a JSON file of that folder.
	Source string
}

// Check returns the mistakes in f that show before a report is measured, such as
// a place that cannot be written.
func (f Files) Check() error {
	_, err := f.tableFormat()
	if err = cmp.Or(figure.CheckFormat(f.figureFormat()), err); err != nil {
		return err
	}
	for _, dir := range []string{f.FigureDir, f.TableDir} {
		if info, err := os.Stat(dir); err == nil && !info.IsDir() {
			return badinput.Errorf("%s is not a folder", dir)
		}
		if dir != "" {
			if err := safefile.CheckFolder(dir); err != nil {
				return err
			}
		}
	}
	if f.Page == "" {
		return nil
	}
	dir := filepath.Dir(f.Page)
	if !isDir(dir) {
		// Save makes these two folders.
		if dir == filepath.Clean(f.FigureDir) || dir == filepath.Clean(f.TableDir) {
			return nil
		}
		return badinput.Errorf("cannot write %s: there is no folder %s", f.Page, dir)
	}
	if err := f.checkTarget(f.Page); err != nil {
		return err
	}
	if err := safefile.CheckWritable(f.Page); err != nil {
		// This fails as the writing would, and not as bad input.
		return errors.New(err.Error())
	}
	return nil
}

func (f Files) figureFormat() string { return cmp.Or(f.FigureFormat, "svg") }

func (f Files) tableFormat() (tablefile.Format, error) {
	return tablefile.FormatByName(cmp.Or(f.TableFormat, "csv"))
}

func isDir(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// checkTarget refuses a folder, and the source under any name.
func (f Files) checkTarget(path string) error {
	if isDir(path) {
		return badinput.Errorf("cannot write %s: it is a folder", path)
	}
	sources := []string{f.Source}
	entries, _ := os.ReadDir(f.Source) // A file has none.
	for _, entry := range entries {
		if filepath.Ext(entry.Name()) == ".json" {
			sources = append(sources, filepath.Join(f.Source, entry.Name()))
		}
	}
	for _, source := range sources {
		if safefile.Same(path, source) {
			return badinput.Errorf("writing %s would overwrite the input %s", path, source)
		}
	}
	return nil
}

type output struct {
	path  string
	write func(io.Writer) error
}

// Save writes the files, each whole or not at all, makes the folders for
// figures and tables, and returns the paths that it wrote. If Check fails or a
// file would replace the source, it writes nothing. It stops when ctx ends.
func (r *Report) Save(ctx context.Context, files Files) ([]string, error) {
	outputs, err := r.outputs(files)
	if err != nil {
		return nil, err
	}
	for _, o := range outputs {
		if err := files.checkTarget(o.path); err != nil {
			return nil, err
		}
	}
	var written []string
	for _, o := range outputs {
		if err := ctx.Err(); err != nil {
			return written, err
		}
		if err := os.MkdirAll(filepath.Dir(o.path), 0o755); err != nil {
			return written, err
		}
		if err := safefile.Write(o.path, o.write); err != nil {
			return written, err
		}
		written = append(written, o.path)
	}
	return written, nil
}

// outputs lists the files that Save is to write.
func (r *Report) outputs(files Files) ([]output, error) {
	tableFormat, err := files.tableFormat()
	if err = cmp.Or(err, files.Check()); err != nil {
		return nil, err
	}
	figureFormat := files.figureFormat()
	var outputs []output
	if files.Page != "" {
		outputs = append(outputs, output{files.Page, r.WriteHTML})
	}
	add := func(dir, name string, write func(io.Writer) error) {
		if dir != "" {
			outputs = append(outputs, output{filepath.Join(dir, name), write})
		}
	}
	for _, s := range slices.Concat(r.sections, []section{{Tables: r.fileTables}}) {
		for _, f := range s.Figures {
			add(files.FigureDir, f.Name+"."+figureFormat, func(w io.Writer) error { return f.Write(w, figureFormat) })
		}
		for _, t := range s.Tables {
			add(files.TableDir, t.Name+"."+tableFormat.Extension, func(w io.Writer) error {
				return tableFormat.Write(w, t)
			})
		}
	}
	return outputs, nil
}
