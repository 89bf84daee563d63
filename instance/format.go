package instance

import (
	"bufio"
	"cmp"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/stochmatch/stochmatch/instance/internal/builder"
	"github.com/stochmatch/stochmatch/instance/internal/market"
	"github.com/stochmatch/stochmatch/instance/internal/sheet"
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
	recognises func(head string) bool
	read       reader
	// write gets a valid instance, and refuses it, if at all, before writing.
	write func(*bufio.Writer, *Instance) error
	// numbered means that write puts numbers in place of names.
	numbered bool
}

// A reader returns the instance in a text and, unless there is only one way to read it, notes on how it was read.
type reader func(io.Reader, builder.Options) (in *Instance, notes []string, err error)

// codecs is the table of formats, in the order in which content is tried. To add a format, write its three functions
// in a new file and give it a row. A parser need only fill a builder.Graph: see viaGraph. Reading, writing, the
// command's help and its completion all ask this table, and TestEveryFormatHasAllItsParts tries each row.
var codecs = []*codec{{
	format: JSON, extensions: []string{".json"}, summary: "any instance",
	recognises: looksLikeJSON, read: readJSON, write: writeJSON,
}, {
	format: MatrixMarket, extensions: []string{".mtx", ".mm"}, summary: "Matrix Market: finite and unweighted",
	recognises: market.Recognises, read: viaGraph(market.Parse), write: writeMarket, numbered: true,
}, {
	format: EdgeList, extensions: []string{".edges", ".edgelist", ".el"},
	summary:    "an edge list: finite and unweighted",
	recognises: sheet.Recognises, read: viaGraph(sheet.Parse), write: writeEdgeList, numbered: true,
}, {
	format: CSV, extensions: []string{".csv"}, summary: "a table with commas: any finite instance",
	recognises: sheet.Recognises, read: viaGraph(sheet.Parse), write: tableWriter(','),
}, {
	format: TSV, extensions: []string{".tsv", ".tab"}, summary: "a table with tabs: any finite instance",
	recognises: sheet.Recognises, read: viaGraph(sheet.Parse), write: tableWriter('\t'),
}}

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
	if c := f.codec(); c != nil {
		return c.summary + " (" + strings.Join(c.extensions, ", ") + ")"
	}
	return ""
}

// KeepsNames reports whether Write stores the names of the offline vertices, and not their numbers.
func (f Format) KeepsNames() bool { return f.codec() != nil && !f.codec().numbered }

// FormatOf returns the format that the extension of path names, or JSON if it names none.
// It looks past a final .gz.
func FormatOf(path string) Format { return cmp.Or(codecByExtension(path), JSON.codec()).format }

// ChooseFormat returns the format in which to write path: the one asked for, in any case, or if that is
// empty the one that the extension names. It refuses the two if they differ, and a path that leaves
// the choice open, except that "-", for standard output, is JSON.
func ChooseFormat(path string, asked Format) (Format, error) {
	var names []string
	for _, c := range codecs {
		names = append(names, string(c.format))
	}
	choices := strings.Join(names, ", ")
	byName, c := codecByExtension(path), Format(strings.ToLower(string(asked))).codec()
	switch {
	case asked == "" && (byName != nil || path == "-"):
		return FormatOf(path), nil
	case asked == "":
		return "", badinput.Errorf("the extension of %q names no format; choose with --to from %s", path, choices)
	case c == nil:
		return "", badinput.Errorf("unknown format %q; choose from %s", asked, choices)
	case byName != nil && c != byName:
		return "", badinput.Errorf("%s is named as %s, but the format asked for is %s", path, byName.format, c.format)
	}
	return c.format, nil
}

func (f Format) codec() *codec { return findCodec(func(c *codec) bool { return c.format == f }) }

func codecByExtension(path string) *codec {
	extension := filepath.Ext(strings.TrimSuffix(strings.ToLower(path), gzipExtension))
	return findCodec(func(c *codec) bool { return slices.Contains(c.extensions, extension) })
}

// findCodec returns the first row that passes the test, or nil.
func findCodec(wanted func(*codec) bool) *codec {
	if at := slices.IndexFunc(codecs, wanted); at >= 0 {
		return codecs[at]
	}
	return nil
}
