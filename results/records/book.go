package records

import (
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/safefile"
	"github.com/stochmatch/stochmatch/lpbound"
)

const (
	extension = ".json"
	// marker is no record. It marks a checkout's book, and lets an empty one be embedded.
	marker = "book" + extension
)

//go:embed *.json
var embedded embed.FS

// A Book is a set of records, ordered by name.
type Book []Record

// Embedded returns the book that the program was built with.
func Embedded() (Book, error) { return load(embedded, "") }

// Open reads the book in a folder: every .json file but book.json. It fails on
// a damaged or misnamed record, and on a newer format. It expands no instance.
func Open(dir string) (Book, error) { return load(os.DirFS(dir), dir) }

// load reads the records in a folder, which errors call dir.
func load(folder fs.FS, dir string) (Book, error) {
	files, err := fs.ReadDir(folder, ".")
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		// The path inside the folder is only ".".
		err = failure.Err
	}
	if err != nil {
		return nil, badinput.Errorf("the book %s: %w", dir, err)
	}
	var book Book
	for _, file := range files {
		name := file.Name()
		if !strings.HasSuffix(name, extension) || name == marker || name[0] == '.' {
			continue
		}
		record, err := readRecord(folder, name)
		if err != nil {
			return nil, badinput.Errorf("%s: %w", filepath.Join(dir, name), err)
		}
		book = append(book, record)
	}
	slices.SortFunc(book, func(a, b Record) int { return strings.Compare(a.Name(), b.Name()) })
	return book, nil
}

// readRecord reads one file, and checks that it is named after its category.
func readRecord(folder fs.FS, name string) (Record, error) {
	text, err := fs.ReadFile(folder, name)
	if err != nil {
		return Record{}, err
	}
	record, err := decode(text)
	if want := record.Name() + extension; err == nil && name != want {
		err = fmt.Errorf("the record belongs in %s", want)
	}
	return record, err
}

// Only returns the records of an algorithm and a benchmark. An empty one stands for any.
func (b Book) Only(algorithm string, benchmark lpbound.Benchmark) Book {
	return slices.DeleteFunc(slices.Clone(b), func(r Record) bool {
		return algorithm != "" && r.Algo != algorithm || benchmark != "" && r.Bound != benchmark
	})
}

// Find returns the record with that name, or else the only one whose name
// starts so. Its error lists the choices.
func (b Book) Find(name string) (Record, error) {
	var matches Book
	for _, r := range b {
		if r.Name() == name {
			return r, nil
		}
		if strings.HasPrefix(r.Name(), name) {
			matches = append(matches, r)
		}
	}
	switch {
	case len(matches) == 1:
		return matches[0], nil
	case len(matches) > 1:
		return Record{}, badinput.Errorf("%d records match; choose from %s", len(matches), matches.names())
	case len(b) == 0:
		return Record{}, badinput.Errorf("the book has no such record")
	}
	return Record{}, badinput.Errorf("no record is named %q; choose from %s", name, b.names())
}

func (b Book) names() string {
	names := make([]string, len(b))
	for i, r := range b {
		names[i] = r.Name()
	}
	return strings.Join(names, ", ")
}

// IsCheckoutBook reports whether dir is the folder of a checkout from which the built-in book is made.
func IsCheckoutBook(dir string) bool { return safefile.Exists(filepath.Join(dir, marker)) }
