// Package suite sets how a package's tests run: quickly by default, and
// thoroughly with DAPHNIS_TEST_ALL=1.
package suite

import (
	"flag"
	"os"
)

// All reports whether DAPHNIS_TEST_ALL is set, as it is in CI.
func All() bool { return os.Getenv("DAPHNIS_TEST_ALL") != "" }

// Sample returns few, or all if DAPHNIS_TEST_ALL is set.
func Sample[T any](few, all T) T {
	if All() {
		return all
	}
	return few
}

// Prepare is for the TestMain of a package whose tests save much or wait long.
//
// Each save is flushed several times, which on a disk takes longer than all else in
// such tests. So their files go to a file system in memory if there is one, unless
// TMPDIR or DAPHNIS_TEST_ALL is set.
func Prepare() {
	if dir, ok := memoryDir(); ok && !All() && os.Getenv("TMPDIR") == "" {
		_ = os.Setenv("TMPDIR", dir) // fails only for a malformed name
	}

	// Parallel tests mostly wait for a timer, so they need no core each. -parallel overrides this.
	if err := flag.Set("test.parallel", "8"); err != nil {
		panic(err)
	}
}
