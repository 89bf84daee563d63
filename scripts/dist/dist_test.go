package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"testing"
	"testing/fstest"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func unpackTar(data []byte) (files []file) {
	archive := tar.NewReader(must(gzip.NewReader(bytes.NewReader(data))))
	for header, err := archive.Next(); err != io.EOF; header, err = archive.Next() {
		files = append(files, file{must(header, err).Name, fs.FileMode(header.Mode), must(io.ReadAll(archive))})
	}
	return files
}

func unpackZip(data []byte) (files []file) {
	for _, f := range must(zip.NewReader(bytes.NewReader(data), int64(len(data)))).File {
		files = append(files, file{f.Name, f.Mode(), must(io.ReadAll(must(f.Open())))})
	}
	return files
}

func TestArchives(t *testing.T) {
	source := fstest.MapFS{}
	manual := []string{"LICENSE", "README.md", "docs/images/a.png", "docs/model.md",
		"proofs/check.py", "proofs/nested-1000.json"}
	for _, name := range append(manual, "docs/.model.md.swp", "go.mod") {
		source[name] = &fstest.MapFile{Data: []byte(name)}
	}
	r := release{"v1.2.3", t.TempDir(), source, func(t target) ([]byte, error) { return []byte(t.arch), nil }}
	if err := r.write(must(parseTargets("linux/arm64, windows/amd64"))); err != nil {
		t.Fatal(err)
	}
	var sums []byte
	for _, c := range []struct {
		folder, extension, program, binary string
		unpack                             func([]byte) []file
	}{
		{"stochmatch_v1.2.3_linux_arm64", ".tar.gz", "stochmatch", "arm64", unpackTar},
		{"stochmatch_v1.2.3_windows_amd64", ".zip", "stochmatch.exe", "amd64", unpackZip},
	} {
		want := []file{{c.folder + "/" + c.program, 0o755, []byte(c.binary)}}
		for _, name := range manual {
			want = append(want, file{c.folder + "/" + name, 0o644, []byte(name)})
		}
		data := must(os.ReadFile(filepath.Join(r.out, c.folder+c.extension)))
		if got := c.unpack(data); !reflect.DeepEqual(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
		sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(data), c.folder+c.extension)
	}
	if got := must(os.ReadFile(filepath.Join(r.out, "SHA256SUMS"))); !bytes.Equal(got, sums) {
		t.Errorf("got checksums\n%swant\n%s", got, sums)
	}
}

func TestBadTargets(t *testing.T) {
	for _, list := range []string{"", "linux", "linux/amd64,/arm64"} {
		if _, err := parseTargets(list); err == nil {
			t.Errorf("%q was accepted", list)
		}
	}
}
