package instance

import (
	"bufio"
	"path/filepath"
	"slices"
	"strings"

	"github.com/stochmatch/stochmatch/internal/badinput"
)

// A Format is a way to store an instance.
type Format string

const (
	// JSON holds any instance.
	JSON Format = "json"
	// CSV holds a finite instance, a row per edge.
	CSV Format = "csv"
	// TSV is CSV with tabs.
	TSV Format = "tsv"
	// MatrixMarket holds a finite, unweighted instance, a matrix row per arrival.
	// It has numbers in place of names.
	MatrixMarket Format = "mtx"
	// EdgeList holds the same as MatrixMarket, in the form of SNAP and KONECT.
	EdgeList Format = "edges"
)

const gzipExtension = ".gz"

// A codec is all that is known of one format.
type codec struct {
	format     Format
	extensions []string
	summary    string
	// recognises reports whether the start of a file is surely one for read.
	recognises func(head []byte) bool
	// read also says how it read the file, unless there is only one way.
	read func(*bufio.Reader, ReadOptions) (in *Instance, how string, err error)
	// write gets a valid instance, and refuses it, if at all, before writing.
	write func(*bufio.Writer, *Instance) error
	// numbered means that write puts numbers in place of names.
	numbered bool
}

// codecs is the table of formats, in the order in which content is tried.
var codecs = []codec{
	{
		format: JSON, extensions: []string{".json"}, summary: "any instance",
		recognises: looksLikeJSON, read: readJSONFile, write: writeJSON,
	},
	{
		format: MatrixMarket, extensions: []string{".mtx", ".mm"}, summary: "Matrix Market: finite and unweighted",
		recognises: looksLikeMarket, read: readMarket, write: writeMatrix, numbered: true,
	},
	{
		format: EdgeList, extensions: []string{".edges", ".edgelist", ".el"},
		summary:    "an edge list: finite and unweighted",
		recognises: looksLikeEdgeList, read: readSheet, write: writeEdgeList, numbered: true,
	},
	{
		format: CSV, extensions: []string{".csv"}, summary: "a table with commas: any finite instance",
		recognises: looksLikeTable, read: readSheet, write: tableWriter(','),
	},
	{
		format: TSV, extensions: []string{".tsv", ".tab"}, summary: "a table with tabs: any finite instance",
		recognises: looksLikeTable, read: readSheet, write: tableWriter('\t'),
	},
}

// Formats returns every Format.
func Formats() []Format {
	var formats []Format
	for _, c := range codecs {
		formats = append(formats, c.format)
	}
	return formats
}

// Summary says in a few words what the format holds and which extensions name it.
func (f Format) Summary() string {
	c, ok := f.codec()
	if !ok {
		return ""
	}
	return c.summary + " (" + strings.Join(c.extensions, ", ") + ")"
}

// KeepsNames reports whether Write stores the names of the offline vertices, and not their numbers.
func (f Format) KeepsNames() bool {
	c, ok := f.codec()
	return ok && !c.numbered
}

// FormatOf returns the format that the extension of path names, or JSON if it names none.
// It looks past a final .gz.
func FormatOf(path string) Format {
	if c, ok := codecByExtension(path); ok {
		return c.format
	}
	return JSON
}

// ChooseFormat returns the format in which to write path: the one asked for, in any case, or if that is
// empty the one that the extension names. It refuses the two if they differ, and a path that leaves
// the choice open, except that "-", for standard output, is JSON.
func ChooseFormat(path string, asked Format) (Format, error) {
	var names []string
	for _, c := range codecs {
		names = append(names, string(c.format))
	}
	choices := strings.Join(names, ", ")
	byName, named := codecByExtension(path)
	c, known := Format(strings.ToLower(string(asked))).codec()
	switch {
	case asked == "" && (named || path == "-"):
		return FormatOf(path), nil
	case asked == "":
		return "", badinput.Errorf("the extension of %q names no format; choose with --to from %s", path, choices)
	case !known:
		return "", badinput.Errorf("unknown format %q; choose from %s", asked, choices)
	case named && c.format != byName.format:
		return "", badinput.Errorf("%s is named as %s, but the format asked for is %s", path, byName.format, c.format)
	}
	return c.format, nil
}

func (f Format) codec() (codec, bool) { return findCodec(func(c codec) bool { return c.format == f }) }

func codecByExtension(path string) (codec, bool) {
	extension := filepath.Ext(strings.TrimSuffix(strings.ToLower(path), gzipExtension))
	return findCodec(func(c codec) bool { return slices.Contains(c.extensions, extension) })
}

func findCodec(wanted func(codec) bool) (codec, bool) {
	if at := slices.IndexFunc(codecs, wanted); at >= 0 {
		return codecs[at], true
	}
	return codec{}, false
}
