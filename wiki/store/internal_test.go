package store

import (
	"bytes"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/fsnotify/fsnotify"

	"daphnis/internal/testkit/expect"
)

// TestWithoutEvents makes a change that only an overflow, or polling, can bring to light.
func TestWithoutEvents(t *testing.T) {
	t.Parallel()
	for _, way := range []string{"overflow", "polling"} {
		t.Run(way, func(t *testing.T) {
			dir := t.TempDir()
			page := filepath.Join(dir, "page", "A.gmi")
			twin := filepath.Join(dir, "twin")
			expect.NoError(t, os.Mkdir(filepath.Dir(page), 0o777))
			expect.NoError(t, os.WriteFile(page, []byte("old"), 0o666))
			expect.NoError(t, os.Link(page, twin))

			w, err := Open(dir, slog.New(slog.DiscardHandler))
			expect.NoError(t, err)
			defer w.Close()
			if way == "polling" {
				w.watcher.stop()
				w.watcher = startWatcher(w, false)
			}
			expect.Equal(t, "events are used", w.watcher.notify != nil, way == "overflow" && hasCheapEvents)

			s, err := w.Space(".")
			expect.NoError(t, err)

			// A write through a hard link elsewhere makes no event in page/.
			expect.NoError(t, os.WriteFile(twin, []byte("longer"), 0o666))
			if w.watcher.notify != nil {
				w.watcher.notify.Errors <- fsnotify.ErrEventOverflow
			}
			expect.Eventually(t, "the change shows", func() bool { return s.Page("A").size == int64(len("longer")) })
		})
	}
}

func FuzzChangeLog(f *testing.F) {
	for _, seed := range []string{
		"1\x1fA\x1f1\x1f1463\n2\x1fA\x1f🖹\x1f1463\n3\x1fA\x1f1\x1f0000\n4\x1fA\x1f4\x1f7777\n",
		"\ufeff1\x1fcafe\u0301\x1f0\x1f\r\n2\x1f\xe9\x1f🖻\x1f9", "-1\x1f..\x1f00\x1f\n\x1f\x1f\x1f\x1f",
	} {
		f.Add([]byte(seed))
	}

	read := func(t *testing.T, log []byte) (rewritten []byte, damage []string) {
		d := newDraft(0)
		damage, err := eachLine(bytes.NewReader(log), d.addLine)
		expect.NoError(t, err)
		h := d.finish(func(string, int32) bool { return false })
		for i, r := range h.records {
			c := h.at(position(i + 1))
			lacksRevision := c.Action == SavedPage && c.Revision < 1
			if checkName(c.Name) != nil || int(r.previous) > i || lacksRevision {
				t.Fatalf("%+v", c)
			}
			rewritten = append(rewritten, c.line()...)
		}
		return rewritten, damage
	}

	f.Fuzz(func(t *testing.T, log []byte) {
		once, _ := read(t, log)
		if twice, damage := read(t, once); !bytes.Equal(once, twice) || damage != nil {
			t.Fatalf("%q reads back as %q, %q", once, twice, damage)
		}
	})
}

func TestDiskThatNumbersEachSpellingApart(t *testing.T) {
	for entries, want := range map[string]string{"Bar Foo": "Foo", "Foo foo": "", "foo": ""} {
		other := takenFor("foo", strings.Fields(entries), strings.Clone, func(string) bool { return false })
		expect.Equal(t, entries, other, want)
	}
}
