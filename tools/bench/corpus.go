//go:build linux

package main

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"
)

const (
	pageSize  = 4096
	revisions = 5
	// rareWord is put on so many pages, whatever the size of the wiki.
	rareWord, rarePages = "Saturn", 10
)

// corpus is a simulated wiki in real English: the comments of Go's own source,
// from the start again when they run out.
type corpus struct {
	pages      int
	paragraphs []string
	next       int
	rand       *rand.Rand
}

func newCorpus(pages int) (*corpus, error) {
	root, err := exec.Command("go", "env", "GOROOT").Output()
	if err != nil {
		return nil, fmt.Errorf("cannot find Go's source: %w", err)
	}
	c := &corpus{pages: pages, rand: rand.New(rand.NewPCG(1, 2))}
	source := os.DirFS(filepath.Join(strings.TrimSpace(string(root)), "src"))
	return c, fs.WalkDir(source, ".", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") {
			return err
		}
		if text, err := fs.ReadFile(source, path); err == nil { // a folder may be named so too
			c.gather(string(text))
		}
		return nil
	})
}

// gather keeps each comment that is a sentence or more, but for licences.
func (c *corpus) gather(source string) {
	var words []string
	for line := range strings.Lines(source) {
		if text, ok := strings.CutPrefix(strings.TrimSpace(line), "// "); ok {
			words = append(words, strings.Fields(text)...)
			continue
		}
		if len(words) >= 8 && words[0] != "Copyright" && strings.HasSuffix(words[len(words)-1], ".") {
			c.paragraphs = append(c.paragraphs, strings.Join(words, " ")+"\n")
		}
		words = words[:0]
	}
}

// name makes every tenth page a blog post.
func (c *corpus) name(i int) string {
	i %= c.pages
	if i%10 == 0 {
		return time.Date(1990, 1, 1+i/10, 0, 0, 0, 0, time.UTC).Format("2006-01-02_post")
	}
	return fmt.Sprint("Page", i)
}

func (c *corpus) text(i int) []byte {
	text := fmt.Appendf(nil, "=> /page/%s Elsewhere\n", c.name(c.rand.IntN(c.pages)))
	if i < rarePages {
		text = append(text, rareWord+" has rings.\n"...)
	}
	for ; len(text) < pageSize; c.next++ {
		text = append(text, c.paragraphs[c.next%len(c.paragraphs)]...)
	}
	return append(bytes.ToValidUTF8(text[:pageSize-1], nil), '\n')
}

// write makes the wiki. The old revisions are short, since no measured view reads them.
func (c *corpus) write(dir string) error {
	if err := c.writePages(dir, 1, revisions); err != nil {
		return err
	}
	return c.writeHistory(dir, revisions)
}

// writePages gives each page the kept revisions from first up to its current one.
func (c *corpus) writePages(dir string, first, current int) error {
	if err := os.MkdirAll(filepath.Join(dir, "page"), 0o755); err != nil {
		return err
	}
	err := os.WriteFile(filepath.Join(dir, "page", "Welcome.gmi"), c.text(c.pages), 0o644)
	for i := 0; i < c.pages && err == nil; i++ {
		keep := filepath.Join(dir, "keep", c.name(i))
		err = errors.Join(os.WriteFile(filepath.Join(dir, "page", c.name(i)+".gmi"), c.text(i), 0o644), os.MkdirAll(keep, 0o755))
		for n := first; n < current; n++ {
			err = errors.Join(err, os.WriteFile(filepath.Join(keep, fmt.Sprint(n, ".gmi")), []byte("Old.\n"), 0o644))
		}
	}
	return err
}

// writeHistory logs so many changes of each page. Each has a note by one of fifty
// editors, and every other one a summary.
func (c *corpus) writeHistory(dir string, each int) error {
	var log []byte
	notes := []byte(`{"version":2}` + "\n")
	changes := each * c.pages
	now := time.Now().Unix()
	for i := range changes {
		when := now - int64(changes-i)*600
		revision := 1 + i/c.pages
		author := 1 + c.rand.IntN(0o7777)
		log = fmt.Appendf(log, "%d\x1f%s\x1f%d\x1f%04o\n", when, c.name(i), revision, author)
		notes = fmt.Appendf(notes, `{"time":%d,"name":%q,"revision":"%d","author":"%04o","by":"editor%d",`,
			when, c.name(i), revision, author, author%50)
		if c.rand.IntN(2) == 0 {
			notes = fmt.Appendf(notes, `"summary":"Say more about point %d",`, i)
		}
		notes = fmt.Appendf(notes, `"delta":%d}`+"\n", 1+i%300)
	}
	return errors.Join(
		os.WriteFile(filepath.Join(dir, "changes.log"), log, 0o644),
		os.WriteFile(filepath.Join(dir, "changes.notes"), notes, 0o644),
	)
}
