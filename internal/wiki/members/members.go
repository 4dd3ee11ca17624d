// Package members remembers which client certificate has given which token.
package members

import (
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"sync"
	"sync/atomic"

	"daphnis/certs"
	"daphnis/internal/base/durable"
)

const (
	version = 1
	// MaxPerToken is how many certificates one token can have. The oldest makes room.
	MaxPerToken = 1000
)

// A Mark stands for a token in the file, and does not give it away.
type Mark string

// MarkOf returns the mark of a token.
func MarkOf(secret certs.Secret, token string) Mark {
	return Mark(hex.EncodeToString(secret.Sum("member", []byte(token))[:16]))
}

type entry struct {
	Certificate string `json:"certificate"`
	Token       Mark   `json:"token"`
}

type file struct {
	Version int     `json:"version"`
	Entries []entry `json:"certificates"` // oldest first
}

// Book is safe for concurrent use. A nil Book knows nobody.
type Book struct {
	path  string
	marks atomic.Pointer[map[string][]Mark] // by certificate, newest first

	writing sync.Mutex
	entries []entry
}

// New returns an empty book that is saved at path.
func New(path string) *Book {
	b := &Book{path: path}
	b.use(nil)
	return b
}

// Open reads the book at path, which need not exist yet.
func Open(path string) (*Book, error) {
	b := New(path)
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return b, nil
	}
	if err != nil {
		return nil, err
	}
	var f file
	err = json.Unmarshal(data, &f)
	switch {
	case f.Version > version:
		return nil, fmt.Errorf("cannot use %q: a newer Daphnis wrote it", path)
	case err != nil || f.Version != version:
		return nil, fmt.Errorf("cannot use %q: it is damaged", path)
	}
	b.use(f.Entries)
	return b, nil
}

func (b *Book) use(entries []entry) {
	marks := map[string][]Mark{}
	for _, e := range slices.Backward(entries) {
		marks[e.Certificate] = append(marks[e.Certificate], e.Token)
	}
	b.entries = entries
	b.marks.Store(&marks)
}

// Marks returns the tokens that a certificate has given, the newest first.
func (b *Book) Marks(certificate certs.Fingerprint) []Mark {
	if b == nil {
		return nil
	}
	return (*b.marks.Load())[certificate.String()]
}

// Add notes that a certificate has given a token.
func (b *Book) Add(certificate certs.Fingerprint, token Mark) error {
	added := entry{certificate.String(), token}
	return b.change(func(entries []entry) []entry {
		entries = slices.DeleteFunc(entries, func(e entry) bool { return e == added })
		var theirs []int
		for i, e := range entries {
			if e.Token == token {
				theirs = append(theirs, i)
			}
		}
		if len(theirs) >= MaxPerToken {
			entries = slices.Delete(entries, theirs[0], theirs[0]+1)
		}
		return append(entries, added)
	})
}

// Remove forgets a certificate.
func (b *Book) Remove(certificate certs.Fingerprint) error {
	name := certificate.String()
	return b.change(func(entries []entry) []entry {
		return slices.DeleteFunc(entries, func(e entry) bool { return e.Certificate == name })
	})
}

// Keep forgets every token but these.
func (b *Book) Keep(tokens []Mark) error {
	return b.change(func(entries []entry) []entry {
		return slices.DeleteFunc(entries, func(e entry) bool { return !slices.Contains(tokens, e.Token) })
	})
}

// change takes effect only once it is on the disk.
func (b *Book) change(edit func([]entry) []entry) error {
	if b == nil {
		return nil
	}
	b.writing.Lock()
	defer b.writing.Unlock()
	entries := edit(slices.Clone(b.entries))
	if slices.Equal(entries, b.entries) {
		return nil
	}
	data, err := json.Marshal(file{version, entries})
	if err != nil {
		return err
	}
	if err := durable.Replace(b.path, append(data, '\n')); err != nil {
		return fmt.Errorf("cannot save who has signed in: %w", err)
	}
	b.use(entries)
	return nil
}
