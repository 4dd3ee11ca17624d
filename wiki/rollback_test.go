package wiki_test

import (
	"fmt"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
)

// twoDaysPass makes all that has happened so far older than a rollback's usual period.
func twoDaysPass(c *capsuletest.Capsule) {
	c.Stop()
	fixture.Age(c.T, c.Path("wiki"), 48*time.Hour)
	c.Restart()
}

func rollBack(c *capsuletest.Capsule, authorAndPeriod string) capsuletest.Reply {
	c.T.Helper()
	return c.Post("/do/rollback/"+authorAndPeriod, capsuletest.Form{"token": "a"}).Is(200)
}

func rename(c *capsuletest.Capsule, token, from, to string) {
	c.T.Helper()
	c.Post("/do/rename/"+from, capsuletest.Form{"token": token, "text": to}).Is(303)
}

func TestRollbacksOverDifferentPeriods(t *testing.T) {
	c := capsuletest.Start(t, team, nil)
	for _, page := range []string{"/page/P", "/file/p.png"} {
		as(c, "a", page, "good")
		as(c, "e", page, "spam one")
	}
	twoDaysPass(c)
	shows := func(text string) {
		t.Helper()
		c.Get("/raw/P").Exactly(text)
		c.Get("/file/p.png").Exactly(text)
	}
	spam := func(text string) {
		as(c, "e", "/page/P", text)
		as(c, "e", "/file/p.png", text)
	}

	spam("spam two")
	rollBack(c, "eve").Is(200,
		"Some changes by eve are left",
		"P: back to how it was before this period, which is by eve too",
		"Look back 7 days",
	)
	shows("spam one")
	rollBack(c, "eve/7d").Is(200, "are undone", "P: undone")
	shows("good")
	rollBack(c, "eve").Is(200, "nothing to undo")
	shows("good")

	spam("spam three")
	c.Restart()
	c.Get("/do/rollback/eve/7d").Is(20, "2 changes.")
	rollBack(c, "eve").Is(200, "P: undone").Lacks("Left")
	shows("good")
}

func TestRollbackOfARenamingOntoADeletedPage(t *testing.T) {
	c := capsuletest.Start(t, team, nil)
	as(c, "a", "/page/A", "good")
	as(c, "a", "/page/B", "removed on disk")
	expect.NoError(t, os.Remove(c.Path("wiki/page/B.gmi")))
	rename(c, "e", "A", "B")
	former := c.Get("/history/B").Links("History of the deleted page that had this name")
	c.Get(former[0]).Is(20, "History of B (former)", "Undelete", "renamed from “B”")
	c.Get("/raw/B (former)/1").Exactly("removed on disk")

	rollBack(c, "eve").Is(200, "A: undone").Lacks("Left")
	c.Get("/raw/A").Exactly("good")
	c.Get("/page/B").Is(51, "was deleted")
	c.Get("/raw/B/1").Exactly("removed on disk")
}

func TestRollbackGetsANameBackFromTheVandalsOwnPage(t *testing.T) {
	c := capsuletest.Start(t, team, nil)
	as(c, "a", "/page/A", "good")
	c.Converse("/do/comment/A", "a", "Lovely")
	rename(c, "e", "A", "B")
	as(c, "e", "/page/A", "spam")
	c.Converse("/do/comment/A", "a", "What is this?")
	as(c, "a", "/page/B", "better")

	rollBack(c, "eve").Is(200, "A: undone").Lacks("Left")
	c.Restart()
	c.Get("/raw/A").Exactly("better")
	c.Get("/raw/Comments on A").Exactly("🗨 Lovely\n")
	c.Get("/page/B").Is(30, "/page/A")
	c.Get("/raw/A (former)/1").Exactly("spam")
	c.Get("/raw/Comments on A (former)").Exactly("🗨 What is this?\n")
}

func TestRollbackOfASwapAndOfANameThatIsTaken(t *testing.T) {
	c := capsuletest.Start(t, team, nil)
	for _, name := range []string{"A", "B", "C"} {
		as(c, "a", "/page/"+name, "text of "+name)
	}
	for _, move := range [][2]string{{"A", "T"}, {"B", "A"}, {"T", "B"}, {"C", "Rude"}} {
		rename(c, "e", move[0], move[1])
	}
	as(c, "a", "/page/C", "written anew")
	rollBack(c, "eve").Is(200, "Left for you", "Rude: not renamed back to “C”, since the name “C” is taken", "Undone")
	c.Get("/raw/A").Exactly("text of A")
	c.Get("/raw/B").Exactly("text of B")
	c.Get("/do/index").Lacks("former")
}

func TestRollbackPutsCommentsOnAMissingPageBack(t *testing.T) {
	for _, names := range [][]string{{"B", "C"}, {"A", "B"}, {"A", "B", "C"}} {
		c := capsuletest.Start(t, team, nil)
		as(c, "a", "/page/A", "good")
		c.Converse("/do/comment/B", "a", "Soon?")
		as(c, "e", "/page/"+names[0], "spam")
		for i, to := range names[1:] {
			rename(c, "e", names[i], to)
		}
		rollBack(c, "eve").Lacks("Left")
		c.Get("/do/index").Is(20, "/page/A A\n=> /page/Comments%20on%20B Comments on B\n\n")
	}
}

func TestRollbackOfARollback(t *testing.T) {
	c := capsuletest.Start(t, team, nil)
	as(c, "a", "/page/A", "old")
	twoDaysPass(c)
	as(c, "a", "/page/A", "new")
	c.Post("/do/rollback/ada", capsuletest.Form{"token": "e"}).Is(200, "A: ")
	c.Get("/raw/A").Exactly("old")
	rollBack(c, "eve")
	c.Get("/raw/A").Exactly("new")

	rollBack(c, "ada/7d") // her own
	c.Get("/raw/A").Is(51)
	rollBack(c, "ada").Is(200, "nothing to undo")
}

