package wiki

import (
	"iter"
	"strings"
	"time"

	"daphnis/internal/base/textfile"
	"daphnis/internal/base/urlpath"
	"daphnis/internal/find"
	"daphnis/internal/route"
	"daphnis/internal/visit"
	"daphnis/wiki/gemtext"
	"daphnis/wiki/store"
)

const (
	usualHits = 30
	mostHits  = 500
	maxTerm   = 300
	// scanTime is how long one request may look through pages. The reader can go on from there.
	scanTime = time.Second
)

// searching is a look through the pages that may match, a window at a time.
type searching struct {
	*call
	q        *find.Query // the reading of the term that is being tried
	doc      gemtext.Doc
	deadline time.Time
	text     func(name string) []byte
}

func (c *call) search() (visit.Reply, error) {
	heading := "Search"
	prompt := "Search names and text (words, or a regular expression)"
	usual := usualHits
	if c.m.View == route.Names {
		heading = "Names"
		prompt = "Search page names (words, or a regular expression)"
		usual = mostHits
	}
	term := strings.TrimSpace(c.r.Input)
	w, ok := parseWindow(c.m.Segments(), usual, mostHits)
	switch {
	case !ok:
		return noRoute()
	case term == "":
		reply := visit.Prompt(prompt)
		reply.Title = "Search"
		return reply, nil
	case len(term) > maxTerm:
		return visit.Reply{}, refuse("The search term is longer than %d bytes", maxTerm)
	}
	q, err := find.Compile(term)
	if err != nil {
		return visit.Reply{}, refuse("Cannot search: %v", err)
	}

	title := heading + ": " + term
	s := &searching{call: c, doc: c.titled(title), deadline: time.Now().Add(scanTime), text: c.space.reader()}
	if err := s.answer(q, term, w); err != nil {
		return visit.Reply{}, err
	}
	reply := c.show(title, s.doc)
	reply.Layout = visit.Hits
	reply.Modified = c.r.Time // static folders are not watched
	return reply, nil
}

// answer lists the term's hits. If it has none, those of its bare words take their place.
func (s *searching) answer(q *find.Query, term string, w window) error {
	nothing, err := s.run(q, term, w)
	if err != nil || !nothing {
		return err
	}
	bare := q.BareWords()
	second, err := find.Compile(bare)
	if err == nil && bare != "" && len(bare) <= maxTerm {
		before := len(s.doc)
		s.doc.Textf("No page has exactly that. This is a search for its words: %s", bare)
		s.doc.Gap()
		nothing, err = s.run(second, bare, w)
		if err != nil || !nothing {
			return err
		}
		s.doc = s.doc[:before]
	}
	s.doc.Gap()
	s.doc.Text("No page was found.")
	s.suggest(q)
	return nil
}

// tries yields a test for each candidate: first for what was typed, then for
// the expression. A test that finds a hit writes it.
func (s *searching) tries(q *find.Query) iter.Seq[func() bool] {
	return func(yield func(func() bool) bool) {
		for _, reading := range q.Readings() {
			s.q = reading
			for try := range s.triesOfReading() {
				if !yield(try) {
					return
				}
			}
		}
	}
}

// triesOfReading yields pages by name, then by text, then mounted gemtext.
func (s *searching) triesOfReading() iter.Seq[func() bool] {
	return func(yield func(func() bool) bool) {
		// One closure serves every page, so that a candidate costs no memory.
		var p *store.Page
		var byName bool
		try := func() bool { return s.q.MatchesName(p.Name) == byName && s.tryPage(p.Name) }
		for _, byName = range []bool{true, false} {
			for p = range s.space.Candidates(s.q, byName) {
				if !yield(try) {
					return
				}
			}
			if s.m.View == route.Names {
				return
			}
		}
		if s.space.name != "" {
			return
		}
		for _, e := range s.host.static.Candidates(s.q) {
			if !s.mayReadEntry(e) {
				continue
			}
			if !yield(func() bool { return s.tryText(urlpath.EscapePath(e.Address), e.Address, e.Read()) }) {
				return
			}
		}
	}
}

// run counts the window's start in candidates, not in hits, so that going on
// costs nothing for those already shown. It reports whether the whole search found nothing.
func (s *searching) run(q *find.Query, term string, w window) (nothing bool, err error) {
	var next, hits int
	var more bool
	for try := range s.tries(q) {
		more = hits == w.count || next > w.from && time.Now().After(s.deadline)
		if more {
			break
		}
		if next >= w.from {
			if try() {
				hits++
			} else if time.Now().After(s.deadline) { // it may have been missed
				more = true
				if next == w.from {
					return false, refuse("This search takes too long; try a simpler expression")
				}
				break
			}
		}
		next++
	}

	onward := w.url(s.space.prefix+s.m.Path, next) + "?" + urlpath.Escape(term)
	s.doc.Gap()
	switch {
	case more && hits < w.count:
		s.doc.Text("Time ran out before all pages were searched.")
		s.doc.Link(onward, "Search on…")
	case more:
		s.doc.Link(onward, "More…")
	case hits == 0 && w.from == 0:
		return true, nil
	case hits == 0:
		s.doc.Text("No further page was found.")
	}
	return false, nil
}

// suggest offers a near term, if a page has all of its words.
func (s *searching) suggest(typed *find.Query) {
	byName := s.m.View == route.Names
	term := s.space.Suggest(typed, byName)
	q, err := find.Compile(term)
	if term == "" || err != nil {
		return
	}
	for range s.space.Candidates(q, byName) {
		s.doc.Link(s.space.prefix+s.m.Path+"?"+urlpath.Escape(term), "Did you mean “"+term+"”?")
		return
	}
}

func (s *searching) tryPage(name string) bool {
	if s.m.View == route.Names {
		s.doc.Link(s.space.url("page", name), name)
		return true
	}
	return s.tryText(s.space.url("page", name), name, s.text(name))
}

func (s *searching) tryText(url, name string, text []byte) bool {
	line, found := s.q.Find(name, text, s.deadline)
	if !found {
		return false
	}
	if title, ok := gemtext.Title(text); ok && strings.HasPrefix(name, "/") {
		name = textfile.Truncate(title, store.MaxName) + " (" + name + ")"
	}
	s.doc.Link(url, name)

	open, shut := emphasis(s.r.Web != nil)
	whole := textfile.OneLine(string(line))
	snippet, marked := s.q.Snippet(gemtext.Plain(whole), open, shut, s.deadline)
	if address, isLink := strings.CutPrefix(whole, "=>"); isLink && !marked {
		snippet, _ = s.q.Snippet(address, open, shut, s.deadline)
	}
	if snippet != "" {
		s.doc.Raw("> ", snippet)
	}
	return true
}
