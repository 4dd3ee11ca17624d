package admin

import (
	"daphnis/internal/visit"
	"daphnis/wiki/gemtext"
)

// sheet is a page with actions: links over Gemini, and buttons in a browser.
type sheet struct {
	doc       gemtext.Doc
	inBrowser bool
	widgets   []visit.Widget
}

func (s *sheet) add(w visit.Widget) {
	if s.inBrowser {
		w.At = len(s.doc)
		s.widgets = append(s.widgets, w)
	}
}

func (s *sheet) action(url, verb, what string) {
	if s.inBrowser {
		s.add(visit.Widget{Action: url, Button: verb, Text: what})
	} else {
		s.doc.Link(url, verb+" "+what)
	}
}

func (s *sheet) page(title string) visit.Reply {
	reply := visit.Page(title, s.doc)
	reply.Widgets = s.widgets
	return reply
}
