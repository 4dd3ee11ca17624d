package store_test

import (
	"errors"
	"fmt"
	"io"
	"log/slog"
	"maps"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
	"daphnis/wiki/internal/undo"
	"daphnis/wiki/store"
)

// opened is the top space of a wiki that is open until the test ends.
type opened struct {
	*store.Space
	t   *testing.T
	dir string
	log *fixture.Log
	// stop closes it early.
	stop func()
}

func open(t *testing.T, files fixture.Files) opened {
	t.Helper()
	dir := t.TempDir()
	files.Write(t, dir)
	return openDir(t, dir)
}

func openDir(t *testing.T, dir string) opened {
	t.Helper()
	log := new(fixture.Log)
	w, err := store.Open(dir, slog.New(slog.NewTextHandler(log, nil)))
	expect.NoError(t, err)
	stop := sync.OnceFunc(func() { expect.NoError(t, w.Close()) })
	t.Cleanup(stop)
	s, err := w.Space(".")
	expect.NoError(t, err)
	return opened{s, t, dir, log, stop}
}

// eraseIn erases a page as `daphnis erase` does, beside the server.
func eraseIn(t *testing.T, dir, name string) error {
	w, err := store.Inspect(dir)
	expect.NoError(t, err)
	defer w.Close()
	s, err := w.Space(".")
	expect.NoError(t, err)
	return s.Erase(name, false)
}

func (s opened) save(name, text string) error {
	return s.Update(name, 0o1234, func([]byte) ([]byte, error) { return []byte(text), nil })
}

// changes writes the log, oldest first, as "A:1 A:deleted f:file".
func (s opened) changes() string {
	var list []string
	for _, c := range slices.Backward(s.Changes(0, 1000, false)) {
		list = append(list, c.Name+":"+[]string{fmt.Sprint(c.Revision), "deleted", "file", "deleted-file"}[c.Action])
	}
	return strings.Join(list, " ")
}

// content writes all that there is of the page A and the file f, and the log.
func (s opened) content() string {
	var b strings.Builder
	for n := range 6 {
		if text, err := s.ReadRevision("A", n); !errors.Is(err, store.ErrNotFound) {
			fmt.Fprintf(&b, "%d=%s ", n, text)
		}
	}
	fmt.Fprintf(&b, "exists=%t ", s.Page("A") != nil)
	if f, mediaType, err := s.OpenFile("f"); err == nil {
		data, _ := io.ReadAll(f)
		expect.NoError(s.t, f.Close())
		fmt.Fprintf(&b, "f=%s,%s ", data, mediaType)
	}
	return b.String() + "| " + s.changes()
}

func TestWhatWeWriteIsPhoebesLayout(t *testing.T) {
	s := open(t, nil)
	for _, text := range []string{"one", "two", "two", "", "three"} {
		expect.NoError(t, s.save("Café?", text))
	}
	expect.NoError(t, s.SaveFile("f", "image/png", strings.NewReader("png"), 7))
	expect.NoError(t, s.SaveFile("g", "image/gif", strings.NewReader("gif"), 7))
	expect.NoError(t, s.DeleteFile("g", 7))

	files := fixture.ReadFiles(t, s.dir)
	var log strings.Builder
	for line := range strings.Lines(files["changes.log"]) {
		log.WriteString(strings.TrimLeft(line, "0123456789"))
	}
	files["changes.log"] = log.String()
	maps.DeleteFunc(files, func(name, _ string) bool { return strings.HasPrefix(name, ".daphnis/current/") })
	expect.Equal(t, "the files", fmt.Sprintf("%q", files), fmt.Sprintf("%q", fixture.Files{
		"page/Café?.gmi":     "three",
		"keep/Café?/1.gmi":   "one",
		"keep/Café?/2.gmi":   "two",
		"file/f":             "png",
		"meta/f":             "content-type: image/png\n",
		"keep-file/g/1":      "gif",
		"keep-file/g/1.meta": "content-type: image/gif\n",
		"changes.log": fixture.ChangeLog(
			"|Café?|1|1234", "|Café?|2|1234", "|Café?|🖹|1234", "|Café?|3|1234",
			"|f|0|0007", "|g|0|0007", "|g|🖻|0007",
		),
		"index":               "Café?\n",
		".daphnis/lock":       "",
		".daphnis/.gitignore": "*\n",
	}))
}

