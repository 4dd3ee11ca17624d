package static_test

import (
	"strings"
	"testing"

	"daphnis/internal/static"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
)

func TestNoteOnAZoneSaysHowToServeIt(t *testing.T) {
	dir := t.TempDir()
	fixture.Files{".molly": "[CertificateZones]\n'^/diary/' = ['00']\n", "diary/a.gmi": "text"}.Write(t, dir)
	notes := static.Mount{Path: "/", Dir: dir}.Withheld(t.Context())
	expect.Text(t, strings.Join(notes, "\n"), `it is in the certificate zone "^/diary/"`, "to serve it, delete the zone there")
}
