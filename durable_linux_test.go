package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/suite"
)

// Only the kernel can say whether a file was flushed.
func TestASaveIsFlushedBeforeItIsAcknowledged(t *testing.T) {
	suite.Slow(t) // not every system allows tracing
	strace := suite.Program(t, "strace")
	dir := newCapsule(t, "")
	trace := filepath.Join(t.TempDir(), "trace")
	// With -D, the process that is started is the server itself.
	traced := exec.Command(strace, "-D", "-f", "-y", "-o", trace, "-e", "trace=/^(fsync|rename)", "daphnis", "serve", dir)
	p := capsuletest.Launch(t, traced)
	p.Save("/page/A", "new text")
	expect.NoError(t, p.Cmd.Process.Signal(unix.SIGKILL)) // whatever was put off is lost
	p.ExitCode()
	data, err := os.ReadFile(trace)
	expect.NoError(t, err)
	var calls []string
	syncOrRename := regexp.MustCompile(`fsync\(\d+<[^>]*/wiki/([^>-]*)|rename\w*\(.*, "([^"]*\.gmi)"`)
	for _, m := range syncOrRename.FindAllStringSubmatch(string(data), -1) {
		calls = append(calls, m[1]+m[2])
	}
	expect.Text(t, strings.Join(calls, " ")+" ",
		".daphnis/stage ", ".daphnis/journal ", ".daphnis ",
		".daphnis/stage ", "1.gmi ", "keep/A ",
		"changes.notes ", "changes.log ",
		"A.gmi ", "page ",
	)
}
