package store_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
	"daphnis/wiki/store"
)

// files waits for the watcher, which may be at work.
func (s opened) files() (files fixture.Files) {
	s.Holding(func() { files = s.filesNow() })
	return files
}

func (s opened) filesNow() fixture.Files { return fixture.ReadFiles(s.t, s.dir) }

func TestLongestNamesOfEveryScript(t *testing.T) {
	s := open(t, nil)
	longest := []string{strings.Repeat("한", 29), strings.Repeat("한", 83), strings.Repeat("é", 125), strings.Repeat("ệ", 83)}
	for _, name := range longest {
		for _, text := range []string{"one", "two", "three", ""} {
			expect.NoError(t, s.save(name, text))
			expect.NoError(t, s.SaveFile(name, "a/b", strings.NewReader(text), 1))
		}
		text, err := s.ReadRevision(name, 3)
		expect.NoError(t, err)
		expect.NoError(t, errors.Join(s.DeleteFile(name, 1), s.RestoreFile(name, 1)))
		expect.NoError(t, errors.Join(s.Erase(name, false), s.Erase(name, true)))
		expect.Equal(t, "revision 3", string(text), "three")
	}
}

func TestFileThatArrivesDuringASaveIsKept(t *testing.T) {
	for target, save := range map[string]func(opened) error{
		"page/A.gmi": func(s opened) error { return s.save("A", "ours") },
		"page/B.gmi": func(s opened) error { return s.save("B", "ours") },
		"file/f":     func(s opened) error { return s.SaveFile("f", "a/b", strings.NewReader("ours"), 1) },
		"file/g":     func(s opened) error { return s.SaveFile("g", "a/b", strings.NewReader("ours"), 1) },
	} {
		for _, when := range []string{"stage", "journal", "keep", "log", "move"} {
			s := open(t, beforeSave())
			arrived := false
			s.SetFault(func(step string) error {
				if step != when || arrived {
					return nil
				}
				arrived = true
				fixture.Files{"incoming": "theirs"}.Write(t, s.dir)
				return os.Rename(filepath.Join(s.dir, "incoming"), filepath.Join(s.dir, target))
			})
			expect.NoError(t, save(s))
			files := s.files()
			expect.Equal(t, target+" before "+when, files[target], "ours")
			expect.Equal(t, "copies of theirs", strings.Count(fmt.Sprint(files), ":theirs"), 1)
			expect.NoText(t, fmt.Sprint(files), "stage-")
		}
	}
}

// A kill can fall between the exchange that catches another program's file and the one that puts it back.
func TestCaughtFileIsPutBackAfterAKill(t *testing.T) {
	s := open(t, beforeSave())
	var killed fixture.Files
	s.SetFault(func(step string) error {
		if step == "move" {
			killed = s.filesNow()
		}
		return nil
	})
	expect.NoError(t, s.save("A", "ours"))
	for name := range killed {
		if strings.Contains(name, "stage-") {
			killed[name] = "theirs"
			killed["page/A.gmi"] = "ours"
		}
	}
	expect.Text(t, open(t, killed).content(), "1=one 2=two 3=theirs exists=true")
}

func TestTwinsDoNotBringBackWhatIsGone(t *testing.T) {
	twins := fixture.Files{
		"page/é.gmi":       "served",
		"page/e\u0301.gmi": "decomposed",
		"page/é.GMI":       "loud",
		"file/é":           "served",
		"file/e\u0301":     "twin",
	}
	for _, remove := range []func(opened) error{
		func(s opened) error { return s.save("é", "") },
		func(s opened) error { return s.Rename(store.Renaming{From: "é", To: "B"}, store.Edit{}) },
	} {
		s := open(t, twins)
		expect.NoError(t, errors.Join(remove(s), s.DeleteFile("é", 1)))
		s = open(t, s.files())
		expect.Equal(t, "the page or file is back", s.Page("é") != nil || s.HasFile("é"), false)
		for _, text := range []string{":decomposed", ":loud", ":twin"} {
			expect.Text(t, fmt.Sprint(s.files()), text)
		}
		expect.NoError(t, s.RestoreFile("é", 1))
		expect.Equal(t, "the restored file", s.files()["file/é"], "served")
	}
}

