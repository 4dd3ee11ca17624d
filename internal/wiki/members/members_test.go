package members

import (
	"encoding/binary"
	"os"
	"path/filepath"
	"testing"

	"daphnis/certs"
	"daphnis/internal/testkit/expect"
)

func numbered(n int) (f certs.Fingerprint) {
	binary.BigEndian.PutUint32(f[:], uint32(n))
	return f
}

func TestOneTokenCannotPushOutAnothersCertificates(t *testing.T) {
	path := filepath.Join(t.TempDir(), "members.json")
	b := New(path)
	entries := []entry{{numbered(0).String(), "other"}}
	for n := 1; n <= MaxPerToken; n++ {
		entries = append(entries, entry{numbered(n).String(), "busy"})
	}
	b.use(entries)
	expect.NoError(t, b.Add(numbered(MaxPerToken+1), "busy"))

	b, err := Open(path)
	expect.NoError(t, err)
	for n, want := range map[int]int{0: 1, 1: 0, 2: 1, MaxPerToken + 1: 1} {
		expect.Equal(t, "the tokens of "+numbered(n).String(), len(b.Marks(numbered(n))), want)
	}
}

func TestOtherVersionsAreRefused(t *testing.T) {
	path := filepath.Join(t.TempDir(), "members.json")
	for content, want := range map[string]string{
		`{"version":2,"certificates":{}}`: "newer",
		`{}`:                              "damaged",
		`{"version":1,`:                   "damaged",
	} {
		expect.NoError(t, os.WriteFile(path, []byte(content), 0o600))
		_, err := Open(path)
		expect.Error(t, err, want)
	}
}
