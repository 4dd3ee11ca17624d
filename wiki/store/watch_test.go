package store_test

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
)

func (s opened) awaitChanges(want string) {
	s.t.Helper()
	defer func() { expect.Equal(s.t, "the changes", s.changes(), want) }()
	expect.Eventually(s.t, "the changes show", func() bool { return s.changes() == want })
}

func TestFolderThatAppearsOrIsReplaced(t *testing.T) {
	t.Parallel()
	s := open(t, nil)
	fixture.Files{"new/A.gmi": "a", "new/.#A.gmi": "", "new/A.gmi~": "", "new/._A.gmi": ""}.Write(t, s.dir)
	expect.NoError(t, os.Rename(filepath.Join(s.dir, "new"), filepath.Join(s.dir, "page")))
	s.awaitChanges("A:1")

	expect.NoError(t, os.RemoveAll(filepath.Join(s.dir, "page")))
	s.awaitChanges("A:1 A:deleted")
	fixture.Files{"page/B.gmi": "b"}.Write(t, s.dir)
	s.awaitChanges("A:1 A:deleted B:1")
	fixture.Files{"page/C.gmi": "c"}.Write(t, s.dir)
	s.awaitChanges("A:1 A:deleted B:1 C:1")
}

func TestOwnSavesAndMereTouchesAreNoChangeOnDisk(t *testing.T) {
	s := open(t, nil)
	expect.NoError(t, s.save("A", "a"))
	expect.NoError(t, os.Chtimes(filepath.Join(s.dir, "page/A.gmi"), time.Time{}, time.Unix(1e9, 0)))
	fixture.Files{"page/Z.gmi": "z"}.Write(t, s.dir)
	s.awaitChanges("A:1 Z:1")
}

func TestEditKeepsWhatWasWrittenOnDiskJustBefore(t *testing.T) {
	s := open(t, nil)
	fixture.Files{"page/A.gmi": "by hand"}.Write(t, s.dir)
	expect.NoError(t, s.save("A", "by Titan"))
	expect.Equal(t, "the content", s.content(), "1=by hand 2=by Titan exists=true | A:1 A:2")
}

func (s opened) touch(name string, when time.Time) {
	s.t.Helper()
	expect.NoError(s.t, os.Chtimes(filepath.Join(s.dir, name), when, when))
}

func TestChangesWhileTheServerWasDown(t *testing.T) {
	s := open(t, fixture.Files{"page/Unlogged.gmi": "u", "page/A.gmi": "by hand"})
	for _, name := range []string{"Touched", "Removed"} {
		expect.NoError(t, s.save(name, "saved"))
	}
	first := s.History("Unlogged", 0, 1)[0].Unix
	s.stop()
	fixture.Files{"page/A.gmi": "by hand again"}.Write(t, s.dir)
	s.touch("page/Touched.gmi", time.Now().Add(time.Hour))
	s.touch("page/Unlogged.gmi", time.Now().Add(-time.Hour))
	expect.NoError(t, os.Remove(filepath.Join(s.dir, "page/Removed.gmi")))

	for range 2 {
		s = openDir(t, s.dir)
		expect.Text(t, s.content(), "1=by hand 2=by hand again exists=true", "Touched:1 Removed:1", "A:2 Removed:deleted")
		expect.Equal(t, "lines in the log", strings.Count(s.files()["changes.log"], "\n"), 4)
		expect.Equal(t, "the removed text", s.files()["keep/Removed/1.gmi"], "saved")
		expect.Equal(t, "the time of a page that was touched", s.History("Unlogged", 0, 1)[0].Unix, first)
		s.stop()
	}
}

func TestTextOverwrittenOnDiskIsARevision(t *testing.T) {
	s := open(t, nil)
	expect.NoError(t, errors.Join(s.save("A", "one"), s.save("A", "two")))
	for _, part := range []string{"", "pul", "pulled"} { // a slow write is one revision
		fixture.Files{"page/A.gmi": part}.Write(t, s.dir)
		s.Refresh()
	}
	expect.NoError(t, os.Remove(filepath.Join(s.dir, "page/A.gmi")))
	s.awaitChanges("A:1 A:2 A:3 A:deleted")
	expect.Text(t, s.content(), "1=one 2=two 3=pulled exists=false")
}

func TestEveryPageOfALargeWikiGetsItsCopy(t *testing.T) {
	files := fixture.Files{}
	for i := range 600 {
		files[fmt.Sprint("page/", i, ".gmi")] = "a"
	}
	s := open(t, files)
	expect.Eventually(t, "all are copied", func() bool {
		copies, _ := os.ReadDir(filepath.Join(s.dir, ".daphnis/current"))
		return len(copies) == len(files)
	})
}

