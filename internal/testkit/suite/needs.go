package suite

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"daphnis/internal/testkit/expect"
)

// Program finds the first of some programs, or skips the test.
func Program(t testing.TB, names ...string) string {
	t.Helper()
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	Skip(t, names[0]+" is not installed")
	return ""
}

// Skip skips the test, or fails it if DAPHNIS_TEST_ALL is set, as it is in CI.
func Skip(t testing.TB, reason string) {
	t.Helper()
	if All() {
		t.Fatal(reason)
	}
	t.Skip(reason)
}

// Slow skips a test that takes seconds, unless DAPHNIS_TEST_ALL is set.
func Slow(t testing.TB) {
	t.Helper()
	if !All() {
		t.Skip("this test is slow; DAPHNIS_TEST_ALL=1 runs it")
	}
}

// Shared returns the path of reference data that lives beside the project, and
// skips the test without it.
func Shared(t testing.TB, name string) string {
	t.Helper()
	dir, err := os.Getwd()
	expect.NoError(t, err)
	for ; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			break
		}
	}
	path := filepath.Join(dir, "..", "shared", filepath.FromSlash(name))
	if _, err := os.Stat(path); err != nil {
		Skip(t, "the reference data "+name+" is not beside the project")
	}
	return path
}