func TestConcurrentEditsEachBecomeARevision(t *testing.T) {
	s := open(t, nil)
	var editors sync.WaitGroup
	for range 20 {
		editors.Go(func() {
			if err := s.Update("A", 1, func(old []byte) ([]byte, error) { return append(old, 'x'), nil }); err != nil {
				t.Error(err)
			}
		})
	}
	editors.Wait()
	history := s.History("A", 0, 100)
	expect.Equal(t, "changes", len(history), 20)
	for i, c := range history {
		text, err := s.ReadRevision("A", 20-i)
		expect.NoError(t, err)
		expect.Equal(t, "number and length", [2]int{int(c.Revision), len(text)}, [2]int{20 - i, 20 - i})
	}
}

func TestKeepIsTheTruth(t *testing.T) {
	s := open(t, fixture.Files{
		"page/A.gmi":       "ten",
		"keep/A/2.gmi":     "two",
		"keep/A/9.gmi":     "nine",
		"keep/A/notes.txt": "",
		"changes.log":      "1\x1fA\x1f3\x1f0001",
	})
	expect.NoError(t, s.save("A", "eleven"))
	r, err := s.Revisions("A")
	expect.NoError(t, err)
	expect.Equal(t, "revisions", fmt.Sprint(r), "{[2 9 10] 11}")
	expect.Equal(t, "a log that lacked its last newline", open(t, fixture.ReadFiles(t, s.dir)).changes(), "A:3 A:11")
}

func TestDamagedLinesAreReportedAndSkipped(t *testing.T) {
	s := open(t, fixture.Files{"page/A.gmi": "a", "changes.log": "\ufeff" + fixture.ChangeLog(
		"1|A|1|0001\r",
		"garbage",
		"",
		"x|A|2|0001",
		"2|../x|1|0001",
		"3|A|two|0001",
		strings.Repeat("x", 100_000),
		"4|A|2|0001",
	)})
	expect.Equal(t, "the rest", s.changes(), "A:1 A:2")
	expect.Text(t, s.log.String(), "changes.log: line 2 is damaged", "line 4", "line 5", "line 6", "line 7", "too long")

	ruined := open(t, fixture.Files{"changes.log": strings.Repeat("x\n", 25)})
	expect.Text(t, ruined.log.String(), "line 10", "and so were 15 more lines")
}

func TestTwoServersCannotOpenOneWiki(t *testing.T) {
	_, err := store.Open(open(t, nil).dir, slog.New(slog.DiscardHandler))
	expect.Error(t, err, "in use by another server")
}

func TestPhoebesIndexIsKeptTrue(t *testing.T) {
	index := func(s opened) string { return fixture.ReadFiles(t, s.dir)["index"] }
	for was, want := range map[string]string{
		"Zürich\nA\n":  "Zürich\nA\n",
		"A\n":          "A\nZürich\n",
		"A\nA\n":       "A\nZürich\n",
		"A\nZÃ¼rich\n": "A\nZürich\n",
	} {
		expect.Equal(t, was, index(open(t, fixture.Files{"page/A.gmi": "a", "page/Zürich.gmi": "z", "index": was})), want)
	}
	expect.Equal(t, "where there was none", index(open(t, fixture.Files{"page/Zürich.gmi": "z"})), "Zürich\n")
	s := open(t, nil)
	expect.NoError(t, errors.Join(s.save("A", "a"), s.save("B", "b"), s.save("C", "c"), s.save("A", ""), s.Erase("C", false)))
	expect.NoError(t, s.Rename(store.Renaming{From: "B", To: "É"}, store.Edit{}))
	expect.Equal(t, "after changes", index(s), "É\n")
}

