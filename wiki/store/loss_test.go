package store_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"daphnis/internal/capsuletest"
	"daphnis/internal/expect"
	"daphnis/wiki/store"
)

func (s opened) files() capsuletest.Files { return capsuletest.ReadFiles(s.t, s.dir) }

func TestLongestNamesOfEveryScript(t *testing.T) {
	s := open(t, nil)
	for _, name := range []string{strings.Repeat("한", 29), strings.Repeat("한", 83), strings.Repeat("é", 125), strings.Repeat("ệ", 83)} {
		for _, text := range []string{"one", "two", "three", ""} {
			expect.NoError(t, s.save(name, text))
			expect.NoError(t, s.SaveFile(name, "a/b", strings.NewReader(text), 1))
		}
		text, err := s.ReadRevision(name, 3)
		expect.NoError(t, errors.Join(err, s.DeleteFile(name, 1), s.RestoreFile(name, 1), s.Erase(name, false), s.Erase(name, true)))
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
			s, arrived := open(t, beforeSave()), false
			s.SetFault(func(step string) error {
				if step != when || arrived {
					return nil
				}
				arrived = true
				capsuletest.Files{"incoming": "theirs"}.Write(t, s.dir)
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
	var killed capsuletest.Files
	s.SetFault(func(step string) error {
		if step == "move" {
			killed = s.files()
		}
		return nil
	})
	expect.NoError(t, s.save("A", "ours"))
	for name := range killed {
		if strings.Contains(name, "stage-") {
			killed[name], killed["page/A.gmi"] = "theirs", "ours"
		}
	}
	expect.Text(t, open(t, killed).content(), "1=one 2=theirs exists=true")
}

func TestTwinsDoNotBringBackWhatIsGone(t *testing.T) {
	twins := capsuletest.Files{"page/é.gmi": "served", "page/e\u0301.gmi": "decomposed", "page/é.GMI": "loud", "file/é": "served", "file/e\u0301": "twin"}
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
	capsuletest.Files{"page/Foo.gmi": "page", "file/Foo": "file", "page/Bar.gmi": "bar"}.Write(t, dir)
	for _, name := range []string{"page/Foo.gmi", "file/Foo"} {
		expect.NoError(t, os.Link(filepath.Join(dir, name), filepath.Join(dir, strings.ToLower(name))))
	}
	s := openDir(t, dir)
	for _, err := range []error{s.save("foo", "x"), s.save("foo", ""), s.SaveFile("foo", "a/b", strings.NewReader("x"), 1), s.DeleteFile("foo", 1), s.Erase("foo", false)} {
		expect.Error(t, err, "“Foo” only in letter case")
	}
	expect.NoError(t, s.save("bar", "this disk tells them apart"))
}

func TestEraseOnAFullDisk(t *testing.T) {
	s := open(t, capsuletest.Files{"index": ""})
	for _, name := range []string{"Spam", "A", "Spam"} {
		expect.NoError(t, s.Save(name, store.Edit{Note: &store.Note{Summary: "about " + name}}, func(old []byte) ([]byte, error) { return append(old, 'x'), nil }))
	}
	s.SetFault(func(string) error { return syscall.ENOSPC })
	expect.NoError(t, s.Erase("Spam", false))
	expect.NoText(t, fmt.Sprint(s.files()), "Spam")
	expect.Equal(t, "what is left", open(t, s.files()).History("A", 0, 1)[0].Note.Summary, "about A")
}

func (s opened) appendToA(line string) error {
	const name = "A"
	return s.Save(name, store.Edit{Note: &store.Note{Kind: store.Commented}}, func(old []byte) ([]byte, error) { return append(old, line...), nil })
}

func TestAddedLinesKeepEveryRevisionInTwoCopies(t *testing.T) {
	s, want := open(t, nil), []string{""}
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
	expect.Equal(t, "copies: one for each run, and the edit between", len(capsuletest.ReadFiles(t, s.dir+"/keep")), 3)

	capsuletest.Files{"keep/A/6.gmi": strings.Repeat("not what it was", 9)}.Write(t, s.dir)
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
	files["changes.notes"] = strings.Replace(files["changes.notes"], "{torn", strings.Repeat("\x00", 20<<10), 1) // as a crash can leave it
	s = open(t, files)
	expect.Text(t, s.log.String(), "changes.notes: line 3 is damaged")
	expect.Equal(t, "the note after a long line", s.History("A", 0, 1)[0].Note != nil, true)

	files["changes.notes"] = `{"version":2}` + "\n"
	expect.Error(t, open(t, files).appendToA("b"), "newer version")
}
