package durable_test

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"daphnis/internal/base/durable"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
	"daphnis/internal/testkit/suite"
)

func TestCreateOverwritesNothingAndReplaceLeavesNothing(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "a")
	fixture.Files{"a": "old", "a.tmp": "left by a crash"}.Write(t, dir)
	expect.Error(t, durable.Create(path, []byte("new"), 0o600), "exists")
	expect.Equal(t, "after Create", fixture.ReadFiles(t, dir)["a"], "old")
	expect.NoError(t, durable.Replace(path, []byte("new")))
	files := fixture.ReadFiles(t, dir)
	expect.Equal(t, "after Replace", files["a"], "new")
	expect.Equal(t, "files", len(files), 1)
}

func TestWhatCannotBeFlushedIsAnError(t *testing.T) {
	if runtime.GOOS != "linux" {
		suite.Skip(t, "it takes a system that refuses to flush a pipe")
	}
	r, w, err := os.Pipe()
	expect.NoError(t, err)
	expect.Error(t, durable.Finish(w, nil), "sync")
	expect.Error(t, durable.SyncDir(r, nil), "sync")
}