// A hard link stands in for a disk that ignores letter case: two names, one file.
func TestDiskThatIgnoresLetterCase(t *testing.T) {
	dir := t.TempDir()
	fixture.Files{"page/Foo.gmi": "page", "file/Foo": "file", "page/Bar.gmi": "bar"}.Write(t, dir)
	for _, name := range []string{"page/Foo.gmi", "file/Foo"} {
		expect.NoError(t, os.Link(filepath.Join(dir, name), filepath.Join(dir, strings.ToLower(name))))
	}
	s := openDir(t, dir)
	for _, err := range []error{
		s.save("foo", "x"),
		s.save("foo", ""),
		s.SaveFile("foo", "a/b", strings.NewReader("x"), 1),
		s.DeleteFile("foo", 1),
		s.Erase("foo", false),
	} {
		expect.Error(t, err, "“Foo” only in letter case")
	}
	expect.NoError(t, s.save("bar", "this disk tells them apart"))
}

func TestEraseOnAFullDisk(t *testing.T) {
	s := open(t, fixture.Files{"index": ""})
	for _, name := range []string{"Spam", "A", "Spam"} {
		edit := store.Edit{Note: &store.Note{Summary: "about " + name}}
		expect.NoError(t, s.Save(name, edit, func(old []byte) ([]byte, error) { return append(old, 'x'), nil }))
	}
	s.SetFault(func(string) error { return syscall.ENOSPC })
	expect.NoError(t, s.Erase("Spam", false))
	expect.NoText(t, fmt.Sprint(s.files()), "Spam")
	expect.Equal(t, "what is left", open(t, s.files()).History("A", 0, 1)[0].Note.Summary, "about A")
}

func (s opened) appendToA(line string) error {
	const name = "A"
	comment := store.Edit{Note: &store.Note{Kind: store.Commented}}
	return s.Save(name, comment, func(old []byte) ([]byte, error) { return append(old, line...), nil })
}

func TestAddedLinesKeepEveryRevisionInTwoCopies(t *testing.T) {
	s := open(t, nil)
	want := []string{""}
	for i := range 12 {
		if i == 6 {
			want = append(want, "tidied\n")
			expect.NoError(t, s.save("A", "tidied\n"))
		}
		line := fmt.Sprintln("comment", i)
		want = append(want, want[len(want)-1]+line)
		expect.NoError(t, s.appendToA(line))
	}
	s = open(t, s.files())
	for n := 1; n < len(want); n++ {
		text, err := s.ReadRevision("A", n)
		expect.NoError(t, err)
		expect.Equal(t, fmt.Sprint("revision ", n), string(text), want[n])
	}
	expect.Equal(t, "copies: one for each run, and the edit between", len(fixture.ReadFiles(t, s.dir+"/keep")), 3)

	fixture.Files{"keep/A/6.gmi": strings.Repeat("not what it was", 9)}.Write(t, s.dir)
	_, err := s.ReadRevision("A", 5)
	expect.Equal(t, "a revision whose copy was changed", err, store.ErrNotFound)
}

func TestNotesThatCannotBeUsedAreNamed(t *testing.T) {
	s := open(t, nil)
	expect.NoError(t, s.appendToA("a"))
	files := s.files()
	files["changes.notes"] += "{torn"
	s = open(t, files)
	expect.Text(t, s.log.String(), "changes.notes: line 3 is damaged")
	expect.NoError(t, s.appendToA("b"))
	expect.Equal(t, "the note after it", open(t, s.files()).History("A", 0, 1)[0].Note.Size, 2)

	files = s.files()
	zeros := strings.Repeat("\x00", 20<<10) // as a crash can leave them
	files["changes.notes"] = strings.Replace(files["changes.notes"], "{torn", zeros, 1)
	s = open(t, files)
	expect.Text(t, s.log.String(), "changes.notes: line 3 is damaged")
	expect.Equal(t, "the note after a long line", s.History("A", 0, 1)[0].Note != nil, true)

	files["changes.notes"] = `{"version":3}` + "\n"
	expect.Error(t, open(t, files).appendToA("b"), "newer version")
}

func TestOlderNotesStillYieldTheRevisionsThatTheyDescribe(t *testing.T) {
	s := open(t, nil)
	var older string
	for _, line := range []string{"a", "b", "c", "d", "e"} {
		expect.NoError(t, s.appendToA(line))
		if line == "b" {
			older = s.files()["changes.notes"]
		}
	}
	fixture.Files{"changes.notes": older}.Write(t, s.dir)
	s.Refresh()
	for _, s := range []opened{s, open(t, s.files())} {
		expect.Equal(t, "the content", s.content(), "1=a 2=ab 4=abcd 5=abcde exists=true | A:1 A:2 A:3 A:4 A:5")
	}
}

