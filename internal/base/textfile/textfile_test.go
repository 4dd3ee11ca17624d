package textfile_test

import (
	"io"
	"strings"
	"testing"

	"daphnis/internal/base/textfile"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
)

func TestTextAsPeopleSaveIt(t *testing.T) {
	const text = "Café “one”\ntwo\n"
	for how, saved := range fixture.AsPeopleSave(t, text) {
		decoded, encoding := textfile.Decode([]byte(saved))
		expect.Equal(t, how, strings.TrimSpace(string(decoded)), strings.TrimSpace(text))
		if encoding != textfile.Windows1252 {
			r, err := textfile.Stream(strings.NewReader(saved))
			expect.NoError(t, err)
			streamed, err := io.ReadAll(r)
			expect.NoError(t, err)
			expect.Equal(t, how+", streamed", string(streamed), string(decoded))
		}
	}
}

func TestOneLineSteersNoDisplay(t *testing.T) {
	for text, want := range map[string]string{
		"a\tb é~":      "a\tb é~",
		"a\r\nb\u2028": "a  b ",
		"\x1b[2J":      "\ufffd[2J",
		"a\x7f":        "a\ufffd",
		"\u202e\xff":   "\ufffd\ufffd",
	} {
		expect.Equal(t, want, textfile.OneLine(text), want)
	}
	expect.Equal(t, "cut between characters", textfile.Truncate("aéé", 4), "aé")
}
