package store_test

import (
	"io"
	"slices"
	"strings"
	"testing"

	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
	"daphnis/wiki/search"
	"daphnis/wiki/store"
)

func TestDeprecatedNamesStillWork(t *testing.T) {
	const ada store.Author = 1
	const bob store.Author = 2
	s := open(t, fixture.Files{})
	expect.NoError(t, s.Update("a.txt", ada, func([]byte) ([]byte, error) { return []byte("a page\n"), nil }))
	expect.NoError(t, s.SaveFile("a.txt", "text/plain", strings.NewReader("a file"), ada))
	expect.NoError(t, s.DeleteFile("a.txt", bob))
	expect.Equal(t, "the file is there after its deletion", s.HasFile("a.txt"), false)

	expect.NoError(t, s.RestoreFile("a.txt", ada))
	f, _, err := s.OpenFile("a.txt")
	expect.NoError(t, err)
	defer f.Close()
	content, err := io.ReadAll(f)
	expect.NoError(t, err)
	expect.Equal(t, "the restored file", string(content), "a file")

	expectActions(t, s.FileHistory("a.txt", 1, 10), store.DeletedFile, store.SavedFile)
	byAda := s.Select(10, func(c store.Change) bool { return c.Author == ada })
	expectActions(t, byAda, store.SavedFile, store.SavedFile, store.SavedPage)

	q, err := search.Compile("page")
	expect.NoError(t, err)
	expect.Equal(t, "the page may match", s.Page("a.txt").MayMatch(q.Probe), true)
}

func expectActions(t *testing.T, changes []store.Change, want ...store.Action) {
	t.Helper()
	var got []store.Action
	for _, c := range changes {
		got = append(got, c.Action)
	}
	if !slices.Equal(got, want) {
		t.Errorf("the actions are %d; want %d", got, want)
	}
}
