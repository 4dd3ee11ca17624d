package scripts

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
)

// maxFirstLine is as much of "#!…" as Linux reads.
const maxFirstLine = 256

// whyNoStart returns what is wrong with a script's first line, or nil. The
// system's own errors for these mistakes name neither the line nor the interpreter.
func whyNoStart(file string) error {
	f, err := os.Open(file)
	if err != nil {
		return nil //nolint:nilerr // a compiled program need not be readable
	}
	defer f.Close()
	start, _ := io.ReadAll(io.LimitReader(f, maxFirstLine)) // what could be read is judged
	line, _, _ := bytes.Cut(start, []byte("\n"))
	command, isScript := bytes.CutPrefix(line, []byte("#!"))
	words := bytes.Fields(command)
	switch {
	case !isScript && bytes.IndexByte(start, 0) >= 0: // compiled
		return nil
	case !isScript || len(words) == 0:
		return errors.New(`it does not start with a line like "#!/bin/sh"`)
	case bytes.HasSuffix(line, []byte("\r")):
		return errors.New("its lines end in CRLF; save it with LF")
	}
	interpreter := string(words[0])
	if _, err := os.Stat(interpreter); err != nil && filepath.IsAbs(interpreter) {
		return fmt.Errorf("its interpreter, %q, is not installed", interpreter)
	}
	return nil
}
