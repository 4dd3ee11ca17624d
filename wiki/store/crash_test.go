package store_test

import (
	"errors"
	"fmt"
	"maps"
	"strings"
	"syscall"
	"testing"
	"testing/iotest"

	"daphnis/internal/capsuletest"
	"daphnis/internal/expect"
	"daphnis/wiki/store"
)

func beforeSave() capsuletest.Files {
	return capsuletest.Files{
		"page/A.gmi": "two", "keep/A/1.gmi": "one", "file/f": "old", "meta/f": "content-type: a/old\n", "index": "A\n",
		"changes.log": capsuletest.ChangeLog("1|A|1|0001", "2|A|2|0001", "3|f|0|0001"),
	}
}

const before = "1=one 2=two exists=true f=old,a/old | A:1 A:2 f:file"

// TestEveryStepOfASave stops each kind of save at each of its steps in two
// ways: the step fails, or the disk is left as it is then, as after a kill.
func TestEveryStepOfASave(t *testing.T) {
	for name, save := range map[string]struct {
		do    func(opened) error
		after string
	}{
		"edit":    {func(s opened) error { return s.save("A", "new") }, "1=one 2=two 3=new exists=true f=old,a/old | A:1 A:2 f:file A:3"},
		"comment": {func(s opened) error { return s.appendToA("+") }, "1=one 2=two 3=two+ exists=true f=old,a/old | A:1 A:2 f:file A:3"},
		"create":  {func(s opened) error { return s.save("B", "new") }, before + " B:1"},
		"delete":  {func(s opened) error { return s.save("A", "") }, "1=one 2=two exists=false f=old,a/old | A:1 A:2 f:file A:deleted"},
		"replace a file": {func(s opened) error { return s.SaveFile("f", "a/new", strings.NewReader("new"), 1) },
			"1=one 2=two exists=true f=new,a/new | A:1 A:2 f:file f:file"},
		"delete a file": {func(s opened) error { return s.DeleteFile("f", 1) }, "1=one 2=two exists=true | A:1 A:2 f:file f:deleted-file"},
	} {
		for n, more := 0, true; more; n++ {
			more = false
			t.Run(fmt.Sprint(name, ", step ", n), func(t *testing.T) {
				s, calls, want, finished := open(t, beforeSave()), 0, save.after, false
				var killed capsuletest.Files
				s.SetFault(func(step string) error {
					if calls++; calls != n+1 || finished { // what follows is no part of the save
						finished = finished || step == "finish"
						return nil
					}
					if killed = capsuletest.ReadFiles(t, s.dir); step != "finish" { // the only one past the commit point
						want = before
					}
					return syscall.ENOSPC
				})
				err := save.do(s)
				s.SetFault(nil)
				if more = killed != nil; !more {
					expect.NoError(t, err)
					expect.Equal(t, "it has steps", n >= 5, true)
					killed = capsuletest.ReadFiles(t, s.dir)
				} else if !errors.Is(err, syscall.ENOSPC) {
					t.Errorf("the failure came back as %v", err)
				}
				isSound(s, want)
				isSound(open(t, killed), want)
			})
		}
	}
}

func TestEveryStepOfARenaming(t *testing.T) {
	files := beforeSave()
	files["page/On A.gmi"], files["keep/On A/1.gmi"] = "later", "earlier"
	for n, more := 1, true; more; n++ {
		s, calls, want := open(t, files), 0, `[A On A] A:1 A:2 f:file On A:2 ""`
		var killed capsuletest.Files
		s.SetFault(func(string) error {
			if calls++; calls != n {
				return nil
			}
			killed = s.files()
			return syscall.ENOSPC
		})
		err := s.Rename(store.Renaming{From: "A", To: "B"}, store.Edit{}, store.Renaming{From: "On A", To: "On B"})
		if more = err != nil; !more {
			killed = s.files()
		}
		if s.Page("B") != nil {
			want = `[B On B] B:1 B:2 f:file B:3 On B:2 "B"`
		}
		for _, s := range []opened{s, open(t, killed)} {
			var names []string
			for _, p := range s.Pages() {
				names = append(names, p.Name)
				_, err := s.ReadRevision(p.Name, 1)
				expect.NoError(t, err)
			}
			// The companion is not in the log, so its place there goes by its file's time.
			got := strings.Replace(strings.Replace(s.changes(), "On B:2 ", "", 1), " On B:2", "", 1)
			if s.Page("On B") != nil {
				got += " On B:2"
			}
			expect.Equal(t, fmt.Sprint("step ", n), fmt.Sprintf("%v %s %q", names, got, s.MovedTo("A")), want)
			expect.NoText(t, fmt.Sprint(s.files()), "stage-", "journal")
		}
	}
}

// isSound checks the content, that nothing is left over, and that the next edit gets the next number.
func isSound(s opened, want string) {
	s.t.Helper()
	expect.Equal(s.t, "the content", s.content(), want)
	expect.NoText(s.t, fmt.Sprint(capsuletest.ReadFiles(s.t, s.dir)), "stage-", "journal")
	expect.Equal(s.t, "it has a note", strings.Contains(s.files()["changes.notes"], "comment"), strings.Contains(want, "two+"))
	revisions, _, _ := strings.Cut(want, "exists")
	_, changes, _ := strings.Cut(want, "|")
	next := strings.Count(revisions, "=") + 1
	expect.NoError(s.t, s.save("A", "next"))
	expect.Text(s.t, s.content(), fmt.Sprintf("%d=next exists=true", next), fmt.Sprintf("|%s A:%d", changes, next))
}

// TestTornWrites covers what a power cut can leave within a step. The journal
// is as the first release writes it.
func TestTornWrites(t *testing.T) {
	log := beforeSave()["changes.log"]
	journal := fmt.Sprintf(`{"version":1,"keep":[{"from":"page/A.gmi","to":"keep/A/2.gmi"}],"moves":[{"from":".daphnis/stage-X","to":"page/A.gmi"}],`+
		`"delete":false,"log_size":%d,"log_line":"4\u001fA\u001f3\u001f0001\n"}`, len(log))
	for name, torn := range map[string]capsuletest.Files{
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
