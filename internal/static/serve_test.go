package static_test

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"daphnis/internal/find"
	"daphnis/internal/static"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
	"daphnis/internal/visit"
)

const notFound = "not found"

// mount writes files to a new folder, which is served at path with listings.
func mount(t testing.TB, path string, files fixture.Files) static.Mount {
	dir := filepath.Join(t.TempDir(), "capsule")
	expect.NoError(t, os.Mkdir(dir, 0o777))
	files.Write(t, dir)
	return static.Mount{Path: path, Dir: dir, Listing: true}
}

func folders(mounts ...static.Mount) *static.Folders { return static.New(mounts, visit.Gemtext) }

// get returns "STATUS META\nBODY", or notFound.
func get(t testing.TB, s *static.Folders, url string) string {
	t.Helper()
	path, input, _ := strings.Cut(url, "?")
	reply, found, err := s.Serve(&visit.Request{Path: path, Input: input}, false)
	expect.NoError(t, err)
	if !found {
		return notFound
	}

	if reply.File != nil {
		defer reply.File.Close()
		reply.Body, err = io.ReadAll(reply.File)
		expect.NoError(t, err)
	}
	return fmt.Sprintf("%d %s\n%s", reply.Status, reply.Meta, reply.Body)
}

func TestTheLongestMountAnswersFirstAndTheOthersFillItsGaps(t *testing.T) {
	s := folders(
		mount(t, "/", fixture.Files{"log/a.txt": "outer", "log/b.txt": "outer", "logo.txt": "outer"}),
		mount(t, "/log", fixture.Files{"a.txt": "inner", "o.txt": "inner"}),
	)
	expect.Text(t, get(t, s, "/log/a.txt"), "inner")
	expect.Text(t, get(t, s, "/log/b.txt"), "outer")
	expect.Text(t, get(t, s, "/logo.txt"), "outer")
	expect.Equal(t, "in neither", get(t, s, "/log/c.txt"), notFound)
}

func TestAPrivateFolderAnswersOnlyWhereTheCallerGuardsIt(t *testing.T) {
	private := mount(t, "/", fixture.Files{"a.txt": "SECRET", "pub/b.txt": "SECRET", "robots.txt": "SECRET"})
	private.Private = true
	s := folders(private, mount(t, "/pub", nil))

	for path, want := range map[string]bool{"/a.txt": true, "/public": true, "/pub": false, "/pub/b.txt": false} {
		expect.Equal(t, path+" is private", s.IsPrivate(path, false), want)
	}
	expect.Equal(t, "a space is private", s.IsPrivate("/notes/page/A", true), false)
	expect.Text(t, get(t, s, "/a.txt"), "SECRET")
	expect.Equal(t, "below the public folder", get(t, s, "/pub/b.txt"), notFound)
	expect.Equal(t, "robots.txt files", len(s.Robots()), 0)

	twins := folders(mount(t, "/", nil), private)
	expect.Equal(t, "beside a public folder at the same path", twins.IsPrivate("/a.txt", false), true)
}

func TestEntriesAreWhatIsServed(t *testing.T) {
	files := fixture.Files{
		"index.gmi":       "front",
		"log/a.gmi":       "post",
		"log/e\u0301.txt": "accent",
		"log/gone.gmi":    "SECRET",
		"log/.meta":       "gone.gmi: 52 Gone",
		"log/.draft.gmi":  "SECRET",
		"log/a.cgi":       "SECRET",
		"cgi-bin/a.gmi":   "SECRET",
		"page/A.gmi":      "the wiki answers here",
	}
	s := folders(mount(t, "/", files))
	entries, err := s.Entries()
	expect.NoError(t, err)

	var addresses []string
	for _, e := range entries {
		addresses = append(addresses, e.Address)
		expect.Text(t, get(t, s, e.Address), "20 ")
	}
	expect.Equal(t, "the entries", fmt.Sprint(addresses), "[/ /log/ /log/a.gmi /log/é.txt]")
	for name := range files {
		expect.NoText(t, get(t, s, "/"+name), "SECRET")
	}
}

func TestAFolderThatLinksToItselfHasAnEnd(t *testing.T) {
	m := mount(t, "/old", fixture.Files{"index.gmi": ""})
	expect.NoError(t, os.Symlink(".", filepath.Join(m.Dir, "again")))

	entries, _ := folders(m).Entries()
	if len(entries) < 2 || len(entries) > 17 {
		t.Errorf("%d entries", len(entries))
	}
}

func TestAFolderCanBeReplacedWhileItIsServed(t *testing.T) {
	m := mount(t, "/old", fixture.Files{"a.txt": "first"})
	s := folders(m)
	expect.Text(t, get(t, s, "/old/a.txt"), "first")

	expect.NoError(t, os.Rename(m.Dir, m.Dir+".bak"))
	_, _, err := s.Serve(&visit.Request{Path: "/old/a.txt"}, false)
	expect.Error(t, err, "capsule")

	fixture.Files{"a.txt": "second"}.Write(t, m.Dir)
	expect.Text(t, get(t, s, "/old/a.txt"), "second")
}

func TestAListingStartsWhereItsQuerySays(t *testing.T) {
	s := folders(mount(t, "/old", fixture.Files{"a": "", "b": "", "c": ""}))
	for query, links := range map[string]int{"": 3, "2": 1, "3": 0, "4": 0, "-1": 3, "x": 3, "99999999999999999999": 0} {
		expect.Equal(t, "links from "+query, strings.Count(get(t, s, "/old/?"+query), "=> /old/"), links)
	}
}

func TestSearchSeesChangesAfterASecond(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		m := mount(t, "/old", fixture.Files{"a.gmi": "waves", "b.gmi": "waves", "c.gmi": "calm", "d.txt": "waves"})
		s := folders(m)
		q, err := find.Compile("waves")
		expect.NoError(t, err)
		candidates := func() string {
			var addresses []string
			for _, e := range s.Candidates(q) {
				addresses = append(addresses, e.Address)
			}
			slices.Sort(addresses)
			return strings.Join(addresses, " ")
		}
		expect.Equal(t, "at first", candidates(), "/old/a.gmi /old/b.gmi")

		expect.NoError(t, os.Remove(filepath.Join(m.Dir, "a.gmi")))
		fixture.Files{"b.gmi": "calm now", "c.gmi": "more waves", "e.gmi": "waves"}.Write(t, m.Dir)
		time.Sleep(time.Second)
		expect.Equal(t, "within the second", candidates(), "/old/a.gmi /old/b.gmi")

		time.Sleep(time.Nanosecond)
		expect.Equal(t, "after it", candidates(), "/old/c.gmi /old/e.gmi")
	})
}
