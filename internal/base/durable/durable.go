// Package durable writes files so that a crash leaves the old content or the
// new, never a part.
package durable

import (
	"cmp"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
)

// Replace puts data at path in one step. The file is readable by its owner alone.
func Replace(path string, data []byte) error {
	temp := path + ".tmp"
	err := os.Remove(temp)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if err := Create(temp, data, 0o600); err != nil {
		return err
	}
	if err := os.Rename(temp, path); err != nil {
		return errors.Join(err, os.Remove(temp))
	}
	return SyncDir(os.Open(filepath.Dir(path)))
}

// Create writes a new file that has its mode from the first moment. It fails
// if path exists, and leaves nothing behind on failure.
func Create(path string, data []byte, mode fs.FileMode) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return err
	}
	_, err = f.Write(data)
	err = Finish(f, err)
	if err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}

// Fill copies r into f, flushes f to the disk and closes it.
func Fill(f *os.File, r io.Reader) error {
	_, err := io.Copy(f, r)
	return Finish(f, err)
}

// Finish flushes f to the disk unless writing it failed with err, and closes it.
func Finish(f *os.File, err error) error {
	if err == nil {
		err = f.Sync()
	}
	closeErr := f.Close()
	return cmp.Or(err, closeErr)
}

// SyncDir takes the result of opening a folder and flushes its entries, which
// makes renames in it last.
func SyncDir(dir *os.File, err error) error {
	if err != nil {
		return err
	}
	if runtime.GOOS == "windows" { // cannot flush a folder
		return dir.Close()
	}
	return Finish(dir, nil)
}
