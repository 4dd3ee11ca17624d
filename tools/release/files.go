package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"
)

type file struct {
	name string // slash-separated
	data []byte
	mode fs.FileMode
}

type files []file

func (list files) under(dir string) files {
	moved := slices.Clone(list)
	for i := range moved {
		moved[i].name = dir + "/" + moved[i].name
	}
	return moved
}

func (list files) write(dir string) error {
	for _, f := range list {
		path := filepath.Join(dir, filepath.FromSlash(f.name))
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
			return err
		}
		if err := os.WriteFile(path, f.data, f.mode); err != nil {
			return err
		}
	}
	return nil
}

// pack makes the kind of archive that the target's users expect.
func (t target) pack(base string, content files) (file, error) {
	if t.os == "windows" {
		data, err := content.zip()
		return file{base + ".zip", data, 0o644}, err
	}
	data, err := content.tar()
	return file{base + ".tar.gz", gzipped(data), 0o644}, err
}

func (list files) tar() ([]byte, error) {
	var out bytes.Buffer
	w := tar.NewWriter(&out)
	now := time.Now().Truncate(time.Second)
	for _, f := range list {
		header := tar.Header{Name: f.name, Mode: int64(f.mode), Size: int64(len(f.data)), ModTime: now}
		if err := w.WriteHeader(&header); err != nil {
			return nil, err
		}
		_, _ = w.Write(f.data) // Close reports a failure
	}
	err := w.Close()
	return out.Bytes(), err
}

func (list files) zip() ([]byte, error) {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for _, f := range list {
		entry, err := w.CreateHeader(&zip.FileHeader{Name: f.name, Method: zip.Deflate, Modified: time.Now()})
		if err != nil {
			return nil, err
		}
		_, _ = entry.Write(f.data) // into memory
	}
	err := w.Close()
	return out.Bytes(), err
}

func gzipped(data []byte) []byte {
	var out bytes.Buffer
	w, _ := gzip.NewWriterLevel(&out, gzip.BestCompression) // fails only for an unknown level
	_, _ = w.Write(data)                                    // into memory
	_ = w.Close()
	return out.Bytes()
}
