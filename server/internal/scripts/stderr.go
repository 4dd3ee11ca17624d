package scripts

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"daphnis/internal/base/textfile"
)

const (
	maxStderr     = 8 << 10 // of one run
	maxStderrFile = 1 << 20 // it then becomes FILE.1
)

// excerpt keeps the start of a script's standard error. That can hold a
// visitor's address or query, so it never goes to the server's log.
type excerpt struct{ text []byte }

func (e *excerpt) Write(p []byte) (int, error) {
	room := maxStderr - len(e.text)
	e.text = append(e.text, p[:min(len(p), room)]...)
	return len(p), nil
}

// appendTo must not run for two excerpts at once.
func (e *excerpt) appendTo(file, script string, now time.Time) error {
	if len(e.text) == 0 {
		return nil
	}
	entry := fmt.Appendf(nil, "%s %q\n", now.UTC().Format(time.RFC3339), script)
	for line := range strings.Lines(string(e.text)) {
		entry = fmt.Appendf(entry, "  %s\n", textfile.OneLine(strings.TrimRight(line, "\r\n")))
	}
	info, err := os.Lstat(file)
	if err == nil && info.Mode().IsRegular() && info.Size()+int64(len(entry)) > maxStderrFile {
		if err := os.Rename(file, file+".1"); err != nil {
			return err
		}
	}
	f, err := os.OpenFile(file, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600)
	if err != nil {
		return err
	}
	if opened, err := f.Stat(); err == nil && opened.Mode().IsRegular() {
		_ = f.Chmod(0o600) // another user's file keeps the mode that they chose
	}
	_, err = f.Write(entry)
	return errors.Join(err, f.Close())
}