func TestNotesFindTheirLinesInAnyOrder(t *testing.T) {
	s := open(t, nil)
	for _, name := range []string{"A", "B & <C>", "D"} {
		note := store.Note{By: "a\"da", Summary: "about\t" + name + strings.Repeat("<", 400)}
		expect.NoError(t, s.Save(name, store.Edit{Note: &note}, func([]byte) ([]byte, error) { return []byte("x"), nil }))
	}

	files := s.files()
	lines := slices.Collect(strings.Lines(files["changes.notes"]))
	slices.Reverse(lines)
	const stray = `{"time": 9999999999, "name": "Z", "revision": "1", "author": "0001"}`
	files["changes.notes"] = "\ufeff" + stray + "\r\n" + strings.Join(lines, "")
	files["changes.log"] = fixture.ChangeLog("1|Phoebe|1|0001") + files["changes.log"]

	for _, s := range []opened{s, open(t, files)} {
		all := s.Select(3, func(c store.Change) bool { return c.Note != nil && c.Note.Summary != "" })
		expect.Equal(t, "changes with a summary", len(all), 3)
		for _, c := range all {
			want := store.Note{By: "a\"da", Summary: "about\t" + c.Name + strings.Repeat("<", 400), Delta: 1}
			expect.Equal(t, "the note", *c.Note, want)
		}
		expect.Equal(t, "problems", len(s.Problems()), 0)
	}
}

func TestFileSystemsWithoutTheRenameModes(t *testing.T) {
	for name, behave := range map[string]func(*store.Space){
		"ignored":    (*store.Space).IgnoreRenameModes,
		"EPERM":      func(s *store.Space) { s.RefuseRenameModes(syscall.EPERM) },
		"EINVAL":     func(s *store.Space) { s.RefuseRenameModes(syscall.EINVAL) },
		"ENOSYS":     func(s *store.Space) { s.RefuseRenameModes(syscall.ENOSYS) },
		"EOPNOTSUPP": func(s *store.Space) { s.RefuseRenameModes(syscall.EOPNOTSUPP) },
	} {
		s := open(t, beforeSave())
		behave(s.Space)
		expect.NoError(t, errors.Join(s.appendToA("+"), s.appendToA("+"), s.SaveFile("f", "a/new", strings.NewReader("new"), 1)))
		expect.NoError(t, s.save("B", "b"))
		expect.NoError(t, s.Rename(store.Renaming{From: "B", To: "C"}, store.Edit{}))
		expect.NoError(t, s.save("C", ""))

		const want = "1=one 2=two 3=two+ 4=two++ exists=true f=new,a/new | A:1 A:2 f:file A:3 A:4 f:file C:1 C:2 C:deleted"
		expect.Equal(t, name, s.content(), want)
	}
}

// In a container, a file that is mounted on its own can be written, but not replaced.
func (s opened) pinFiles() {
	s.SetFault(func(step string) error {
		if strings.HasPrefix(step, "rename changes.") {
			return syscall.EBUSY
		}
		return nil
	})
}

func TestLogThatCannotBeReplaced(t *testing.T) {
	s := open(t, beforeSave())
	s.pinFiles()
	expect.NoError(t, errors.Join(s.save("Spam", "x"), s.Rename(store.Renaming{From: "A", To: "B"}, store.Edit{})))
	expect.NoError(t, errors.Join(s.Erase("Spam", false), s.save("B", "four")))
	expect.Equal(t, "the changes", open(t, s.files()).changes(), "B:1 B:2 f:file B:3 B:4")

	// Version 0.2.0 wrote the log anew for a renaming, and was then stuck.
	s = open(t, nil)
	s.pinFiles()
	s.Holding(func() {
		fixture.Files{
			"page/B.gmi": "one", "keep/B/1.gmi": "one", "changes.log": fixture.ChangeLog("1|A|1|0001"),
			".daphnis/stage-L": fixture.ChangeLog("1|B|1|0001", "2|B|2|0001"),
			".daphnis/journal": `{"version":2,"delete":true,"moves":[{"from":"page/A.gmi","to":"page/B.gmi"},` +
				`{"from":"keep/A","to":"keep/B"},{"from":".daphnis/stage-L","to":"changes.log"}]}`,
		}.Write(t, s.dir)
	})
	expect.NoError(t, s.save("B", "three"))
	expect.Equal(t, "the changes", s.changes(), "B:1 B:2 B:3")
}
