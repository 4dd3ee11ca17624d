package store_test

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
)

func TestAllRevisionsOfALongFolderAreListed(t *testing.T) {
	const kept = 400 // several buffers of directory entries
	files := fixture.Files{"page/A.gmi": "Now.\n"}
	for n := 1; n <= kept; n++ {
		files[fmt.Sprintf("keep/A/%d.gmi", n)] = "Then.\n"
	}
	revisions, err := open(t, files).Revisions("A")
	expect.NoError(t, err)
	expect.Equal(t, "kept", len(revisions.Kept), kept)
	expect.Equal(t, "current", revisions.Current, kept+1)
}

func TestRevisionsFollowLinksOnlyInsideTheWiki(t *testing.T) {
	top := t.TempDir()
	files := fixture.Files{"outside/7.gmi": "Not ours.\n", "wiki/attic/3.gmi": "Ours.\n", "wiki/keep/C/1.gmi": ""}
	files.Write(t, top)
	dir := filepath.Join(top, "wiki")
	expect.NoError(t, os.Symlink("../attic", filepath.Join(dir, "keep", "A")))
	expect.NoError(t, os.Symlink("../../outside", filepath.Join(dir, "keep", "B")))
	s := openDir(t, dir)

	inside, err := s.Revisions("A")
	expect.NoError(t, err)
	expect.Equal(t, "inside", fmt.Sprint(inside.Kept), "[3]")

	outside, err := s.Revisions("B")
	expect.Error(t, err, "cannot list revisions")
	expect.Equal(t, "outside", len(outside.Kept), 0)
}
