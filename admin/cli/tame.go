package cli

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"unicode"
	"unicode/utf8"

	"daphnis/wiki/gemtext"
)

// print copies a reply's body to standard output.
func (env *Env) print(body io.Reader) error {
	if isTerminal(env.Stdout) {
		return copyTamed(env.Stdout, body)
	}
	_, err := io.Copy(env.Stdout, body)
	return err
}

// copyTamed copies text to a terminal. Colours pass; any other control
// character could move the cursor, retitle the window or worse, and is replaced.
func copyTamed(terminal io.Writer, text io.Reader) error {
	in := bufio.NewReader(text)
	out := bufio.NewWriter(terminal)
	coloured := false
	for {
		r, _, err := in.ReadRune()
		switch {
		case err != nil:
			if coloured {
				_, _ = out.WriteString(gemtext.Reset)
			}
			if errors.Is(err, io.EOF) {
				err = nil
			}
			return errors.Join(err, out.Flush())
		case r == '\r':
			continue
		case r == '\x1b' && startsColour(in):
			coloured = true
		case unicode.IsControl(r) && r != '\n' && r != '\t':
			r = utf8.RuneError
		}
		if _, err := out.WriteRune(r); err != nil {
			return err
		}
	}
}

func startsColour(in *bufio.Reader) bool {
	ahead, _ := in.Peek(64)
	parameters, ok := bytes.CutPrefix(ahead, []byte("["))
	return ok && bytes.HasPrefix(bytes.TrimLeft(parameters, "0123456789;"), []byte("m"))
}
