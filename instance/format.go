package instance

import (
	"bufio"
	"path/filepath"
	"slices"
	"strings"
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

// A codec reads and writes one format.
type codec struct {
	format     Format
	extensions []string
	// recognises reports whether the start of a file is surely in this format.
	recognises func(head []byte) bool
	read       func(*bufio.Reader, ReadOptions) (*Instance, error)
	// write gets a valid instance, and refuses it, if at all, before writing.
	write func(*bufio.Writer, *Instance) error
}

// codecs is in the order in which content is tried.
var codecs = []codec{
	{JSON, []string{".json"}, looksLikeJSON, readJSON, writeJSON},
	{MatrixMarket, []string{".mtx", ".mm"}, looksLikeMatrix, readMatrix, writeMatrix},
	{EdgeList, []string{".edges", ".edgelist", ".el"}, looksLikeEdgeList, readEdgeList, writeEdgeList},
	{CSV, []string{".csv"}, looksLikeTable, readTable, tableWriter(',')},
	{TSV, []string{".tsv", ".tab"}, looksLikeTable, readTable, tableWriter('\t')},
}

// FormatOf returns the format that the extension of path names, or JSON if it names none.
// It looks past a final .gz.
func FormatOf(path string) Format {
	if c, ok := codecByExtension(path); ok {
		return c.format
	}
	return JSON
}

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