func TestRollbackLeavesWhatWasChangedOnDisk(t *testing.T) {
	c := capsuletest.Start(t, team, nil)
	as(c, "e", "/page/A", "spam")
	as(c, "e", "/file/a.png", "spam")
	as(c, "e", "/page/Mended", "spam")
	as(c, "a", "/page/Mended", "")
	c.Write("wiki/page/A.gmi", "spam, and more by hand")
	c.Write("wiki/file/a.png", "by hand")
	rollBack(c, "eve").Is(200, "a.png (file): changed since on disk", "A: changed since on disk").Lacks("Mended")
	c.Get("/file/a.png").Exactly("by hand")
}

func TestRollbackReachesPastAnyNumberOfLaterEdits(t *testing.T) {
	now := time.Now().Unix()
	lines := []string{fmt.Sprint(now, "|Early|1|0001"), fmt.Sprint(now, "|Early|2|1234"), fmt.Sprint(now, "|Busy|1|0001")}
	for n := 2; n <= 25_000; n++ {
		lines = append(lines, fmt.Sprint(now, "|Busy|", n, "|1234"))
	}
	c := capsuletest.Start(t, team, fixture.Files{
		"wiki/changes.log": fixture.ChangeLog(lines...), "wiki/page/Early.gmi": "spam", "wiki/keep/Early/1.gmi": "good",
		"wiki/page/Busy.gmi": "spam", "wiki/keep/Busy/1.gmi": "good", "wiki/keep/Busy/24999.gmi": "spam",
	})
	rollBack(c, "1234").Is(200, "Busy: undone", "Early: undone")
	c.Get("/raw/Early").Exactly("good")
	c.Get("/raw/Busy").Exactly("good")
}

func TestRollbackSaysWhenTheEarlierTextIsGone(t *testing.T) {
	c := capsuletest.Start(t, team, nil)
	as(c, "a", "/page/A", "good")
	as(c, "e", "/page/A", "spam one")
	c.Stop()
	expect.NoError(t, os.RemoveAll(c.Path("wiki/keep")))
	c.Restart()
	as(c, "e", "/page/A", "spam two") // which is revision 2 again
	rollBack(c, "eve").Is(200, "Left for you", "A: its earlier version is no longer kept")
	c.Get("/history/A").Is(20, "A (current)", "A, 2nd version, no longer kept")
}

func TestUndoingOneEditSparesALaterOne(t *testing.T) {
	c := capsuletest.Start(t, team, nil)
	as(c, "a", "/page/A", "one", "two")
	link := c.Get("/diff/A").Links("Undo this edit")[0]
	prompt, _ := c.Admin().Follow(link)
	as(c, "a", "/page/A", "three")

	c.Admin().Get(prompt+"?yes").Is(59, "has been changed again", "/diff/A/1")
	all := c.Get("/diff/A/1/2").Links("Undo this and all later edits")[0]
	c.Post(link, capsuletest.Form{"token": "a"}).Is(409, "has been changed again", `href="`+all+`"`)
	c.Get("/raw/A").Exactly("three")
	for range 2 { // a double click
		c.Post(all, capsuletest.Form{"token": "a"}).Is(303)
	}
	c.Get("/raw/A/4").Exactly("one")

	rename(c, "a", "A", "B")
	c.Get("/diff/B").Is(20, "renamed").Lacks("Undo this")
	as(c, "a", "/page/A", "another", "page")
	c.Post(link, capsuletest.Form{"token": "a"}).Is(409)

	as(c, "a", "/file/a.png", "old", "")
	link = c.Get("/do/changes").Links("a.png (deleted file)")[0]
	as(c, "a", "/file/a.png", "new")
	c.Post(link, capsuletest.Form{"token": "a"}).Is(409, "there is a file")
	c.Get("/file/a.png").Exactly("new")
}

func TestRenamedPageIsNeverMissing(t *testing.T) {
	c := capsuletest.Start(t, team, nil)
	as(c, "a", "/page/N0", "one", "two")

	done := make(chan struct{})
	var readers sync.WaitGroup
	for _, path := range []string{"/raw/N0", "/raw/N0/1"} {
		readers.Go(func() {
			for at := path; ; {
				select {
				case <-done:
					return
				default:
				}
				r, err := c.Try(c.Request(at))
				if r.Status == 30 {
					at = r.Meta
				} else if r.Status != 20 {
					t.Errorf("%s gave %v, %v", at, r, err)
					return
				}
			}
		})
	}

	for n := range 30 {
		rename(c, "a", fmt.Sprint("N", n), fmt.Sprint("N", n+1))
	}
	close(done)
	readers.Wait()
}

func TestRenamedPostKeepsItsIDInTheFeed(t *testing.T) {
	c := capsuletest.Start(t, team, nil)
	as(c, "a", "/page/2026-01-01 Draft", "text")
	before := feedIDs(t, c.Get("/do/blog/atom"))
	rename(c, "a", "2026-01-01%20Draft", "2026-01-02 Dawn")
	as(c, "a", "/page/2026-01-01 Draft", "another post")
	for range 2 {
		for _, feed := range []string{"/do/blog/atom", "/do/blog/rss"} {
			expect.Equal(t, feed, strings.Join(feedIDs(t, c.Get(feed)), " "), before[0]+" "+before[0]+"#2")
		}
		c.Restart()
	}
}