func TestPhoebeEditsBetweenTwoStarts(t *testing.T) {
	for theirs, twins := range map[string]int{"one": 0, "overwritten first": 1} {
		s := open(t, nil)
		expect.NoError(t, s.save("A", "one"))
		s.stop()
		log := s.files()["changes.log"] + fixture.ChangeLog("2|A|2|0001")
		fixture.Files{"keep/A/1.gmi": theirs, "page/A.gmi": "Phoebe's", "changes.log": log}.Write(t, s.dir)
		s = openDir(t, s.dir)
		expect.Equal(t, "the content", s.content(), "1="+theirs+" 2=Phoebe's exists=true | A:1 A:2")
		expect.Equal(t, "texts put aside", strings.Count(fmt.Sprint(s.files()), ".txt:one"), twins)
	}
}

func TestOlderCheckoutLosesNoText(t *testing.T) {
	s := open(t, nil)
	expect.NoError(t, s.save("A", "one"))
	checkout := s.files()
	expect.NoError(t, errors.Join(s.save("A", "two"), s.save("A", "three")))
	s.stop()
	expect.NoError(t, os.RemoveAll(filepath.Join(s.dir, "keep")))
	delete(checkout, ".daphnis/current/A")
	checkout.Write(t, s.dir)
	expect.Equal(t, "the content", openDir(t, s.dir).content(), "3=three 4=one exists=true | A:1 A:4")
}

func TestOverwrittenTextWaitsForRoomOnTheDisk(t *testing.T) {
	s := open(t, nil)
	expect.NoError(t, s.save("A", "saved"))
	s.SetFault(func(string) error { return syscall.ENOSPC })
	fixture.Files{"page/A.gmi": "by hand"}.Write(t, s.dir)
	s.Refresh()
	expect.Error(t, s.save("A", "refused"), "no space")
	s.SetFault(nil)
	expect.NoError(t, s.save("A", "next"))
	expect.Equal(t, "the content", open(t, s.files()).content(), "1=saved 2=by hand 3=next exists=true | A:1 A:2 A:3")
}

func TestTornCopyIsMadeAnew(t *testing.T) {
	s := open(t, nil)
	expect.NoError(t, s.save("A", "saved"))
	files := s.files()
	files[".daphnis/current/A"] = strings.TrimSuffix(files[".daphnis/current/A"], "ed")
	s = open(t, files)
	expect.Equal(t, "the content", s.content(), "1=saved exists=true | A:1")
	expect.Text(t, s.files()[".daphnis/current/A"], "saved")
}

func TestOverwrittenTextIsKeptOnceThereIsRoom(t *testing.T) {
	s := open(t, nil)
	expect.NoError(t, s.save("A", "saved"))
	s.SetFault(func(string) error { return syscall.ENOSPC })
	fixture.Files{"page/A.gmi": "by hand"}.Write(t, s.dir)
	s.Refresh()
	s.SetFault(nil)
	expect.Eventually(t, "it is recorded", func() bool { return s.content() == "1=saved 2=by hand exists=true | A:1 A:2" })
}

func TestRenamingThatArrivesFromAnotherServer(t *testing.T) {
	for _, running := range []bool{true, false} {
		s := open(t, nil)
		expect.NoError(t, errors.Join(s.save("A", "one"), s.save("Comments on A", "two")))
		clone := open(t, s.files())
		expect.NoError(t, clone.rename("A", "B"))
		pulled := clone.files()
		maps.DeleteFunc(pulled, func(name, _ string) bool { return strings.HasPrefix(name, ".daphnis/") })

		if !running {
			s.stop()
		}
		s.Holding(func() {
			expect.NoError(t, os.RemoveAll(filepath.Join(s.dir, "page")))
			pulled.Write(t, s.dir)
		})
		if !running {
			s = openDir(t, s.dir)
		}

		s.Refresh()
		files := s.files()
		expect.NoText(t, fmt.Sprint(files), "current/A")
		maps.DeleteFunc(files, func(name, _ string) bool { return strings.HasPrefix(name, ".daphnis/") })
		expect.Equal(t, "the files", fmt.Sprint(files), fmt.Sprint(pulled))
		expect.Equal(t, "where the old name leads", s.MovedTo("A"), "B")
	}
}

func TestCopiesAndIndexComeBackWhenRemoved(t *testing.T) {
	s := open(t, fixture.Files{"page/A.gmi": "a"})
	s.Holding(func() { expect.NoError(t, os.RemoveAll(filepath.Join(s.dir, ".daphnis"))) })
	fixture.Files{"index": "Older\n"}.Write(t, s.dir)
	expect.Eventually(t, "both are back", func() bool {
		files := s.files()
		return files[".daphnis/current/A"] != "" && files["index"] == "A\n"
	})
	expect.NoError(t, os.Remove(filepath.Join(s.dir, "index")))
	s.stop()
	expect.Equal(t, "the index after the stop", s.files()["index"], "A\n")
}
