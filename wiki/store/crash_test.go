package store_test

import (
	"errors"
	"fmt"
	"maps"
	"strings"
	"syscall"
	"testing"
	"testing/iotest"

	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
	"daphnis/wiki/store"
)

func beforeSave() fixture.Files {
	return fixture.Files{
		"page/A.gmi": "two", "keep/A/1.gmi": "one", "file/f": "old", "meta/f": "content-type: a/old\n", "index": "A\n",
		"changes.log": fixture.ChangeLog("1|A|1|0001", "2|A|2|0001", "3|f|0|0001"),
	}
}

const before = "1=one 2=two exists=true f=old,a/old | A:1 A:2 f:file"

// crash is the disk as it was when a step failed.
type crash struct {
	files     fixture.Files // nil if there were not that many steps
	committed bool
}

// failAt fails the nth step from now on.
func (s opened) failAt(n int) *crash {
	c := new(crash)
	s.SetFault(func(step string) error {
		n--
		if n >= 0 && step == "finish" {
			c.committed = true
		}
		if n != 0 {
			return nil
		}
		c.files = s.filesNow()
		return syscall.ENOSPC
	})
	return c
}

// TestEveryStepOfASave stops each kind of save at each of its steps in two
// ways: the step fails, or the disk is left as it is then, as after a kill.
func TestEveryStepOfASave(t *testing.T) {
	for name, save := range map[string]struct {
		do    func(opened) error
		after string
	}{
		"edit": {
			func(s opened) error { return s.save("A", "new") },
			"1=one 2=two 3=new exists=true f=old,a/old | A:1 A:2 f:file A:3",
		},
		"comment": {
			func(s opened) error { return s.appendToA("+") },
			"1=one 2=two 3=two+ exists=true f=old,a/old | A:1 A:2 f:file A:3",
		},
		"create": {
			func(s opened) error { return s.save("B", "new") },
			before + " B:1",
		},
		"delete": {
			func(s opened) error { return s.save("A", "") },
			"1=one 2=two exists=false f=old,a/old | A:1 A:2 f:file A:deleted",
		},
		"replace a file": {
			func(s opened) error { return s.SaveFile("f", "a/new", strings.NewReader("new"), 1) },
			"1=one 2=two exists=true f=new,a/new | A:1 A:2 f:file f:file",
		},
		"delete a file": {
			func(s opened) error { return s.DeleteFile("f", 1) },
			"1=one 2=two exists=true | A:1 A:2 f:file f:deleted-file",
		},
	} {
		more := true
		for n := 0; more; n++ {
			more = false
			t.Run(fmt.Sprint(name, ", step ", n), func(t *testing.T) {
				s := open(t, beforeSave())
				crash := s.failAt(n + 1)
				err := save.do(s)
				s.SetFault(nil)

				killed := crash.files
				want := save.after
				more = killed != nil
				switch {
				case !more:
					expect.NoError(t, err)
					expect.Equal(t, "it has steps", n >= 5, true)
					killed = s.files()
				case crash.committed: // the editor is not told that a save has failed which has not
					expect.NoError(t, err)
				default:
					expect.Equal(t, fmt.Sprint("the failure, which is ", err), errors.Is(err, syscall.ENOSPC), true)
					want = before
				}

				isSound(s, want)
				isSound(open(t, killed), want)
			})
		}
	}
}

// A deleted page is in the way, so the renaming is two saves: either may be the last.
func TestEveryStepOfARenaming(t *testing.T) {
	files := beforeSave()
	maps.Copy(files, fixture.Files{"page/On A.gmi": "later", "keep/On A/1.gmi": "earlier", "keep/B/1.gmi": "deleted"})
	more := true
	for n := 1; more; n++ {
		s := open(t, files)
		crash := s.failAt(n)
		err := s.Rename(store.Renaming{From: "A", To: "B"}, store.Edit{}, store.Renaming{From: "On A", To: "On B"})
		s.SetFault(nil)

		more = crash.files != nil
		if !more {
			crash.files = s.files()
		}
		expect.Equal(t, fmt.Sprint("step ", n, " gave ", err), s.Page("B") != nil, err == nil)

		for _, s := range []opened{s, open(t, crash.files)} {
			name := "A"
			history := 2
			if s.Page("B") != nil {
				name = "B"
				history = 3
			}

			texts := map[string]string{}
			for _, page := range []string{name, "On " + name, "B (former)", "B"} {
				if text, err := s.ReadRevision(page, 1); err == nil {
					texts[string(text)] = page
				}
			}

			what := fmt.Sprint("step ", n)
			expect.Equal(t, what, fmt.Sprint(texts["one"], texts["earlier"], texts["deleted"] != ""), name+"On "+name+"true")
			expect.Equal(t, what, fmt.Sprint(len(s.Pages()), len(s.History(name, 0, 9))), fmt.Sprint(2, history))
			expect.Equal(t, what, s.MovedTo("A") == "B", name == "B")
			expect.NoText(t, fmt.Sprint(s.files()), "stage-", "journal", "twin-")
		}
	}
}

// isSound checks the content, that nothing is left over, and that the next edit gets the next number.
func isSound(s opened, want string) {
	s.t.Helper()
	expect.Equal(s.t, "the content", s.content(), want)
	expect.NoText(s.t, fmt.Sprint(s.files()), "stage-", "journal", "twin-")
	expect.Equal(s.t, "it has a note", strings.Contains(s.files()["changes.notes"], "comment"), strings.Contains(want, "two+"))
	revisions, _, _ := strings.Cut(want, "exists")
	_, changes, _ := strings.Cut(want, "|")
	next := strings.Count(revisions, "=") + 1
	expect.NoError(s.t, s.save("A", "next"))
	expect.Equal(s.t, "problems", len(s.Problems()), 0)
	expect.Text(s.t, s.content(), fmt.Sprintf("%d=next exists=true", next), fmt.Sprintf("|%s A:%d", changes, next))
}

// TestTornWrites covers what a power cut can leave within a step. The journal
// is as 0.1.0 writes it.
func TestTornWrites(t *testing.T) {
	log := beforeSave()["changes.log"]
	journal := fmt.Sprintf(`{"version":1,`+
		`"keep":[{"from":"page/A.gmi","to":"keep/A/2.gmi"}],`+
		`"moves":[{"from":".daphnis/stage-X","to":"page/A.gmi"}],`+
		`"delete":false,"log_size":%d,"log_line":"4\u001fA\u001f3\u001f0001\n"}`, len(log))
	for name, torn := range map[string]fixture.Files{
		"an empty journal": {".daphnis/journal": ""},
		"half a journal":   {".daphnis/journal": journal[:60]},
		"half a log line":  {".daphnis/journal": journal, "keep/A/2.gmi": "two", "changes.log": log + "4\x1fA"},
		"zeros in the log": {".daphnis/journal": journal, "keep/A/2.gmi": "two", "changes.log": log + "\x00\x00\x00\x00"},
	} {
		t.Run(name, func(t *testing.T) {
			files := beforeSave()
			maps.Copy(files, torn)
			files[".daphnis/stage-X"] = "new"
			isSound(open(t, files), before)
		})
	}
}

func TestUploadThatBreaksOffStoresNothing(t *testing.T) {
	s := open(t, beforeSave())
	expect.Error(t, s.SaveFile("f", "a/new", iotest.TimeoutReader(strings.NewReader("new")), 1), "timeout")
	isSound(s, before)
}