func TestErase(t *testing.T) {
	s := open(t, nil)
	for _, edit := range [][2]string{{"Spam", "buy"}, {"A", "a"}, {"Spam", "buy now"}} {
		expect.NoError(t, s.save(edit[0], edit[1]))
	}
	expect.NoError(t, s.SaveFile("Spam", "image/png", strings.NewReader("picture"), 1))

	w, err := store.Inspect(s.dir)
	expect.NoError(t, err)
	defer w.Close()
	other, err := w.Space(".")
	expect.NoError(t, err)
	expect.NoError(t, other.Erase("Spam", false))
	expect.Equal(t, "once more", other.Erase("Spam", false), store.ErrNotFound)
	expect.NoError(t, s.save("A", "b")) // before the watcher has seen it
	expect.Equal(t, "the log", s.changes(), "A:1 Spam:file A:2")
	expect.Equal(t, "the page", s.Page("Spam"), nil)
	expect.NoText(t, fmt.Sprint(fixture.ReadFiles(t, s.dir)), "buy")

	expect.NoError(t, other.Erase("Spam", true))
	expect.Eventually(t, "the server notices", func() bool { return s.changes() == "A:1 A:2" })
	expect.NoText(t, fmt.Sprint(fixture.ReadFiles(t, s.dir)), "Spam")
}

func (s opened) rename(from, to string) error {
	theirs := store.Renaming{From: "Comments on " + from, To: "Comments on " + to}
	return s.Rename(store.Renaming{From: from, To: to}, store.Edit{}, theirs)
}

func TestEraseLeavesNoFormerName(t *testing.T) {
	for erased, want := range map[string]string{"Secret": "B:1 Comments on B:1 B:2 B:3", "B": "Comments on B:1"} {
		s := open(t, nil)
		expect.NoError(t, errors.Join(s.save("Secret", "a"), s.save("Comments on Secret", "c")))
		expect.NoError(t, errors.Join(s.rename("Secret", "A"), s.rename("A", "B"), eraseIn(t, s.dir, erased)))
		s.Refresh()
		expect.NoText(t, fmt.Sprint(s.files()), "Secret")
		expect.Equal(t, "where the name leads", s.MovedTo("Secret"), "")
		expect.Equal(t, "the changes", s.changes(), want)
	}
}

func TestErasingSpamLeavesTheWayBackToItsName(t *testing.T) {
	s := open(t, nil)
	eve := undo.Scope{Author: "eve"}
	expect.NoError(t, errors.Join(s.save("A", "good"), s.Rename(store.Renaming{From: "A", To: "Pills"}, by("eve", store.Note{}))))
	expect.NoError(t, errors.Join(s.save("A", "spam"), eraseIn(t, s.dir, "A")))
	twice := open(t, s.files())
	s.Refresh()
	s.RollBack(eve, store.Edit{})
	expect.Text(t, s.content(), "3=good exists=true")

	expect.NoError(t, twice.Erase("A", false))
	outcomes, _ := twice.RollBack(eve, store.Edit{})
	expect.Equal(t, "the outcomes", fmt.Sprint(outcomes), fmt.Sprint([]undo.Outcome{{Name: "Pills", Err: undo.ErrNameErased}}))
}

func TestRenamingOnlyAddsLinesThatPhoebeReads(t *testing.T) {
	s := open(t, beforeSave())
	expect.NoError(t, s.rename("A", "B"))
	added, _ := strings.CutPrefix(s.files()["changes.log"], beforeSave()["changes.log"])
	untimed := regexp.MustCompile(`\d{10}`).ReplaceAllString(added, "")
	expect.Equal(t, "the new lines", untimed, fixture.ChangeLog("|A|🖹|0000", "|B|3|0000"))
	expect.Text(t, fmt.Sprint(s.files()), "index:B\n", "keep/B/1.gmi:one", "keep/B/2.gmi:two", "page/B.gmi:two")
}
