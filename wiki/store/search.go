package store

import (
	"context"
	"iter"
	"net/url"
	"path"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"daphnis/internal/base/textfile"
	"daphnis/internal/find"
	"daphnis/wiki/gemtext"
)

// fewCandidates can be sorted sooner than they are picked from all pages.
const fewCandidates = 256

// learn puts a page into the index, by its name alone if it cannot be read.
func (s *Space) learn(p *Page) {
	data, info, err := s.readFile(s.path(pageDir, p.file))
	if err == nil && p.sameStat(newPage(p.Name, p.file, info)) {
		p.sum.CompareAndSwap(0, sumOf(data))
	}
	text, _ := textfile.Decode(data)
	var links []string
	for u := range gemtext.Links(text) {
		if link := linkOf(u); path.Base(path.Dir(link)) == pageDir {
			links = append(links, link)
		}
	}
	p.id.Store(uint32(s.index.Add(p, p.Name, text, links)))
}

// Title returns the heading that a page starts with, or "".
func (s *Space) Title(p *Page) string {
	if title := p.title.Load(); title != nil {
		return *title
	}
	data, err := s.Read(p.Name)
	text, _ := textfile.Decode(data)
	title, ok := gemtext.Title(text)
	title = strings.Clone(textfile.Truncate(title, MaxName))
	if !ok {
		title = ""
	}
	if err == nil {
		p.title.Store(&title)
	}
	return title
}

// linkOf writes a link in one of three ways: "//HOST/PATH", "/PATH", or a path
// from the top of the space. A link that leaves Gemini is "".
func linkOf(u *url.URL) string {
	link := norm.NFC.String(u.Path)
	switch {
	case u.Scheme != "" && u.Scheme != "gemini" || link == "":
		return ""
	case u.Host != "":
		return "//" + strings.ToLower(u.Hostname()) + path.Clean(link)
	case link[0] == '/':
		return path.Clean(link)
	}
	return path.Join(pageDir, link)
}

// learnAll indexes the pages that were there at the start.
func (s *Space) learnAll(ctx context.Context, pages []*Page) {
	for _, p := range pages {
		if ctx.Err() != nil {
			return
		}
		s.learn(p)
		if s.Page(p.Name) != p {
			s.index.Remove(find.ID(p.id.Load()))
		}
	}
	close(s.indexed)
}

// Indexed is closed once Linking and Links know every page. Only a wiki that is
// open for serving is indexed.
func (s *Space) Indexed() <-chan struct{} { return s.indexed }

// Candidates yields the pages that may match q, by name alone or by name and
// text, in the order of Listing.
func (s *Space) Candidates(q *find.Query, byName bool) iter.Seq[*Page] {
	var set find.Set
	select {
	case <-s.indexed:
		set = s.index.Candidates(q, byName)
	default:
	}
	if pages, few := s.index.Few(set, fewCandidates); few {
		return slices.Values(s.inOrder(pages))
	}
	listing := s.Listing()
	return func(yield func(*Page) bool) {
		for i := range listing.Len() {
			if p := listing.At(i); set.Has(find.ID(p.id.Load())) && !yield(p) {
				return
			}
		}
	}
}

// Suggest returns a term like q's in which each word is one that the pages have, or "".
func (s *Space) Suggest(q *find.Query, byName bool) string { return s.index.Suggest(q, byName) }

// inOrder drops pages that have been replaced, and sorts the rest as Listing does.
func (s *Space) inOrder(pages []*Page) []*Page {
	pages = slices.DeleteFunc(pages, func(p *Page) bool { return s.Page(p.Name) != p })
	slices.SortFunc(pages, func(a, b *Page) int {
		switch {
		case a.dated && b.dated:
			return compareNames(b.Name, a.Name)
		case a.dated:
			return -1
		case b.dated:
			return 1
		}
		return compareNames(a.Name, b.Name)
	})
	return pages
}

// Linking returns the pages that have any of the links, which are written as in Links.
func (s *Space) Linking(links ...string) []*Page { return s.inOrder(s.index.Linking(links...)) }

// Links calls each with every link to a page, and the number of pages that have
// it. A link is "//HOST/PATH", "/PATH", or a path from the top of the space.
func (s *Space) Links(each func(link string, pages int)) {
	s.index.Links(func(link []byte, pages int) { each(string(link), pages) })
}
