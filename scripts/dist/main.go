// Dist builds the release archives and their checksums. "make dist" runs it
// from the root of the checkout.
package main

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// A target is a system and processor, as GOOS and GOARCH name them.
type target struct{ system, arch string }

// A release is what its archives have in common.
type release struct {
	version, out string
	// source holds LICENSE, README.md, docs and proofs.
	source  fs.FS
	compile func(target) ([]byte, error)
}

func main() {
	log.SetFlags(0)
	log.SetPrefix("dist: ")
	goTool := flag.String("go", "go", "the go command")
	ldflags := flag.String("ldflags", "", "linker flags that stamp the binary")
	list := flag.String("targets", "", "GOOS/GOARCH pairs, with commas or spaces between")
	version := flag.String("version", "", "version in the archives' names (default devel)")
	out := flag.String("out", "dist", "folder to write to")
	flag.Parse()

	targets, err := parseTargets(*list)
	if err != nil {
		log.Fatal(err)
	}
	build := func(t target) ([]byte, error) { return compile(*goTool, *ldflags, t) }
	r := release{cmp.Or(*version, "devel"), *out, os.DirFS("."), build}
	if err := r.write(targets); err != nil {
		log.Fatal(err)
	}
}

func parseTargets(list string) ([]target, error) {
	var targets []target
	for pair := range strings.FieldsSeq(strings.ReplaceAll(list, ",", " ")) {
		system, arch, _ := strings.Cut(pair, "/")
		if system == "" || arch == "" {
			return nil, fmt.Errorf("target %q is not of the form linux/amd64", pair)
		}
		targets = append(targets, target{system, arch})
	}
	if len(targets) == 0 {
		return nil, errors.New("no targets")
	}
	return targets, nil
}

// compile returns the stochmatch binary for a target.
func compile(goTool, ldflags string, t target) ([]byte, error) {
	scratch, err := os.MkdirTemp("", "stochmatch-dist")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(scratch)
	binary := filepath.Join(scratch, "stochmatch")
	cmd := exec.Command(goTool, "build", "-trimpath", "-ldflags", "-s -w "+ldflags, "-o", binary, "./cmd/stochmatch")
	// The builder's own processor level must not narrow who can run the binary.
	cmd.Env = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+t.system, "GOARCH="+t.arch, "GOAMD64=v1", "GOARM64=v8.0")
	cmd.Stderr = os.Stderr
	if err := cmd.Run(); err != nil {
		return nil, err
	}
	return os.ReadFile(binary)
}

// write leaves an archive for each target in r.out, and their SHA256SUMS.
func (r release) write(targets []target) error {
	manual, err := readFiles(r.source, "LICENSE", "README.md", "docs", "proofs/check.py",
		"proofs/nested-1000.json")
	if err != nil {
		return err
	}
	if err := os.MkdirAll(r.out, 0o777); err != nil {
		return err
	}
	var sums bytes.Buffer
	for _, t := range targets {
		name, archive, err := r.archive(t, manual)
		if err != nil {
			return fmt.Errorf("%s/%s: %w", t.system, t.arch, err)
		}
		path := filepath.Join(r.out, name)
		if err := os.WriteFile(path, archive, 0o666); err != nil {
			return err
		}
		fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(archive), name)
		fmt.Println(path)
	}
	return os.WriteFile(filepath.Join(r.out, "SHA256SUMS"), sums.Bytes(), 0o666)
}

// archive returns a target's binary and the manual, packed as is usual on that system.
func (r release) archive(t target, manual []file) (name string, data []byte, err error) {
	binary, err := r.compile(t)
	if err != nil {
		return "", nil, err
	}
	program, extension, pack := "stochmatch", ".tar.gz", packTar
	if t.system == "windows" {
		program, extension, pack = "stochmatch.exe", ".zip", packZip
	}
	folder := strings.Join([]string{"stochmatch", r.version, t.system, t.arch}, "_")
	var archive bytes.Buffer
	err = pack(&archive, folder, append([]file{{program, 0o755, binary}}, manual...))
	return folder + extension, archive.Bytes(), err
}
