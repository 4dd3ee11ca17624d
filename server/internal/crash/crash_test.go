package crash_test

import (
	"log/slog"
	"strings"
	"testing"

	"daphnis/internal/testkit/expect"
	"daphnis/server/internal/crash"
)

func TestPanicIsLoggedWithoutWhatAVisitorSent(t *testing.T) {
	var log strings.Builder
	recovered := 0
	for _, fault := range []func(){func() { panic("SECRET") }, func() { _ = []int{}[recovered] }, func() {}} {
		func() {
			defer crash.Recover(slog.New(slog.NewTextHandler(&log, nil)), func() { recovered++ })
			fault()
		}()
	}
	expect.Equal(t, "panics", recovered, 2)
	expect.Text(t, log.String(), "crash_test.go", "index out of range")
	expect.NoText(t, log.String(), "SECRET")
}
