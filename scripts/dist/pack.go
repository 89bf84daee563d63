package main

import (
	"archive/tar"
	"archive/zip"
	"compress/gzip"
	"errors"
	"io"
	"io/fs"
	"path"
	"strings"
	"time"
)

// Every file has the same date, so that equal contents give an equal archive.
var fileDate = time.Date(2000, time.January, 1, 0, 0, 0, 0, time.UTC)

// A file is one entry of an archive.
type file struct {
	name string
	mode fs.FileMode
	data []byte
}

// readFiles reads the files at and below the roots, except hidden ones.
func readFiles(source fs.FS, roots ...string) (files []file, err error) {
	visit := func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || strings.Contains(name, "/.") {
			return err
		}
		data, err := fs.ReadFile(source, name)
		files = append(files, file{name, 0o644, data})
		return err
	}
	for _, root := range roots {
		if err := fs.WalkDir(source, root, visit); err != nil {
			return nil, err
		}
	}
	return files, nil
}

func packTar(w io.Writer, folder string, files []file) error {
	compressed := gzip.NewWriter(w)
	archive := tar.NewWriter(compressed)
	for _, f := range files {
		header := tar.Header{
			Name: path.Join(folder, f.name), Mode: int64(f.mode), Size: int64(len(f.data)), ModTime: fileDate,
		}
		if err := archive.WriteHeader(&header); err != nil {
			return err
		}
		if _, err := archive.Write(f.data); err != nil {
			return err
		}
	}
	return errors.Join(archive.Close(), compressed.Close())
}

func packZip(w io.Writer, folder string, files []file) error {
	archive := zip.NewWriter(w)
	for _, f := range files {
		header := zip.FileHeader{Name: path.Join(folder, f.name), Method: zip.Deflate, Modified: fileDate}
		header.SetMode(f.mode)
		entry, err := archive.CreateHeader(&header)
		if err != nil {
			return err
		}
		if _, err := entry.Write(f.data); err != nil {
			return err
		}
	}
	return archive.Close()
}
